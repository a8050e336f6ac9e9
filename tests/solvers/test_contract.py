"""One suite for every solver."""

from itertools import pairwise

import pytest

from baseline import baseline_roll
from optprofile import check, load_case, optimize
from optprofile_solvers.registry import SOLVERS
from random_humps import random_hump

# From a separate implementation (DOP853 and SLSQP): park power as given, and optimised.
REFERENCE_M = {
    "large-32": (0.9415, 0.8298),
    "two-routes": (0.9769, 0.8106),
    "medium-24": (0.7289, 0.4578),
    "small-12": (0.5020, 0.4392),
}
TOLERANCE_M = {"ipopt": 0.005, "coordinate-descent": 0.01, "slsqp": 0.005}
MAIN = ("ipopt", "coordinate-descent")


def with_limits(case, **limits):
    return case.replace(limits=case.limits.replace(**limits))


@pytest.mark.parametrize("name", REFERENCE_M)
@pytest.mark.parametrize("solver", TOLERANCE_M)
def test_reference_powers(solver, name):
    result = optimize(load_case(name), solver)
    found_m = (result.baseline.park_power_m, result.park_power_m)
    assert found_m == pytest.approx(REFERENCE_M[name], abs=TOLERANCE_M[solver])
    assert result.status == "optimal"
    assert min(constraint.margin for constraint in result.constraints) >= 0


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_figures_survive_an_independent_roll(solver):
    result = optimize(load_case("large-32"), solver)
    case, braking_m = result.case, result.braking_m["hard"]["favourable"]
    assert result.solver.startswith(solver)

    def roll(runner, at_m, braking_m=()):
        weather = case.weather.favourable
        return baseline_roll(
            case, case.route(), runner, weather, at_m, braking_m, method="DOP853", tolerance=1e-10
        )

    (_, end_mps), (good_clears_s, _) = roll(case.runners.good, [256.96, 315.75], braking_m)
    _, (bad_arrives_s,) = roll(case.runners.bad, [243.04])
    gravity_mps2 = 9.81 / (1 + 0.42 * 4 / 85)
    assert result.park_power_m == pytest.approx(
        (end_mps**2 - 1.4**2) / (2 * gravity_mps2), abs=1e-5
    )
    reported = next(
        c
        for c in result.constraints
        if (c.name, c.weather) == ("interval.fouling_point.good_then_bad", "favourable")
    )
    assert reported.margin == pytest.approx(
        13.92 / 1.7 + bad_arrives_s - good_clears_s - 1, abs=1e-4
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_impossible_case_gives_the_least_violating_profile(solver):
    result = optimize(load_case("large-32").replace(height_m=2.2), solver)
    assert (result.status, result.feasible) == ("infeasible", False)
    assert result.height_m == pytest.approx(2.2, abs=0.001)
    assert "no_stall.bad" in {miss.name for miss in result.misses}


@pytest.mark.parametrize("solver", MAIN)
def test_an_infeasible_start_reaches_the_same_optimum(solver):
    case = load_case("large-32")
    flat = [e.replace(grade_permille=0.2 * e.grade_permille + 1) for e in case.profile[:6]]
    start = case.replace(profile=[*flat, *case.profile[6:]], height_m=case.required_height_m)
    result = optimize(start, solver)
    assert not result.baseline.feasible
    assert result.park_power_m == pytest.approx(REFERENCE_M["large-32"][1], abs=0.005)


@pytest.mark.parametrize("seed", range(1000, 1006))
def test_the_solvers_agree_on_random_humps(seed):
    ipopt, descent = (optimize(random_hump(seed), solver) for solver in MAIN)
    assert ipopt.status == descent.status
    for first, second in ((ipopt, descent), (ipopt.baseline, descent.baseline)):
        assert first.feasible == second.feasible
        assert not first.feasible or abs(first.park_power_m - second.park_power_m) < 0.005


@pytest.mark.parametrize("solver", MAIN)
@pytest.mark.parametrize(
    ("tight", "relaxed"),
    [
        ({"interval_reserve_s": 1.5}, {"interval_reserve_s": 0.5}),
        ({"max_grade_step_permille": 15}, {"max_grade_step_permille": 40}),
        ({"concave": True}, {"concave": False}),
        ({"min_speed_mps": 1.2}, {"min_speed_mps": 0}),
    ],
)
def test_relaxing_a_limit_never_worsens_the_optimum(solver, tight, relaxed):
    case = load_case("medium-24")
    before, after = (optimize(with_limits(case, **limits), solver) for limits in (tight, relaxed))
    assert before.ok
    assert after.ok
    assert after.park_power_m <= before.park_power_m + 1e-4


@pytest.mark.parametrize("solver", MAIN)
def test_the_rules_of_the_profile_hold(solver):
    case = with_limits(load_case("large-32"), concave=True, max_grade_step_permille=14)
    result = optimize(case.replace(approach_grade_permille=20), solver)
    grades = [element.grade_permille for element in result.profile]
    assert result.ok
    assert grades[0] <= 35.001
    assert all(-0.001 <= a - b <= 14.001 for a, b in pairwise(grades[:6]))
    assert grades[6:] == [1.5, 0.6]


@pytest.mark.parametrize("solver", MAIN)
@pytest.mark.parametrize("job", [check, optimize])
def test_every_weather_gets_the_plan_that_leaves_least_to_the_park(solver, job):
    result = job(load_case("large-32"), solver)
    # With the adverse weather as the favourable one too, its need is the objective itself.
    weather = {"favourable": result.case.weather.adverse, "adverse": result.case.weather.adverse}
    least_m = check(result.case.replace(weather=weather), solver).park_power_m
    assert result.plans[1].weather == "adverse"
    assert result.plans[1].park_power_m == pytest.approx(least_m, abs=0.001)
    assert result.plans[1].park_power_m < result.park_power_m


@pytest.mark.parametrize("solver", MAIN)
def test_a_plan_that_leaves_nothing_to_the_park_brakes_no_more_than_that_takes(solver):
    result = check(with_limits(load_case("small-12"), park_exit_speed_mps=4), solver)
    for plan in result.plans:
        case, braking_m = result.case, result.braking_m["hard"][plan.weather]
        end_m = case.retarders_on(case.route())[-1].end_m
        weather = case.named_weather(plan.weather)
        speeds, _ = baseline_roll(
            case, case.route(), case.runners.good, weather, [end_m], braking_m
        )
        binds = any(
            c.binding and c.weather == plan.weather and c.unit == "s" for c in result.constraints
        )
        assert plan.park_power_m < 1e-4
        assert binds or speeds[0] == pytest.approx(4, abs=0.005)


@pytest.mark.parametrize(
    "robust",
    [
        {"weathers": [{"name": "gale", "temperature_c": 30, "wind_mps": 8, "wind_from_deg": 180}]},
        {"wind_rose": [{"wind_mps": 7, "wind_from_deg": 170}]},
        {"second_retarder_out": True},
        {"exit_speed_error_mps": 0.15},
    ],
)
def test_a_robust_condition_costs_power_in_both_solvers(robust):
    ipopt, descent = (optimize(load_case("large-32").replace(robust=robust), s) for s in MAIN)
    assert ipopt.ok
    assert ipopt.park_power_m > REFERENCE_M["large-32"][1] + 0.005
    assert descent.park_power_m == pytest.approx(ipopt.park_power_m, abs=0.005)


def test_a_retarder_out_of_service_brakes_nothing():
    result = optimize(load_case("large-32").replace(robust={"second_retarder_out": True}))
    assert {plan.out_of_service for plan in result.plans} == {None, 1, 2, 3}
    for plan in result.plans:
        out = [
            u for u in plan.retarders if (u.position, u.number) == ("second", plan.out_of_service)
        ]
        assert [use.braking_m for use in out] == ([0] if plan.out_of_service else [])


@pytest.mark.parametrize("solver", MAIN)
def test_braking_the_bad_runner_saves_a_high_hump(solver):
    high = load_case("large-32").replace(height_m=4.4)
    assert optimize(high, solver).status == "infeasible"
    result = optimize(high.replace(robust={"brake_bad_runner": True}), solver)
    assert result.ok
    assert any(use.bad_runner_braking_m > 0 for plan in result.plans for use in plan.retarders)


@pytest.mark.parametrize("solver", MAIN)
def test_a_route_with_a_weaker_park_position_is_judged_by_its_own_need(solver):
    case = load_case("two-routes")
    hard, easy = case.routes
    brakes = [*easy.brakes[:2], easy.brakes[2].replace(retarder="RNZ-2", count=3)]
    weaker = case.replace(routes=[hard, easy.replace(brakes=brakes, fouling_point_m=210)])
    weaker = weaker.replace(retarders={**case.retarders, "RNZ-2": {"power_m": 0.32}})
    together = {p.route: p.park_power_m for p in check(weaker, solver).plans if p.sets_park_power}
    alone = {r.name: check(weaker.replace(routes=[r]), solver).park_power_m for r in weaker.routes}
    assert together == pytest.approx(alone, abs=0.001)
    assert alone["easy"] < alone["hard"] - 0.01
