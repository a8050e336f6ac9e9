"""A car, or a cut of coupled cars, as the integrator reads it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import cos, radians, sin

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError
from optprofile_models.hump.cars import DRAG_ANGLES_DEG, Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.laws import LAWS, Basic, basic_resistance
from optprofile_models.hump.traffic import MAX_CARS_PER_CUT
from optprofile_models.rolling.drag import drag_curve
from optprofile_models.rolling.resistance import air_factor, reduced_gravity_mps2
from optprofile_models.rolling.tables import Car

# Assumed: that of the common two-axle freight bogie of the 1520 mm gauge.
AXLE_SPACING_M = 1.85


@dataclass(frozen=True)
class Axles:
    """Each axle's place ahead of the middle, the first one first, and its share of the weight."""

    places_m: Floats
    shares: Floats


POINT = Axles(np.zeros(1), np.ones(1))


def axle_places_m(axles: int, wheelbase_m: float) -> Floats:
    """A car's axles ahead of its middle: half at each end, and an odd one in the middle."""
    spacing_m = min(AXLE_SPACING_M, wheelbase_m / (axles - 1))
    front_m = wheelbase_m / 2 - spacing_m * np.arange(axles // 2)
    return np.concatenate([front_m, np.zeros(axles % 2), -front_m[::-1]])


def cut_axles(cars: Sequence[Runner]) -> Axles:
    if not 1 <= len(cars) <= MAX_CARS_PER_CUT:
        raise InputError(f"A cut has 1 to {MAX_CARS_PER_CUT} cars, not {len(cars)}.")
    lengths_m, masses_t = np.array([(car.length_m, car.mass_t) for car in cars]).T
    middles_m = lengths_m.sum() / 2 - lengths_m.cumsum() + lengths_m / 2
    counts = np.array([car.axles for car in cars])
    places_m = np.concatenate([axle_places_m(car.axles, car.wheelbase_m) for car in cars])
    return Axles(
        places_m + np.repeat(middles_m, counts),
        np.repeat(masses_t / counts / masses_t.sum(), counts),
    )


def runner_axles(case: Case, runner: Runner) -> Axles:
    return cut_axles([runner]) if case.on_axles else POINT


def runner_reach_m(case: Case, runner: Runner) -> float:
    """How far ahead of its centre a runner enters a retarder, and behind it leaves one."""
    return runner.wheelbase_m / 2 if case.on_axles else 0.0


def runner_gravity_mps2(case: Case, runner: Runner) -> float:
    rotating_mass_t = case.coefficients.rotating_mass_t
    return float(reduced_gravity_mps2(runner.mass_t, runner.axles, rotating_mass_t))


def cut_constants(case: Case, cars: Sequence[Runner], weather_name: str) -> Car:
    """Coupled cars in one of the case's weathers."""
    weather, given, law = case.named_weather(weather_name), case.coefficients, case.resistance_law
    mass_t, axles = sum(car.mass_t for car in cars), sum(car.axles for car in cars)
    basics = [basic_resistance(law, car, weather_name, weather) for car in cars]
    basic = Basic(*(np.array([car.mass_t / mass_t for car in cars]) @ basics).tolist())
    return Car(
        gravity_mps2=reduced_gravity_mps2(mass_t, axles, given.rotating_mass_t),
        basic_npkn=basic.constant_npkn,
        per_mps_npkn=basic.per_mps_npkn,
        on_descent_npkn=basic.on_descent_npkn,
        snow_npkn=weather.snow_npkn,
        air_factor=air_factor(given.air, weather.temperature_c, mass_t),
        head_wind_mps=weather.wind_mps * cos(radians(weather.wind_from_deg)),
        cross_wind_mps=weather.wind_mps * sin(radians(weather.wind_from_deg)),
        feels_cross_wind=float(not LAWS[law].head_wind_only),
    )


def drag_area_curve(case: Case, car: Runner, *, leading: bool = True) -> Floats:
    """Cx times the area. The curves of a cut's cars add up to that of the cut."""
    body = case.body(car.body)
    cx_row = body.cx_leading if leading else body.cx_following or body.cx_leading
    if LAWS[case.resistance_law].head_wind_only:
        # Such a law knows a single car. One that follows keeps its shelter in a head wind.
        cx_row = (cx_row[0] / (body.cx_leading[0] or 1.0),) * len(DRAG_ANGLES_DEG)
    return body.area_m2 * drag_curve(cx_row)


def cut_drag(case: Case, cars: Sequence[Runner]) -> Floats:
    curves = [drag_area_curve(case, car, leading=k == 0) for k, car in enumerate(cars)]
    return sum(curves[1:], curves[0])
