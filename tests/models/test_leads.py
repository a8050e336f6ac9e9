"""Plans with several leads. Expected values are worked by hand from two-leads.toml."""

from math import atan, degrees, hypot

import numpy as np
import pytest

from optprofile_models.errors import CaseError, InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.plan_rules import plan_checks
from optprofile_models.hump.tree.merging import merged_plan
from optprofile_models.hump.tree.one_lead import from_lead
from optprofile_models.hump.tree.throat import bundles, forks, hump_positions, routes_of_tracks
from tree_cases import assert_same_routes, two_leads_data

FROG_DEG = degrees(atan(1 / 9))
# A diagonal crosses 4.8 m at 1 in 9, and is this much longer than the straight track beside it.
DETOUR_M = hypot(4.8, 43.2) - 43.2


def two_leads(change=lambda branches, plan: None):
    data = two_leads_data()
    change({each["name"]: each for each in data["plan"]["branches"]}, data["plan"])
    return Case.from_data(data)


def three_leads(branches, plan):
    """A third lead runs into the right half at 40 m, and so reaches tracks 3 and 4 alone."""
    plan["leads"].append({"branch": "third", "crest_y_m": -6.4, "heading_deg": degrees(atan(0.1))})
    pieces = [{"length_m": hypot(40, 4)}]
    plan["branches"].append({"name": "third", "pieces": pieces, "joins": "right half"})


def test_each_route_counts_from_its_own_crest():
    case = two_leads()
    assert case.tracks == 4
    starts_m = {route.name: route.brakes[0].start_m for route in case.routes}
    expected_m = dict.fromkeys(["1 (lead 1)", "2 (lead 1)"], 62)
    expected_m |= dict.fromkeys(["3 (lead 1)", "4 (lead 1)"], 62 + DETOUR_M)
    expected_m |= dict.fromkeys(["1 (lead 2)", "2 (lead 2)"], 64 + DETOUR_M)
    expected_m |= dict.fromkeys(["3 (lead 2)", "4 (lead 2)"], 64)
    assert starts_m == pytest.approx(expected_m, abs=1e-3)
    assert case.route("3").name == "3 (lead 1)"
    assert [(fork.index, fork.centre.at_m) for fork in forks(case)][::3] == [(0, 16), (0, 18)]


def test_a_trailing_turnout_resists_but_parts_nothing():
    case = two_leads()
    for name, turn_deg in (("2 (lead 1)", 0), ("2 (lead 2)", -FROG_DEG)):
        (trailing,) = (each for each in case.route(name).switches if each.trailing)
        assert trailing.turn_deg == pytest.approx(turn_deg, abs=1e-4)
        assert len(route_layouts(case)[name].switches) == 2
        assert case.route(name).curves == ()
    assert plan_checks(case)[0].missed_on == ()


def test_shared_retarders_and_bundles_count_once():
    case = two_leads()
    assert sum(each.brake.count for each in hump_positions(case)) == 2 * 5 + 4 * 3
    assert [len(each.routes) for each in bundles(case)] == [4, 4]


def test_a_lead_may_reach_only_some_tracks():
    case = two_leads(three_leads)
    assert [len(routes) for routes in routes_of_tracks(case).values()] == [2, 2, 3, 3]
    third = from_lead(case, 3)
    assert (third.name, [route.name for route in third.routes]) == (
        "Two leads (lead 3)",
        ["3", "4"],
    )
    assert third.routes[0].brakes[0].start_m == pytest.approx(22 + hypot(40, 4))
    with pytest.raises(InputError, match="no crest 4: this hump has 3"):
        from_lead(case, 4)


def test_tracks_stay_in_order_whichever_lead_is_first():
    def third_first(branches, plan):
        three_leads(branches, plan)
        plan["leads"].reverse()

    assert list(routes_of_tracks(two_leads(third_first))) == ["1", "2", "3", "4"]


def test_one_lead_keeps_the_grades_of_its_bundles():
    case = two_leads(three_leads)
    profile = list(case.profile)
    profile[4] = profile[4].replace(bundle_offsets_permille=[0.25, -0.25])
    assert from_lead(case.replace(profile=profile), 3).profile[4].bundle_offsets_permille == (
        -0.25,
    )


def as_traced(case, lead, noise_deg, marks_trailing):
    """A lead's tree as a drawing gives it: an unmarked trailing turnout is a bend, or nothing."""
    tree, random = from_lead(case, lead).plan.to_data(), np.random.default_rng(lead)
    for branch in () if marks_trailing else tree["branches"]:
        kept = [p for p in branch["pieces"] if not p.pop("trailing", False) or p["turn_deg"]]
        branch["pieces"] = kept
    tree["heading_deg"] += noise_deg * random.choice([-1, 1]) * (lead > 1)
    return tree


@pytest.mark.parametrize("marks", [False, True])
@pytest.mark.parametrize(("noise_deg", "within_m"), [(0, 0.002), (0.3, 3.5)])
def test_trees_merge_into_the_plan_that_they_came_from(noise_deg, within_m, marks):
    """A heading 0.3° out moves a track 0.3 m sideways, and a 1/9 junction 3 m along it."""
    case = two_leads(three_leads)
    merged = case.replace(
        plan=merged_plan([as_traced(case, k, noise_deg, marks) for k in (1, 2, 3)])
    )
    assert len(hump_positions(merged)) == 8
    if not noise_deg:
        found, expected = ([r.in_numbers() for r in each.routes] for each in (merged, case))
        assert_same_routes(found, expected, within_m)
    for route in case.routes:
        own = merged.route(route.name)
        assert own.design_point_m == pytest.approx(route.design_point_m, abs=0.15)
        starts_m = [[switch.start_m for switch in each.switches] for each in (own, route)]
        assert starts_m[0] == pytest.approx(starts_m[1], abs=within_m)


@pytest.mark.parametrize(
    ("branch", "changes", "said"),
    [
        ("to the left", {"pieces": [{"length_m": 30}]}, r"branches\[4].joins .* 1.49 m from that"),
        ("to the left", {"joins": "left halv"}, r"branches\[4].joins .* Did you mean 'left half'"),
        ("to the left", {"joins": "to the left"}, r"branches\[4].joins .* leads back"),
        ("left half", {"joins": "1"}, r"branches\[5].joins .* keep one"),
        (
            "4",
            {"brakes": [{"position": "park", "start_m": 100, "retarder": "RNZ-2", "count": 1}]},
            r"branches\[10].brakes\[1].start_m.*from lead 1",
        ),
    ],
)
def test_faults_name_the_keys_as_they_were_written(branch, changes, said):
    with pytest.raises(CaseError, match=said):
        two_leads(lambda branches, plan: branches[branch].update(changes))
