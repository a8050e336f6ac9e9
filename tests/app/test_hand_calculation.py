from math import exp, sqrt

import pytest

from optprofile import InputError, load_case, roll
from optprofile.studies.hand_calculation import hand_calculation
from optprofile_models.rolling.by_hand import mean_speed_factor


def test_the_factor_at_rest_and_at_speed():
    assert mean_speed_factor(0.0) == pytest.approx(0.9966873 - 0.0576191)
    assert mean_speed_factor(50.0) == pytest.approx(0.9966873)


def test_the_first_element_worked_by_hand():
    # 30 m at 50‰ from 1.7 m/s, with 6 m of an 11.4 m switch, in still air at 25 °C.
    case = load_case("large-32")
    still = case.weather.replace(favourable=case.weather.favourable.replace(wind_mps=0))
    gravity = 9.81 / (1 + 0.42 * 4 / 85)
    factor = 0.9966873 - 0.0576191 * exp(-0.5710201 * 1.7)
    mean = factor * sqrt(1.7**2 + gravity * 30 * 49.5e-3)
    air = 17.8 * 1.36 * 8.5 * mean**2 / (298 * 85)
    switch_mm = (0.56 + 0.23 * 4.73) * 6 / 11.4 * mean**2
    end = sqrt(1.7**2 + 2e-3 * gravity * (30 * (49.5 - air) - switch_mm))

    result = hand_calculation(case.replace(weather=still))
    first = result.with_k[0]
    assert first.mean_speed_mps == pytest.approx(mean)
    assert (first.speed_mps, first.time_s) == pytest.approx((end, 60 / (1.7 + end)), abs=1e-4)
    assert result.without_k[0].mean_speed_mps == pytest.approx(mean / factor)


def test_it_is_exact_where_resistance_does_not_depend_on_speed():
    case = load_case("large-32").replace(coefficients={"air": 0, "switch": 0, "curve": 0})
    error = hand_calculation(case, "bad", "adverse").error_with_k
    assert (error.speed_mps, error.time_s) == pytest.approx((0, 0), abs=1e-6)


def test_the_errors_are_against_the_integrator():
    case = load_case("two-routes")
    result = hand_calculation(case, "bad", "adverse", route="easy")
    points = roll(case, "bad", "adverse", route="easy", at_m=result.ends_m).points
    for by_hand, error in (
        (result.with_k, result.error_with_k),
        (result.without_k, result.error_without_k),
    ):
        gaps_s = [abs(a.time_s - b.time_s) for a, b in zip(by_hand, points, strict=True)]
        assert error.time_s == pytest.approx(max(gaps_s), abs=1e-4)


def test_a_car_that_stops_ends_the_calculation():
    case = load_case("large-32").replace(runners={"bad": {"basic_resistance_npkn": 14}})
    result = hand_calculation(case, "bad", "adverse")
    # It stops in the switch zone, the sixth element.
    assert len(result.rolled) == len(result.with_k) == len(result.without_k) == 5


def test_an_unknown_runner_is_named():
    with pytest.raises(InputError, match="'god'"):
        hand_calculation(load_case("large-32"), "god")
