"""The skate constraints in every solver, against Hrevtsov's formulas written out again here."""

import warnings

import pytest

from optprofile.checks.checking import check
from optprofile.optimisation.optimizing import optimize
from optprofile_models.errors import CaseError
from optprofile_models.rolling.trajectory import roll_runner
from optprofile_solvers.registry import SOLVERS
from skate_cases import ALONE, behind_retarders

BASE_M, WALK_S = 10.5, 5.3 / 1.5
QUICK = "coordinate-descent"
# Each job, its case, the thrower, and the part of the control zone in which a retarder acts.
CASES = {
    "alone": (optimize, ALONE.replace(humping_speed_mps=0.75, rolling="point"), 281, 0),
    "behind retarders": (check, behind_retarders(309.5), 329.5, 309.5 + BASE_M - 304.5),
}


def first_axle(design, plan, runner, at_m):
    case = design.case
    braking_m = [
        u.braking_m if runner == "good" else u.bad_runner_braking_m for u in plan.retarders
    ]
    weather = plan.weather
    run = roll_runner(
        case, case.route(), case.runner(runner), weather, at_m - BASE_M / 2, braking_m
    )
    return run.time_s[0], run.speed_mps[0]


def separation_margin_s(design, plan, leader, thrower_m, held_m):
    braked_m = 20 if 20 + held_m <= 25 else 25 - held_m
    starts_s, speed_mps = first_axle(design, plan, leader, thrower_m - braked_m)
    free_s = starts_s + 2 * (braked_m + BASE_M) / (speed_mps + 1)
    next_s, _ = first_axle(design, plan, "bad" if leader == "good" else "good", thrower_m - 25)
    return 13.92 / design.case.humping_speed_mps + next_s - free_s - WALK_S


@pytest.fixture(scope="module")
def least_power_m():
    return {name: job(case, QUICK).park_power_m for name, (job, case, *_) in CASES.items()}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("solver", SOLVERS)
def test_an_answer_keeps_the_entry_speed_and_the_separation(solver, name, least_power_m):
    job, case, thrower_m, held_m = CASES[name]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Ohar's procedure")
        result = job(case, solver)
    assert result.ok
    reported = {(c.name, c.weather): c for c in result.constraints}
    for plan in result.plans:
        for leader, order in (("good", "good_then_bad"), ("bad", "bad_then_good")):
            margin_s = separation_margin_s(result, plan, leader, thrower_m, held_m)
            assert margin_s > -0.005
            interval = reported[f"interval.skate.{order}", plan.weather]
            assert interval.margin == pytest.approx(margin_s, abs=1e-3)
            _, entry_mps = first_axle(result, plan, leader, thrower_m - 20 + BASE_M / 2)
            assert entry_mps < 4.505
            entry = reported[f"entry_speed.skate.{leader}", plan.weather]
            assert entry.value == pytest.approx(entry_mps, abs=1e-4)
    assert result.park_power_m > least_power_m[name] - 0.01
    if solver != "ohar":
        assert result.park_power_m < least_power_m[name] + 0.01


@pytest.mark.parametrize("solver", SOLVERS)
def test_too_small_a_staff_fails_a_check(solver):
    # Five tracks a worker: walks of 14.1 s, and tasks of 12 s or more, every 17.4 s.
    result = check(ALONE.replace(skates={"workers": 7}), solver)
    assert result.status == "fail"
    assert any(miss.name.startswith("interval.skate") for miss in result.misses)


def test_separation_costs_park_power_and_needs_a_shared_staff():
    free = check(ALONE.replace(skates=None), QUICK)
    assert free.park_power_m < check(ALONE, QUICK).park_power_m - 0.1
    for result in (free, check(ALONE.replace(skates={"workers": 32}), QUICK)):
        names = {c.name for c in result.constraints if c.subject == "skate"}
        assert names == {"entry_speed.skate.good", "entry_speed.skate.bad"}


def test_workers_without_tracks_are_refused():
    with pytest.raises(CaseError, match="tracks: is missing"):
        ALONE.replace(tracks=None)
