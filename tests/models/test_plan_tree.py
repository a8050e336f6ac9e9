"""A plan as a tree. Expected values are those of throat-8.toml, or are worked by hand."""

import pickle
import re
from itertools import product
from math import atan, sin

import numpy as np
import pytest
from openpyxl import load_workbook

from optprofile import CaseError, convert, load_case
from optprofile_models.hump.case import Case
from optprofile_models.hump.equipment import reequipped
from optprofile_models.hump.tree.narrowings import narrowing_notes
from optprofile_models.hump.tree.throat import branches, bundles, forks, hump_positions, track_line
from tree_cases import EIGHT, assert_same_routes, eight_branches, ladder_branches, tree_case

TREE = tree_case()
LONG = [*EIGHT["profile"][:-1], EIGHT["profile"][-1] | {"length_m": 400}]


def test_the_routes_follow_from_the_tree():
    assert_same_routes([route.in_numbers() for route in TREE.routes], EIGHT["routes"])
    assert TREE.tracks == 8
    assert not {"routes", "tracks"} & set(TREE.to_data())
    assert pickle.loads(pickle.dumps(TREE)).replace(name="a").routes == TREE.routes


def test_coordinates_are_those_of_the_drawing():
    assert branches(TREE)["1"].station(102)[1:3] == pytest.approx((101.796, 4.948), abs=1e-3)
    assert branches(TREE)["1"].station(258)[1:] == pytest.approx((255.906, 26.36, 0), abs=1e-3)
    assert track_line(TREE, "8")[-1].y_m == pytest.approx(-26.36, abs=1e-3)


def test_replacing():
    # Only the routes of recent plans are kept, so TREE's own may be gone by now.
    fresh = Case.from_data(TREE.to_data())
    assert fresh.routes == TREE.routes
    assert fresh.replace(humping_speed_mps=1.2).routes is fresh.routes
    plain = TREE.replace(routes=TREE.routes[:2])
    assert (plain.plan, plain.tracks, len(plain.routes), forks(plain)) == (None, 8, 2, ())
    assert plain.replace(plan=TREE.plan).routes == TREE.routes
    longer = TREE.replace(retarders=EIGHT["retarders"] | {"RNZ-2": {"length_m": 7}})
    assert longer.routes[0].design_point_m == 258 + 21 + 50


def test_forks_positions_and_bundles():
    head, left, *_ = forks(TREE)
    assert (head.index, head.left, head.right) == (0, tuple("1234"), tuple("5678"))
    assert (left.index, left.left, left.right) == (1, tuple("12"), tuple("34"))
    # 42 + 4.1 / sin 9.46°
    assert (head.left_fouling_m, head.right_fouling_m) == pytest.approx((66.95, 66.95), abs=0.011)
    counts = [(each.brake.position, len(each.routes)) for each in hump_positions(TREE)]
    assert sorted(counts) == [("first", 4)] * 2 + [("park", 1)] * 8 + [("second", 2)] * 4
    assert [("".join(b.routes), b.own_from_m) for b in bundles(TREE)] == [
        (pair, 102) for pair in ("12", "34", "56", "78")
    ]


def test_a_ladder_with_no_park_position():
    case = tree_case(ladder_branches(5), profile=LONG)
    assert [len(route.switches) for route in case.routes] == [1, 2, 3, 4, 4]
    assert [s.turn_deg for s in case.routes[1].switches] == pytest.approx([0, 6.3402], abs=1e-4)
    fouling_m = 80 + 4.1 / sin(atan(1 / 9))
    assert case.routes[0].fouling_point_m == pytest.approx(fouling_m, abs=0.011)
    assert case.routes[0].design_point_m == pytest.approx(fouling_m + 25 + 50, abs=0.011)
    assert [(len(each.routes), each.own_from_m) for each in bundles(case)] == [(5, 0)]


@pytest.mark.parametrize(("straight_m", "is_far"), [(1, False), (70, True)])
def test_a_forks_fouling_points_are_safe_for_every_pair(straight_m, is_far):
    """Against brute force, where tracks 4 and 5 come near again, soon or long after they part."""
    data = eight_branches()
    data[10]["pieces"][2:] = [{"length_m": straight_m}, {"length_m": 110 - straight_m}]
    data[10]["pieces"][3:3] = [{"radius_m": 200, "turn_deg": a} for a in (-5, 10, -5)]
    data[0]["design_point_m"] = 400
    case = tree_case(data, profile=LONG)
    at_m = np.arange(0, 280, 0.25)
    xy = {
        r.name: np.array([branches(case)[r.name].station(s)[1:3] for s in at_m])
        for r in case.routes
    }

    def last_m(own, other):
        gaps = np.hypot(*(xy[own][:, None] - xy[other][None]).T).min(axis=0)
        return at_m[gaps < 4.1].max()

    for fork in forks(case):
        pairs = list(product(fork.left, fork.right))
        assert 0 <= fork.left_fouling_m - max(last_m(a, b) for a, b in pairs) < 0.35
        assert 0 <= fork.right_fouling_m - max(last_m(b, a) for a, b in pairs) < 0.35
    assert (forks(case)[0].left_fouling_m == case.route("4").fouling_point_m > 250) != is_far
    assert ["again: 4, 5." in note for note in narrowing_notes(case.plan)] == [True] * is_far


def test_neighbours_that_never_reach_the_spacing_foul_at_what_they_do_reach():
    """Tracks 4 and 5 run 5.3 m apart, and the last decimetre is not waited for."""
    case, reached = (
        tree_case(plan={"branches": eight_branches(), "fouling_spacing_m": m}) for m in (6, 5.2)
    )
    assert case.route("4").fouling_point_m == pytest.approx(
        reached.route("4").fouling_point_m, abs=0.5
    )
    (note,) = narrowing_notes(case.plan)
    assert re.search(r"spacing of 6 m.* track 4 at 5.(19|20) m", note)


@pytest.mark.parametrize(
    ("index", "change", "cause"),
    [
        (10, {"pieces": [{"length_m": 200}]}, "branch '4' crosses branch '5', at x = 2"),
        (8, {"name": "1"}, "branches[9].name = '1': is used twice"),
        (0, {"turnout": {"type": "1/6", "left": "L", "right": "r"}}, "Did you mean 'R'?"),
        (1, {"turnout": {"type": "1/6", "left": "A", "right": "C"}}, "tracks may not join"),
        (1, {"turnout": None}, "branches[4].name = 'A': cannot be reached from the crest"),
        (0, {"turnout": {"type": "1/9", "left": "L", "right": "R"}}, "turnout.side: is missing"),
        (0, {"pieces": [{"length_m": 9}]}, "needs 12.2 m"),
        (7, {"pieces": [{"length_m": 11}]}, "track '1' ends 1.81 m from '2'"),
        (1, {"brakes": [EIGHT["routes"][0]["brakes"][0] | {"start_m": 14}]}, "from 42 to 102 m"),
        (
            1,
            {"brakes": [EIGHT["routes"][0]["brakes"][0] | {"retarder": "KZ5x"}]},
            "plan.branches[2].brakes[1].retarder = 'KZ5x': is not a known type",
        ),
        (1, {"brakes": []}, "on track '1': from the crest down the positions are: second, park"),
        (0, {"design_point_m": 400}, "design_point_m = 400: on track '1': lies beyond the profile"),
    ],
)
def test_faults_name_the_plans_keys_once(index, change, cause):
    data = eight_branches()
    data[index] |= change
    with pytest.raises(CaseError) as refused:
        tree_case(data)
    assert str(refused.value).count(cause) == 1, refused.value
    assert all(fault.field.startswith("plan.branches[") for fault in refused.value.faults)


def test_a_plan_stands_in_place_of_routes_and_tracks():
    with pytest.raises(CaseError, match="keep either the routes or the plan"):
        tree_case(routes=EIGHT["routes"])
    with pytest.raises(CaseError, match="disagrees with the plan, which has 8"):
        tree_case(tracks=32)
    with pytest.raises(CaseError, match="which is 200 tracks"):
        tree_case(ladder_branches(201))


def test_reequipping_keeps_the_tree():
    changed = reequipped(TREE, "second", "KZ-3", 4)
    same = reequipped(Case.from_data(EIGHT), "second", "KZ-3", 4)
    assert changed.plan is not None
    assert [r.brakes for r in changed.routes] == [r.brakes for r in same.routes]
    assert reequipped(TREE, "second", "KZ-5", 4) is None
    assert reequipped(TREE, "park", None, None).routes[0].design_point_m == 258 + 25 + 50
    assert reequipped(TREE, "park", None, 8).routes[0].design_point_m == 350


def test_a_tree_goes_through_toml_and_the_sheets_alone(tmp_path):
    data = eight_branches()
    data[0]["turnout"] = {"type": "1/6", "left": "L", "right": "R"}
    data[7]["pieces"][1]["turn_deg"] = "-14°11′24″"
    case = tree_case(data)
    assert load_case(convert(case, tmp_path / "a.toml").written).plan == case.plan
    book = load_workbook(convert(case, tmp_path / "a.xlsx").written)
    del book["comments"]
    book.save(tmp_path / "a.xlsx")
    assert load_case(tmp_path / "a.xlsx").to_data() == case.to_data()
