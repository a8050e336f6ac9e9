"""The integrator against reference values, closed forms and independent code."""

from math import atanh, exp, log, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator

from baseline import baseline_roll
from optprofile import load_case
from optprofile_models.hump.cars import BODY_ROWS
from optprofile_models.rolling.drag import drag_coefficient, drag_curve
from optprofile_models.rolling.losses import losses_m
from optprofile_models.rolling.trajectory import case_run, roll_runner
from random_humps import random_hump

# From a separate implementation (adaptive DOP853): speed and time at 30, 121, 250 and 297 m.
REFERENCE = {
    ("good", "favourable"): [(5.5667, 8.213), (7.3204, 21.842), (7.3118, 39.095), (7.1723, 45.595)],
    ("bad", "favourable"): [(5.2328, 8.609), (6.5184, 23.498), (5.8625, 43.838), (5.4768, 52.143)],
    ("good", "adverse"): [(5.5282, 8.248), (7.1669, 22.068), (6.9502, 39.927), (6.7339, 46.808)],
    ("bad", "adverse"): [(5.0899, 8.760), (5.9399, 24.553), (4.4553, 48.682), (3.7062, 60.248)],
}
# From a separate implementation of real cars: where the car leaves the train, then as above.
ON_AXLES = {
    ("good", "favourable"): (-8.6, [(5.311, 8.11), (7.199, 22.04), (7.210, 39.55), (7.075, 46.14)]),
    ("bad", "favourable"): (-6.1, [(4.924, 8.98), (6.354, 24.33), (5.713, 45.18), (5.327, 53.71)]),
    ("good", "adverse"): (-8.2, [(5.265, 8.21), (7.041, 22.34), (6.845, 40.48), (6.633, 47.47)]),
    ("bad", "adverse"): (-5.3, [(4.761, 9.31), (5.767, 25.66), (4.287, 50.56), (3.525, 62.64)]),
}
GOOD_GRAVITY_MPS2 = 9.81 / (1 + 0.42 * 4 / 85)
CALM = {"temperature_c": 15, "wind_mps": 0, "wind_from_deg": 0}
humps = st.integers(0, 10_000).map(random_hump)
runners, weathers = st.sampled_from(["good", "bad"]), st.sampled_from(["favourable", "adverse"])
properties = settings(max_examples=25, deadline=None, derandomize=True)


def rolled(case, at_m, runner="good", weather="favourable", braking_m=()):
    return roll_runner(case, case.route(), case.runner(runner), weather, at_m, braking_m)


def along(case):
    return np.linspace(1, case.route().design_point_m, 25)


def even_slope(grade_permille, air):
    """large-32 on one grade in calm air, with no switch or curve."""
    case = load_case("large-32")
    return case.replace(
        profile=[{"kind": "yard", "length_m": 400, "grade_permille": grade_permille}],
        routes=[case.route().replace(switches=[], curves=[])],
        weather={"favourable": CALM, "adverse": CALM},
        coefficients={"air": air},
    )


@pytest.mark.parametrize(("runner", "weather"), REFERENCE)
def test_reference_values(runner, weather):
    run = rolled(load_case("large-32"), [30, 121, 250, 297], runner, weather)
    speeds_mps, times_s = zip(*REFERENCE[runner, weather], strict=True)
    assert run.speed_mps == pytest.approx(speeds_mps, abs=0.002)
    assert run.time_s == pytest.approx(times_s, abs=0.005)


@pytest.mark.parametrize(("runner", "weather"), ON_AXLES)
def test_reference_values_of_real_cars(runner, weather):
    run = rolled(load_case("large-32", rolling="axles"), [30, 121, 250, 297], runner, weather)
    released_m, points = ON_AXLES[runner, weather]
    speeds_mps, times_s = zip(*points, strict=True)
    assert run.released_at_m == pytest.approx(released_m, abs=0.05)
    assert run.speed_mps == pytest.approx(speeds_mps, abs=0.001)
    assert run.time_s == pytest.approx(times_s, abs=0.006)


def test_constant_resistance_is_uniform_acceleration():
    at_m, acceleration = np.array([0.5, 30, 250, 400]), GOOD_GRAVITY_MPS2 * (12 - 0.5) / 1000
    run = rolled(even_slope(12, air=0), at_m)
    speeds_mps = np.sqrt(1.7**2 + 2 * acceleration * at_m)
    assert run.speed_mps == pytest.approx(speeds_mps, abs=1e-6)
    assert run.time_s == pytest.approx((speeds_mps - 1.7) / acceleration, abs=1e-6)


def test_resistance_in_speed_squared_tends_to_a_terminal_speed():
    case = even_slope(12, air=0)
    curve = {"start_m": 0, "length_m": 400, "turn_deg": 170}
    case = case.replace(routes=[case.route().replace(curves=[curve])])
    # dv/dt = a - b v², so v² nears a / b exponentially with distance, and t is an artanh.
    a, b = GOOD_GRAVITY_MPS2 * 11.5 / 1000, GOOD_GRAVITY_MPS2 * 0.23 * 170 / 400 / 1000
    terminal_mps = sqrt(a / b)
    for at_m in (10, 150, 400):
        speed_mps = sqrt(a / b + (1.7**2 - a / b) * exp(-2 * b * at_m))
        time_s = (atanh(speed_mps / terminal_mps) - atanh(1.7 / terminal_mps)) / sqrt(a * b)
        run = rolled(case, at_m)
        assert (run.speed_mps[0], run.time_s[0]) == pytest.approx((speed_mps, time_s), abs=1e-6)


def test_fixed_losses_take_the_same_energy_at_any_speed():
    """Analytic: 24 mm a switch and 8 mm a degree, a switch's angle included."""
    plain = load_case("large-32").replace(coefficients={"air": 0, "switch": 0, "curve": 0})
    chinese = plain.replace(resistance_law="china-losses")
    route = plain.route()
    lost_mm = 24 * len(route.switches) + 8 * sum(
        abs(t.turn_deg) for t in route.switches + route.curves
    )
    for rolling in ("point", "axles"):
        free, slowed = (
            rolled(c.replace(rolling=rolling), 330).speed_mps[0] for c in (plain, chinese)
        )
        assert (free**2 - slowed**2) / (2 * GOOD_GRAVITY_MPS2) == pytest.approx(
            lost_mm / 1000, abs=1e-6
        )


def test_the_chinese_law_gives_its_published_example():
    """SwitchYard: a hard runner of 30 t at -10 °C and 4.5 m/s has 3.87 N/kN on the descent."""
    frost = {"temperature_c": -10, "wind_mps": 3, "wind_from_deg": 60}
    case = even_slope(12, air=17.8).replace(
        resistance_law="china",
        runners={"bad": {"mass_t": 30}},
        weather={"favourable": CALM, "adverse": frost},
    )
    edges_m = [0, 100, 320, 400]
    run = case_run(case, case.route(), [case.runners.bad], "adverse", edges_m, on_axles=False)
    descent, _, yard = losses_m(run, edges_m, 4.5)
    assert 1000 * descent.basic / 100 == pytest.approx(3.87, abs=0.005)
    assert 1000 * yard.basic / 80 == pytest.approx(3.87 - 0.39, abs=0.005)
    # The air at -10 °C has a density of 0.137 kg·s²/m⁴, and half the wind is a head wind.
    assert 1000 * descent.air / 100 == pytest.approx(0.137 * 8.5 * 6**2 / (2 * 30), rel=0.015)


def test_a_runner_may_have_a_resistance_for_each_weather():
    case = load_case("large-32")
    own = case.replace(runners={"bad": {"resistance_by_weather_npkn": {"adverse": 6.5}}})
    german = case.replace(resistance_law="germany")
    same = case.replace(runners={"bad": {"basic_resistance_npkn": 6.5}})
    for each in (own, german):
        assert (
            rolled(each, 200, "bad", "adverse").time_s == rolled(same, 200, "bad", "adverse").time_s
        )
    assert rolled(own, 200, "bad").time_s == rolled(case, 200, "bad").time_s


def test_a_stop_under_constant_resistance_is_exact():
    slowing = GOOD_GRAVITY_MPS2 * 0.5 / 1000
    run = rolled(even_slope(0, air=0), [100, 400])
    assert run.stopped_at_m == pytest.approx(1.7**2 / (2 * slowing), abs=1e-6)
    assert run.stopped_at_s == pytest.approx(1.7 / slowing, abs=1e-6)
    assert run.at_m.tolist() == [100]


def test_a_stop_under_resistance_in_speed_squared_is_exact():
    case = even_slope(0, air=0)
    curve = {"start_m": 0, "length_m": 400, "turn_deg": 170}
    case = case.replace(routes=[case.route().replace(curves=[curve])])
    a, b = GOOD_GRAVITY_MPS2 * 0.5 / 1000, GOOD_GRAVITY_MPS2 * 0.23 * 170 / 400 / 1000
    assert rolled(case, 400).stopped_at_m == pytest.approx(
        log(1 + b * 1.7**2 / a) / (2 * b), abs=1e-6
    )


@pytest.mark.parametrize("seed", range(6))
def test_agrees_with_an_independent_integrator(seed):
    case = random_hump(seed)
    for runner, weather, braking_m in (("good", "favourable", [0.3]), ("bad", "adverse", [])):
        run = rolled(case, along(case), runner, weather, braking_m)
        moving = run.speed_mps > 1
        speeds_mps, times_s = baseline_roll(
            case,
            case.route(),
            case.runner(runner),
            case.named_weather(weather),
            run.at_m[moving].tolist(),
            braking_m,
            method="DOP853",
            tolerance=1e-11,
        )
        assert run.speed_mps[moving] == pytest.approx(speeds_mps, abs=2e-5)
        assert run.time_s[moving] == pytest.approx(times_s, abs=2e-4)


@properties
@given(humps, st.floats(0, 0.3))
def test_energy_balances(case, braking_m):
    case = case.replace(coefficients={"air": 0, "switch": 0, "curve": 0})
    end_m = sum(element.length_m for element in case.profile)
    run = rolled(case, round(end_m, 6), "good", "adverse", [braking_m])
    drop_m = sum(e.length_m * e.grade_permille for e in case.profile) / 1000
    snow_m = case.weather.adverse.snow_npkn * (end_m - case.route().snow_from_m) / 1000
    gained_m = (run.speed_mps[0] ** 2 - case.humping_speed_mps**2) / (2 * GOOD_GRAVITY_MPS2)
    assert gained_m == pytest.approx(drop_m - 0.5 * end_m / 1000 - snow_m - braking_m, abs=1e-7)


@properties
@given(humps, runners, weathers, st.floats(0, 1), st.floats(0, 0.5))
def test_more_braking_is_never_faster(case, runner, weather, braking_m, more_m):
    light = rolled(case, along(case), runner, weather, [braking_m])
    heavy = rolled(case, along(case), runner, weather, [braking_m + more_m])
    reached = len(heavy.at_m)
    assert reached <= len(light.at_m)
    assert (heavy.speed_mps <= light.speed_mps[:reached] + 1e-7).all()
    assert (heavy.time_s >= light.time_s[:reached] - 1e-7).all()


def assert_same_run(first, second):
    assert second.speed_mps == pytest.approx(first.speed_mps, abs=2e-5)
    moving = first.speed_mps > 0.5
    assert second.time_s[moving] == pytest.approx(first.time_s[moving], abs=2e-4)
    assert second.stopped_at_m == pytest.approx(first.stopped_at_m, abs=1e-3)


@properties
@given(humps, runners, weathers, st.integers(0, 4), st.floats(0.1, 0.9))
def test_splitting_an_element_changes_nothing(case, runner, weather, index, share):
    profile = list(case.profile)
    whole = profile[index]
    profile[index : index + 1] = [
        whole.replace(length_m=s * whole.length_m) for s in (share, 1 - share)
    ]
    split = case.replace(profile=profile)
    assert_same_run(*(rolled(each, along(case), runner, weather) for each in (case, split)))


@properties
@given(humps, runners, weathers)
def test_mirroring_the_plan_and_the_wind_changes_nothing(case, runner, weather):
    data = case.to_data()
    for turn in (*data["routes"][0]["switches"], *data["routes"][0]["curves"]):
        turn["turn_deg"] *= -1
    data["weather"][weather]["wind_from_deg"] *= -1
    mirrored = case.from_data(data)
    assert_same_run(*(rolled(each, along(case), runner, weather) for each in (case, mirrored)))


@pytest.mark.parametrize("body", BODY_ROWS)
def test_the_drag_table_follows_pchip_through_the_mirrored_row(body):
    row, angles_deg = BODY_ROWS[body][1], np.array([0, 10, 20, 30, 50, 70, 90])
    pchip = PchipInterpolator(np.append(-angles_deg[:0:-1], angles_deg), row[:0:-1] + row)
    yaws = np.radians(np.linspace(0, 90, 3001))
    found = [drag_coefficient(drag_curve(row), -3 * np.cos(yaw), 3 * np.sin(yaw)) for yaw in yaws]
    assert found == pytest.approx(pchip(np.degrees(yaws)), abs=1e-5)
