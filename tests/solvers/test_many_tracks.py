"""A lopsided throat: runners on two tracks, and solving on the tracks that govern."""

from functools import cache

import pytest

from axle_checks import DESCENT, OTHER, of_plan, unbraked
from baseline_axles import interval_s, planned_cars
from optprofile import check, optimize
from optprofile_models.hump.tree.throat import forks
from optprofile_models.problem.problem import Problem
from optprofile_solvers import governing
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import solve
from tree_cases import WITHOUT_PLAN, brake, eight_branches, tree_case


def lopsided(*, entry_mps=None, **changes):
    """Track 1 turns off sharply from a straight track 2. Tracks 7 and 8 may have old retarders."""
    branches = {branch["name"]: branch for branch in eight_branches()}
    branches["A"]["turnout"] = {"left": "1", "right": "2", "left_deg": 6, "right_deg": 0}
    curves = [{"radius_m": 200, "turn_deg": turn_deg} for turn_deg in (8, -23.46)]
    branches["1"]["pieces"] = [{"length_m": 8}, *curves, {"length_m": 100}]
    if entry_mps:
        types = WITHOUT_PLAN["retarders"]
        branches["D"]["brakes"] = [brake("second", 118, "old", 3)]
        changes["retarders"] = types | {"old": types["KZ-5"] | {"max_entry_mps": entry_mps}}
    return tree_case(list(branches.values()), **{"rolling": "axles"} | changes)


@cache
def as_given():
    return check(lopsided(), DESCENT)


@pytest.mark.parametrize(("track", "weather"), [("1", "favourable"), ("6", "adverse")])
def test_intervals_between_two_tracks_survive_an_independent_roll(track, weather):
    result = as_given()
    plan = next(p for p in result.plans if (p.route, p.weather) == (track, weather))
    pairs = [each for each in of_plan(result, plan, "interval") if each.other_route]
    good, turnouts = planned_cars(result.case, plan)["good"], set()
    bad = {
        name: unbraked(result.case, "bad", weather, name) for name in {c.other_route for c in pairs}
    }
    for each in pairs:
        parted = {track, each.other_route}
        fork = next(f for f in forks(result.case) if parted & {*f.left} and parted & {*f.right})
        turnouts.add(fork.centre.at_m)
        sides_m = fork.left_fouling_m, fork.right_fouling_m
        at_m = dict(zip(("good", "bad"), sides_m[:: 1 if track in fork.left else -1], strict=True))
        cars, first, second = (
            {"good": good, "bad": bad[each.other_route]},
            each.runner,
            OTHER[each.runner],
        )
        expected_s = interval_s(cars[first], at_m[first] + 6.96, cars[second], at_m[second] - 6.96)
        assert each.value == pytest.approx(expected_s, abs=0.002), each
    assert len(turnouts) == 3


def test_a_pair_of_tracks_can_govern():
    """Track 1 judged alone would be braked until a bad runner for track 2 caught up."""
    result = as_given()
    case, plan = result.case, result.plans[0]
    alone = check(case.replace(routes=[case.route("1")]), DESCENT)
    assert (plan.route, plan.weather) == ("1", "favourable")
    assert plan.park_power_m > alone.park_power_m + 0.002
    binding = [each for each in of_plan(result, plan, "interval") if each.binding]
    assert [each.other_route for each in binding if each.subject == "fouling_point"] == ["2"]
    good, bad = (
        planned_cars(alone.case, alone.plans[0])["good"],
        unbraked(case, "bad", "favourable", "2"),
    )
    own_m, other_m = (case.route(name).fouling_point_m for name in "12")
    assert interval_s(good, own_m + 6.96, bad, other_m - 6.96) < 1 - 0.02


def all_at_once(case, solver):
    every = frozenset(route.name for route in case.routes)
    return solve(Problem(case, routes=every), choose_solver(solver)).replay


@pytest.mark.parametrize(
    ("solver", "changes"),
    [
        ("ipopt", {"entry_mps": 5.9}),
        (DESCENT, {"rules": "customary-1520", "height_m": "free", "humping_speed_mps": 1.2}),
    ],
)
def test_the_governing_tracks_give_the_optimum_of_all_at_once(solver, changes):
    case = lopsided(**changes)
    result, whole = optimize(case, solver), all_at_once(case, solver)
    assert (result.status, whole.feasible) == ("optimal", True)
    assert result.park_power_m == pytest.approx(whole.park_power_m, abs=0.001)
    assert {plan.route for plan in result.plans} == set("12345678")
    if "entry_mps" in changes:
        bound = {c.route for c in result.constraints if c.kind == "entry_speed" and c.binding}
        assert bound == {"7", "8"}


def test_a_track_that_does_worse_is_added_to_a_poor_first_choice(monkeypatch):
    case = lopsided(entry_mps=5.9)
    monkeypatch.setattr(governing, "_first_routes", lambda *_: frozenset("1"))
    result, whole = optimize(case, DESCENT), all_at_once(case, DESCENT)
    assert result.status == "optimal"
    assert result.park_power_m == pytest.approx(whole.park_power_m, abs=0.001)


def test_the_governing_tracks_find_no_profile_where_all_at_once_find_none():
    case = lopsided(entry_mps=5.2)
    result, whole = optimize(case, DESCENT), all_at_once(case, DESCENT)
    assert (result.status, whole.feasible) == ("infeasible", False)
    worst = min(whole.constraints, key=lambda each: each.margin)
    assert result.worst_margin.kind == worst.kind
    assert result.worst_margin.margin == pytest.approx(worst.margin, rel=0.25)
