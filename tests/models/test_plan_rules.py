"""The rules of the plan, and its points. Expected values follow from the inputs by hand."""

import pytest

from optprofile_models.hump.case import Case
from optprofile_models.hump.plan_rules import plan_checks
from optprofile_models.hump.tree.points import plan_points
from tree_cases import EIGHT, brake, eight_branches, tree_case


@pytest.mark.parametrize("case", [tree_case(), Case.from_data(EIGHT)])
def test_the_sample_just_meets_them_as_a_tree_and_as_rounded_routes(case):
    found = [(each.limit_m, each.least_m, each.missed_on) for each in plan_checks(case)]
    assert found == [(200, 200, ()), (50, 50, ()), (25, None, ())]


def test_each_miss_names_its_tracks_and_the_worst_place():
    tables = eight_branches()
    tracks = {table["name"]: table for table in tables}
    tracks["2"]["pieces"][1]["radius_m"] = 190
    tracks["7"]["pieces"][1]["radius_m"] = 180
    tracks["3"]["design_point_m"] = 300
    tracks["4"]["brakes"] = [brake("park", 206, "skate", 1)]
    radius, design_point, thrower = plan_checks(tree_case(tables))
    assert (radius.least_m, radius.route, radius.at_m) == (180, "7", 197.6)
    assert radius.missed_on == ("2", "7")
    assert (design_point.least_m, design_point.missed_on) == (300 - 258 - 3 * 6.25, ("3",))
    assert thrower.least_m == pytest.approx(206 + 20 - 203.5, abs=0.1)
    assert thrower.missed_on == ("4",)


def test_a_bend_has_no_radius_and_the_limit_is_the_rule_sets():
    tables = eight_branches()
    tables[-1]["pieces"] += [{"turn_deg": -0.5}, {"length_m": 9}]
    tables[-1]["pieces"][2]["length_m"] = 60
    rules = {"name": "own", "min_curve_radius_m": {"value": 140, "source": "Own norm"}}
    radius = plan_checks(tree_case(tables, rules=rules))[0]
    assert (radius.limit_m, radius.source) == (140, "Own norm")
    assert (radius.least_m, radius.missed_on) == (0, ("8",))


def test_points_lie_where_the_sample_drawing_has_them():
    points = {(p.branch, p.kind): (p.x_m, p.y_m) for p in plan_points(tree_case())}
    assert points["A", "turnout"] == pytest.approx((176.762, 17.439), abs=1e-3)
    assert points["1", "curve_end"] == pytest.approx((236.939, 26.36), abs=1e-3)
    assert points["8", "position_start"] == pytest.approx((255.906, -26.36), abs=1e-3)
    assert points["8", "design_point"] == pytest.approx((255.906 + 18.75 + 50, -26.36), abs=1e-3)


@pytest.mark.parametrize(("length_m", "least_m"), [(48.85, 200), (48.7, 199.3)])
def test_only_the_rounding_of_a_length_is_forgiven(length_m, least_m):
    """14° at a radius of 200 m are 48.869 m."""
    route = EIGHT["routes"][0] | {
        "curves": [{"start_m": 190, "length_m": length_m, "turn_deg": 14}]
    }
    radius = plan_checks(Case.from_data(EIGHT | {"routes": [route]}))[0]
    assert radius.least_m == pytest.approx(least_m, abs=0.01)
