"""Cars on their axles in every solver, against separate implementations."""

import shutil
import sysconfig
from functools import cache

import pytest

from axle_checks import (
    DESCENT,
    MAIN,
    confirm_plan,
    grades,
    of_plan,
    on_axles,
    unbraked,
    with_grades,
)
from baseline_axles import RealCar, park_need_m, planned_cars
from optprofile import build_model, check, optimize, roll
from optprofile_solvers.contract import Options
from optprofile_solvers.ipopt.locate import choose_backend

CUSTOMARY = {"rules": "customary-1520", "approach_grade_permille": 8}
FIXED = {"coefficients": {"switch": 0, "curve": 0, "switch_mm": 24, "curve_mm_per_deg": 8}}
# From a separate implementation: the case, what is added, and the power as given and optimised.
OPTIMA = {
    "large": ("large-32", {}, 0.8446, 0.7386),
    "two routes": ("two-routes", {}, 0.8787, 0.7259),
    "medium": ("medium-24", {}, 0.6575, 0.4251),
    "small": ("small-12", {}, 0.4444, 0.3846),
    "large, customary": ("large-32", CUSTOMARY, None, 0.7944),
    "small, customary": ("small-12", CUSTOMARY, None, 0.4549),
    "fixed losses": ("large-32", FIXED, None, 0.6146),
}


@cache
def optimum(key, solver=DESCENT):
    name, added, *_ = OPTIMA[key]
    return optimize(on_axles(name, **added), solver)


def test_the_reference_itself_gives_the_values_of_a_third_implementation():
    car = unbraked(on_axles("large-32"), "bad", "adverse")
    speeds_mps, times_s = zip(*map(car.at, (30, 121, 250, 297)), strict=True)
    assert car.released_m == pytest.approx(-5.3, abs=0.05)
    assert speeds_mps == pytest.approx((4.761, 5.767, 4.287, 3.525), abs=0.001)
    assert times_s == pytest.approx((9.31, 25.66, 50.56, 62.64), abs=0.006)


@pytest.mark.parametrize(
    ("key", "solver"),
    [(key, solver) for key in OPTIMA for solver in MAIN]
    + [("medium", "slsqp"), ("small, customary", "slsqp")],
)
def test_reference_optima(key, solver):
    """A millimetre, since the other head of the hump is only a few millimetres worse."""
    result, (*_, as_given_m, optimised_m) = optimum(key, solver), OPTIMA[key]
    assert (result.status, result.rolling) == ("optimal", "axles")
    assert result.park_power_m == pytest.approx(optimised_m, abs=0.001)
    assert as_given_m is None or abs(result.baseline.park_power_m - as_given_m) < 0.001
    assert key != "medium" or abs(result.height_m - 2.431) < 0.001


def test_an_executable_reaches_the_reference_optimum(monkeypatch):
    monkeypatch.setenv("RAYON_NUM_THREADS", "1")
    pounce = shutil.which("pounce", path=sysconfig.get_path("scripts"))
    result = optimize(on_axles("small-12"), ipopt=pounce)
    assert pounce in result.solver
    assert result.park_power_m == pytest.approx(OPTIMA["small"][3], abs=0.001)


@pytest.mark.parametrize(("key", "plan"), [("two routes", 2), ("medium", 1)])
def test_the_figures_of_an_optimum_survive_an_independent_roll(key, plan):
    confirm_plan(optimum(key, "ipopt"), optimum(key, "ipopt").plans[plan])


def test_unlike_cars_and_overlapping_curves_survive_an_independent_roll():
    """The curves at 0 and 20 m reach 29 and 10 m, and each runner has its own length."""
    case = on_axles(
        "small-12",
        runners={"bad": {"length_m": 19, "wheelbase_m": 15.5, "body": "boxcar", "mass_t": 28}},
        vertical_curves={"crest_radius_m": 1100, "radius_m": 900},
        approach_grade_permille=12,
    )
    result = check(case, DESCENT)
    confirm_plan(result, result.plans[1])


def test_ohars_procedure_is_feasible_and_no_better_than_the_optimum():
    result = optimize(on_axles("large-32"), "ohar")
    assert result.ok
    assert OPTIMA["large"][3] - 0.001 <= result.park_power_m < OPTIMA["large"][2]
    confirm_plan(result, result.plans[0])


@pytest.mark.parametrize("key", ["large", "small, customary"])
def test_the_pyomo_model_alone_lands_beside_the_optimum(key):
    name, added, _, optimised_m = OPTIMA[key]
    model = build_model(on_axles(name, **added))
    assert choose_backend(Options()).open(model).solve().solved
    assert model.park_power_m.value == pytest.approx(optimised_m, abs=0.005)


@pytest.mark.parametrize(
    "robust",
    [
        {"second_retarder_out": True},
        {"exit_speed_error_mps": 0.1},
        {"weathers": [{"name": "gale", "temperature_c": 30, "wind_mps": 7, "wind_from_deg": 180}]},
    ],
    ids=lambda robust: next(iter(robust)),
)
def test_both_solvers_agree_on_what_a_robust_condition_costs(robust):
    """More conditions cannot need less than the reference optimum without them."""
    ipopt, descent = (optimize(on_axles("medium-24", robust=robust), solver) for solver in MAIN)
    assert (ipopt.status, descent.status) == ("optimal", "optimal")
    assert ipopt.park_power_m == pytest.approx(descent.park_power_m, abs=0.003)
    assert ipopt.park_power_m > OPTIMA["medium"][3] - 0.001
    if "exit_speed_error_mps" in robust:
        planned_m = park_need_m(planned_cars(ipopt.case, ipopt.plans[0])["good"])
        # Leaving the descent 0.1 m/s too fast at about 3 m/s is worth 0.1 · 3 / 9.6 m.
        assert 0.015 < ipopt.park_power_m - planned_m < 0.05
    else:
        confirm_plan(ipopt, ipopt.plans[-1])


@pytest.mark.parametrize("solver", MAIN)
def test_a_park_for_both_runners_holds_the_bad_one_too(solver):
    plain = optimum("large", solver)
    result = optimize(on_axles("large-32", robust={"park_for_both_runners": True}), solver)
    assert plain.plans[0].bad_runner_park_power_m > plain.park_power_m + 0.1
    assert not any(use.bad_runner_braking_m for use in plain.plans[0].retarders)
    cars = confirm_plan(result, result.plans[0])
    assert sum(use.bad_runner_braking_m for use in result.plans[0].retarders) > 0.1
    assert result.park_power_m == pytest.approx(max(map(park_need_m, cars.values())), abs=2e-4)


def test_a_working_plan_leaves_the_least_even_where_it_does_not_size_the_park():
    """The truth is another solver's check of that route in that weather alone."""
    result = optimum("two routes")
    plan = min((p for p in result.plans if p.park_power_m > 0), key=lambda p: p.park_power_m)
    assert plan.park_power_m < result.park_power_m - 0.05
    weather = result.case.named_weather(plan.weather)
    alone = result.case.replace(
        routes=[result.case.route(plan.route)], weather={"favourable": weather, "adverse": weather}
    )
    assert plan.park_power_m == pytest.approx(check(alone, "slsqp").park_power_m, abs=0.001)
    assert any(c.binding and c.runner == "good" for c in of_plan(result, plan, "interval"))


def chinese_npkn(mass_t, celsius, hardness, park_m):
    """SwitchYard's formulas, with the air's density from the gas law, in kg·s²/m⁴."""
    sigma = 0.602 - (0.0012 + 0.00002 * mass_t) * celsius - 0.003 * mass_t + 0.00002 * celsius**2
    w0 = 2.439 + (0.00008 * mass_t - 0.01743) * celsius - 0.015 * mass_t + 0.00017 * celsius**2
    density = 101325 / 287.05 / (273.15 + celsius) / 9.81

    def own(axles_m, speed, head_wind):
        on_descent = sum(s < park_m for s in axles_m) / 4
        air = density * 8.5 * (speed + head_wind) * abs(speed + head_wind) / (2 * mass_t)
        return w0 + 0.1 * speed + 1.65 * hardness * sigma + 0.39 * on_descent + air

    return own


def assert_rolls_like(case, runner, weather, reference, within):
    run = roll(case, runner, weather, at_m=[20, 150, 320])
    assert run.released_at_m == pytest.approx(reference.released_m, abs=0.02)
    for point in run.points:
        found = point.speed_mps, point.time_s
        assert found == pytest.approx(reference.at(point.at_m), rel=within), point
    assert len(run.points) == 3


@pytest.mark.parametrize(
    ("law", "runner", "weather", "stated"),
    [
        ("us", "good", "adverse", {"switch_mm": 7.6, "curve_mm_per_deg": 7.6}),
        ("china-losses", "bad", "favourable", {"switch_mm": 24, "curve_mm_per_deg": 8}),
        ("germany", "good", "favourable", 1.8),
        ("germany", "good", "adverse", 3.7),
        ("germany", "bad", "favourable", 4.2),
    ],
)
def test_a_law_rolls_like_its_published_figures(law, runner, weather, stated):
    """The figures are SRI's, SwitchYard's and Pachl's, and the reference does the rolling."""
    if isinstance(stated, dict):
        by_hand = on_axles("large-32", coefficients={"switch": 0, "curve": 0, **stated})
    else:
        by_hand = on_axles("large-32", runners={runner: {"basic_resistance_npkn": stated}})
    case = on_axles("large-32", resistance_law=law)
    assert_rolls_like(case, runner, weather, unbraked(by_hand, runner, weather), 1e-4)


@pytest.mark.parametrize(("runner", "hardness"), [("good", -1), ("bad", 1)])
def test_the_chinese_law_rolls_like_its_formulas(runner, hardness):
    """The air factor of 17.8 is 1% under the gas law's, hence the tolerance."""
    by_hand = on_axles("large-32", **FIXED)
    car, weather = by_hand.runner(runner), by_hand.weather.adverse
    own = chinese_npkn(car.mass_t, weather.temperature_c, hardness, park_m=297)
    reference = RealCar(by_hand, by_hand.route(), car, weather, own_npkn=own)
    case = on_axles("large-32", resistance_law="china")
    assert_rolls_like(case, runner, "adverse", reference, 0.005)


def test_both_solvers_agree_under_the_chinese_law():
    case = on_axles("medium-24", resistance_law="china")
    ipopt, descent = (optimize(case, solver) for solver in MAIN)
    assert (ipopt.status, descent.status) == ("optimal", "optimal")
    assert ipopt.park_power_m == pytest.approx(descent.park_power_m, abs=0.002)
    assert abs(ipopt.height_m - optimum("medium").height_m) > 0.02


def test_a_resistance_for_one_weather_reaches_the_solver():
    """The adverse plan is that of a car which always has this resistance."""
    case = with_grades(on_axles("large-32"), *grades(optimum("large")))
    own = check(case.replace(runners={"bad": {"resistance_by_weather_npkn": {"adverse": 3.5}}}))
    always = check(case.replace(runners={"bad": {"basic_resistance_npkn": 3.5}}))
    assert own.park_power_m == pytest.approx(OPTIMA["large"][3], abs=0.001)
    assert own.plans[1].park_power_m == pytest.approx(always.plans[1].park_power_m, abs=1e-4)
    # A faster follower leaves less time for braking the good runner.
    assert own.plans[1].park_power_m > optimum("large").plans[1].park_power_m + 0.02
