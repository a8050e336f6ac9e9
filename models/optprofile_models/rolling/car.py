"""A car, or a cut of coupled cars, as the integrator reads it."""

from collections.abc import Sequence
from math import cos, radians, sin
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.cars import DRAG_ANGLES_DEG, Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.laws import LAWS, Basic, basic_resistance
from optprofile_models.hump.traffic import MAX_CARS_PER_CUT
from optprofile_models.rolling.drag import drag_curve
from optprofile_models.rolling.resistance import GRAVITY_MPS2, air_factor, reduced_gravity_mps2
from optprofile_models.rolling.tables import Car, Table, fields

# Assumed: that of the common two-axle freight bogie of the 1520 mm gauge.
AXLE_SPACING_M = 1.85
# One car of a cut. Its resistances are the basic ones, as in `Car`.
VEHICLE = fields(
    mass_t=float,
    length_m=float,
    wheelbase_m=float,
    axles=int,
    basic_npkn=float,
    per_mps_npkn=float,
    on_descent_npkn=float,
)


class Axles(NamedTuple):
    """Each axle's place ahead of the middle, the first one first, and its share of the weight."""

    places_m: Floats
    shares: Floats


POINT = Axles(np.zeros(1), np.ones(1))


@formula
def axle_places_m(axles: int, wheelbase_m: float) -> Floats:
    """A car's axles ahead of its middle: half at each end, and an odd one in the middle."""
    spacing_m, places_m = min(AXLE_SPACING_M, wheelbase_m / (axles - 1)), np.empty(axles)
    places_m[axles // 2] = 0.0
    for k in range(axles // 2):
        places_m[k] = wheelbase_m / 2 - spacing_m * k
        places_m[axles - 1 - k] = -places_m[k]
    return places_m


@formula
def coupled_axles(cars: Table) -> Axles:
    front_m, mass_t, count = 0.0, 0.0, 0
    for k in range(len(cars)):
        front_m += cars[k].length_m / 2
        mass_t, count = mass_t + cars[k].mass_t, count + cars[k].axles
    places_m, shares, axle = np.empty(count), np.empty(count), 0
    for k in range(len(cars)):
        car = cars[k]
        own_m = axle_places_m(car.axles, car.wheelbase_m)
        for n in range(car.axles):
            places_m[axle + n] = front_m - car.length_m / 2 + own_m[n]
            shares[axle + n] = car.mass_t / car.axles / mass_t
        front_m, axle = front_m - car.length_m, axle + car.axles
    return Axles(places_m, shares)


@formula
def coupled_constants(cars: Table, tonne: Car, rotating_mass_t: float) -> Car:
    """The cars as one body, in the weather of `tonne_constants`."""
    mass_t, axles, basic, per_mps, on_descent = 0.0, 0, 0.0, 0.0, 0.0
    for k in range(len(cars)):
        car = cars[k]
        mass_t, axles = mass_t + car.mass_t, axles + car.axles
        basic += car.mass_t * car.basic_npkn
        per_mps += car.mass_t * car.per_mps_npkn
        on_descent += car.mass_t * car.on_descent_npkn
    return Car(
        gravity_mps2=reduced_gravity_mps2(mass_t, axles, rotating_mass_t),
        basic_npkn=basic / mass_t,
        per_mps_npkn=per_mps / mass_t,
        on_descent_npkn=on_descent / mass_t,
        snow_npkn=tonne.snow_npkn,
        air_factor=tonne.air_factor / mass_t,
        head_wind_mps=tonne.head_wind_mps,
        cross_wind_mps=tonne.cross_wind_mps,
        feels_cross_wind=tonne.feels_cross_wind,
    )


def vehicles(cars: Sequence[Runner], basics: Sequence[Basic] = ()) -> Table:
    """Without `basics`, the cars have no basic resistance."""
    if not 1 <= len(cars) <= MAX_CARS_PER_CUT:
        raise InputError(Message("A cut has 1 to {0} cars, not {1}.", MAX_CARS_PER_CUT, len(cars)))
    rows = zip(cars, basics or [Basic(0.0)] * len(cars), strict=True)
    return np.array([(c.mass_t, c.length_m, c.wheelbase_m, c.axles, *b) for c, b in rows], VEHICLE)


def cut_axles(cars: Sequence[Runner]) -> Axles:
    return coupled_axles(vehicles(cars))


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
    weather, tonne = case.named_weather(weather_name), tonne_constants(case, weather_name)
    basics = [basic_resistance(case.resistance_law, car, weather_name, weather) for car in cars]
    found = coupled_constants(vehicles(cars, basics), tonne, case.coefficients.rotating_mass_t)
    return Car(*map(float, found))


def tonne_constants(case: Case, weather_name: str) -> Car:
    """What a weather does to one tonne without wheels."""
    weather = case.named_weather(weather_name)
    return Car(
        gravity_mps2=GRAVITY_MPS2,
        basic_npkn=0.0,
        per_mps_npkn=0.0,
        on_descent_npkn=0.0,
        snow_npkn=weather.snow_npkn,
        air_factor=air_factor(case.coefficients.air, weather.temperature_c, 1.0),
        head_wind_mps=weather.wind_mps * cos(radians(weather.wind_from_deg)),
        cross_wind_mps=weather.wind_mps * sin(radians(weather.wind_from_deg)),
        feels_cross_wind=float(not LAWS[case.resistance_law].head_wind_only),
    )


def drag_area_curve(case: Case, car: Runner, *, leading: bool = True) -> Floats:
    """Cx times the area. The curves of a cut's cars add up to that of the cut."""
    body = case.body(car.body)
    cx_row = body.cx_leading if leading else body.cx_following or body.cx_leading
    if LAWS[case.resistance_law].head_wind_only:
        # Such a law knows a single car. One that follows keeps its shelter in a head wind.
        cx_row = (cx_row[0] / (body.cx_leading[0] or 1.0),) * len(DRAG_ANGLES_DEG)
    return body.area_m2 * drag_curve(cx_row)


def cut_drags(case: Case, cars: Sequence[Runner]) -> Floats:
    """The curve of the first car, of the first two, and so on."""
    curves = [drag_area_curve(case, car, leading=k == 0) for k, car in enumerate(cars)]
    return np.cumsum(curves, axis=0)


def cut_drag(case: Case, cars: Sequence[Runner]) -> Floats:
    whole: Floats = cut_drags(case, cars)[-1]
    return whole
