"""A case with margins against builds that benchmarks/corner_builds.py moves and wears by itself."""

import random
from functools import cache

import pyomo.environ as pyo
import pytest

from axle_checks import DESCENT, on_axles, unbraked
from baseline_axles import interval_s
from bundled_humps import lopsided
from corner_builds import built, every_corner, worst_of
from optprofile import build_model, check, convert, load_case, optimize, solve_model
from optprofile.checks.allowances import with_allowances
from optprofile.checks.governing import passes_check
from optprofile_models.hump.stretches import bundle_cases
from tree_cases import tree_case

SMALL = on_axles("small-12", margins={})


@cache
def small_optimum(solver=DESCENT):
    return optimize(SMALL, solver)


def some_corners(case, count, faster=False):
    draw = random.Random(1)
    return [
        built(case, draw.choices((-1, 1), k=len(case.profile) + 1), faster) for _ in range(count)
    ]


def test_an_optimum_holds_at_every_corner_and_states_the_worst_need():
    result = small_optimum()
    margin, power_m, count = worst_of(every_corner(result.case))
    assert margin > -1e-3
    assert (result.park_power_m, result.park_retarders) == (pytest.approx(power_m, abs=5e-4), count)
    assert check(result.case).park_power_m == pytest.approx(power_m, abs=5e-4)


def test_an_optimum_without_margins_fails_with_them_as_its_builds_do():
    case = optimize(on_axles("large-32"), DESCENT).case.replace(margins={})
    result = check(case, DESCENT)
    at_switch = (c for c in result.constraints if c.name == "interval.switch.bad_then_good")
    worst = min((c for c in at_switch if c.number == 1), key=lambda c: c.margin)
    signs = [{"+": 1, "0": 0, "-": -1}[sign] for sign in worst.corner]
    assert result.status == "fail"
    # No braking reaches the first switch, so independent code can roll both runners there.
    build, switch = built(case, signs), case.route().switches[0]
    bad, good = (unbraked(build, runner, worst.weather) for runner in ("bad", "good"))
    expected_s = interval_s(bad, switch.end_m + 5.25, good, switch.start_m - 5.25)
    assert worst.value == pytest.approx(expected_s, abs=0.002)
    assert worst_of(some_corners(case, 12))[0] >= result.worst_margin.margin - 1e-4


@pytest.mark.parametrize("solver", ["ipopt", "slsqp"])
def test_the_solvers_agree_with_margins(solver):
    assert small_optimum(solver).status == "optimal"
    assert small_optimum(solver).park_power_m == pytest.approx(
        small_optimum().park_power_m, abs=5e-4
    )
    assert (
        small_optimum().park_power_m
        > optimize(SMALL.replace(margins=None), DESCENT).park_power_m + 0.01
    )


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
def test_a_speed_reserve_holds_at_both_speeds(solver):
    result = optimize(on_axles("large-32", margins={"humping_speed_reserve": 0.03}), solver)
    builds = [*some_corners(result.case, 6), *some_corners(result.case, 10, faster=True)]
    margin, power_m, _ = worst_of(builds)
    assert (result.status, margin > -1e-3) == ("optimal", True)
    assert result.park_power_m - 0.02 < power_m < result.park_power_m + 5e-4


def test_every_track_of_a_plan_holds_with_both_runners_braked():
    result = optimize(
        tree_case(rolling="axles", margins={}, robust={"park_for_both_runners": True})
    )
    margin, power_m, count = worst_of(some_corners(result.case, 8))
    assert (result.status, margin > -1e-3) == ("optimal", True)
    assert power_m < result.park_power_m + 5e-4
    assert count <= result.park_retarders


def test_bundles_keep_the_margins():
    result = optimize(lopsided(margins={}), DESCENT, bundles=True)
    assert result.status == "optimal"
    for case in bundle_cases(result.case):
        margin, power_m, _ = worst_of(some_corners(case, 3))
        assert margin > -1e-3
        assert power_m < result.park_power_m + 5e-4


def test_wear_alone_can_take_a_park_retarder_more():
    case = on_axles("two-routes", margins={"level_m": 0, "retarder_wear": 0.25})
    result, worn = check(case, DESCENT), check(built(case, [0] * 9), DESCENT)
    assert (result.status, result.park_retarders) == (worn.status, worn.park_retarders)
    assert result.park_retarders > check(case.replace(margins=None), DESCENT).park_retarders


def test_the_descent_s_power_is_judged_as_drawn():
    case = on_axles("small-12", rules="customary-1520")
    plain, kept = (
        [c for c in check(each, DESCENT).constraints if c.kind == "descent_power"]
        for each in (case, case.replace(margins={}))
    )
    assert plain == kept != []


def test_each_break_may_move_as_far_as_stated_and_no_further():
    result = with_allowances(
        check(optimize(on_axles("large-32", margins={}), DESCENT).case, DESCENT)
    )
    breaks = len(result.profile) + 1

    def holds(number, rise_m):
        signs = [rise_m / 0.01 * (k == number) for k in range(breaks)]
        found = check(built(result.case, signs), DESCENT)
        return all(c.margin >= -1e-4 for c in found.constraints if c.route)

    assert passes_check(result)
    assert len(result.allowances) == breaks
    limited = 0
    for number, each in enumerate(result.allowances):
        for sign, by_m, kind in (
            (-1, each.settle_m, each.settling_misses),
            (1, each.rise_m, each.rising_misses),
        ):
            assert by_m >= 0.01
            assert holds(number, sign * by_m)
            assert kind is None or not holds(number, sign * (by_m + 0.002))
            limited += kind is not None
    assert limited >= 3


def test_an_extended_model_keeps_the_margins():
    model = build_model(SMALL)
    model.gentle = pyo.Constraint(expr=model.grade_permille[1] <= 49)
    result = solve_model(model)
    assert result.status == "optimal"
    assert result.park_power_m == pytest.approx(small_optimum().park_power_m, abs=0.002)


@pytest.mark.parametrize("suffix", ["toml", "xlsx"])
@pytest.mark.parametrize("margins", [{}, {"level_m": 0.02}])
def test_saved_margins_are_read_back(margins, suffix, tmp_path):
    case = SMALL.replace(margins=margins)
    convert(case, tmp_path / f"case.{suffix}")
    assert load_case(tmp_path / f"case.{suffix}").margins.level_m == case.margins.level_m
