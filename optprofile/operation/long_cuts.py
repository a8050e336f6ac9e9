"""The longest cut that can be braked to coupling speed."""

from dataclasses import dataclass, replace
from math import floor
from numbers import Real
from typing import Literal

import numpy as np

from optprofile.checks.solving import checked
from optprofile_models.errors import InputError, Message, fixed_text
from optprofile_models.hump.case import MAX_HEIGHT_M, MAX_HUMPING_SPEED_MPS, Case
from optprofile_models.hump.fields import MAX_CHAINAGE_M
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.traffic import MAX_CARS_PER_CUT, Traffic
from optprofile_models.operation.longest_cut import (
    KUTSENKO_COUPLING_MPS,
    kutsenko_cars,
    kutsenko_power_m,
    longest_rolled_cut,
    unbraked_speed_mps,
)
from optprofile_models.rolling.grades import case_shape, shape_drops_m

_MAX_POWER_M = 100.0
# 41.76 m holds three cars of 13.92 m, whatever the last binary digit says.
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class CutLength:
    """`exact` is Kutsenko's formula; `cars` is that rounded down, and no more than `fitting_cars`.

    The fields from `name` on need a case. `route` gave the formula its inputs, and `rolled_route`
    is where one car more than `rolled_cars` leaves the park position too fast. `rolled_limit` is
    "none" if a whole train can be braked as one cut.
    """

    cars: int
    exact: float
    length_m: float
    power_m: float
    drop_m: float
    humping_speed_mps: float
    free_length_m: float | None
    car_length_m: float
    fitting_cars: int | None
    name: str | None = None
    reconstruction: bool = False
    route: str | None = None
    rolled_cars: int | None = None
    rolled_route: str | None = None
    rolled_limit: Literal["braking_power", "free_length", "none"] | None = None


def cut_length(
    case: Case | None = None,
    *,
    length_m: float | None = None,
    power_m: float | None = None,
    drop_m: float | None = None,
    humping_speed_mps: float | None = None,
    free_length_m: float | None = None,
) -> CutLength:
    """Find the longest cut that can be braked to coupling speed.

    Give a case, or the four figures of Kutsenko's formula. A case is also judged by rolling cuts
    on their axles, whatever its `rolling`.

    Args:
        case: The hump.
        length_m: From the crest to the end of the park position, in metres.
        power_m: All braking power on the route, in metres of energy height.
        drop_m: The drop over that length, in metres.
        humping_speed_mps: The humping speed in m/s. With a case, it replaces the case's.
        free_length_m: The free track between the park position and the standing cars, in metres.

    Returns:
        The number of cars by the formula and by rolling, and what limits them.

    Example:
        >>> import optprofile
        >>> found = optprofile.cut_length(
        ...     length_m=432.65, power_m=5.85, drop_m=4.33, humping_speed_mps=1.4
        ... )
        >>> found.cars, round(found.exact, 2)
        (30, 30.63)
    """
    figures = {"length_m": length_m, "power_m": power_m, "drop_m": drop_m}
    if case is not None:
        if given := [name for name, value in figures.items() if value is not None]:
            problem = Message("Give a case or {0}, not both: a case has its own.", _flags(given))
            raise InputError(problem)
        case = checked(case)
        if humping_speed_mps is not None:
            case = case.replace(humping_speed_mps=humping_speed_mps)
        return _of_case(case, free_length_m)
    if length_m is None or power_m is None or drop_m is None or humping_speed_mps is None:
        figures["humping_speed_mps"] = humping_speed_mps
        lacking = [name for name, value in figures.items() if value is None]
        raise InputError(Message("Without a case, the formula also needs {0}.", _flags(lacking)))
    car_length_m = Traffic().car_length_m
    return _by_formula(length_m, power_m, drop_m, humping_speed_mps, free_length_m, car_length_m)


def _flags(names: list[str]) -> str:
    return ", ".join(f"--{name.replace('_', '-')}" for name in names)


def _check(what: str, value: float, most: float, unit: str, *, may_be_zero: bool = False) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and (0 < value <= most or (may_be_zero and value == 0))):
        least = Message("from 0 to") if may_be_zero else Message("above 0 and at most")
        problem = Message(
            "{0} must be {1} {2:g} {3}, not {4!r}.", what, least, most, fixed_text(unit), value
        )
        raise InputError(problem)


def _by_formula(
    length_m: float,
    power_m: float,
    drop_m: float,
    speed_mps: float,
    free_length_m: float | None,
    car_length_m: float,
) -> CutLength:
    _check(Message("The length to the end of the park position"), length_m, MAX_CHAINAGE_M, "m")
    _check(Message("The braking power"), power_m, _MAX_POWER_M, "m")
    _check(Message("The drop to the park position"), drop_m, MAX_HEIGHT_M, "m")
    _check(Message("The humping speed"), speed_mps, MAX_HUMPING_SPEED_MPS, "m/s")
    if drop_m >= length_m:
        raise InputError(
            Message("A drop of {0:g} m in {1:g} m is no hump. Are they swapped?", drop_m, length_m)
        )
    if (unbraked_mps := unbraked_speed_mps(drop_m, speed_mps)) <= KUTSENKO_COUPLING_MPS:
        problem = Message(
            "The formula means nothing here: a cut gains only {0:.2f} m/s, which is "
            "not above the coupling speed of {1} m/s, so there is nothing to brake.",
            unbraked_mps,
            KUTSENKO_COUPLING_MPS,
        )
        raise InputError(problem)
    exact, fitting = kutsenko_cars(length_m, power_m, drop_m, speed_mps), None
    cars = floor(exact + _ROUNDING)
    if free_length_m is not None:
        _check(Message("The free length"), free_length_m, MAX_CHAINAGE_M, "m", may_be_zero=True)
        fitting = floor(free_length_m / car_length_m + _ROUNDING)
        cars = min(cars, fitting)
    return CutLength(
        cars=cars,
        exact=exact,
        length_m=length_m,
        power_m=power_m,
        drop_m=drop_m,
        humping_speed_mps=speed_mps,
        free_length_m=free_length_m,
        car_length_m=car_length_m,
        fitting_cars=fitting,
    )


def _of_case(case: Case, free_length_m: float | None) -> CutLength:
    layouts = route_layouts(case).values()
    ends_m = [round(layout.park[-1].end_m, 9) for layout in layouts]
    powers_m = [round(kutsenko_power_m(layout), 9) for layout in layouts]
    # Of routes that are equally short, the weakest.
    length_m, power_m, nearest = min(zip(ends_m, powers_m, range(len(ends_m)), strict=True))
    shape = case_shape(case, case.routes[nearest].name, on_axles=False)
    drop_m = round(float(shape_drops_m(shape, np.array([length_m]))[0]), 9)
    speed_mps, car_length_m = case.humping_speed_mps, case.runners.good.length_m
    found = _by_formula(length_m, power_m, drop_m, speed_mps, free_length_m, car_length_m)

    # No cut is longer than its train.
    fits, train_cars = found.fitting_cars, min(case.traffic.cars_per_train, MAX_CARS_PER_CUT)
    cars, too_fast_on = longest_rolled_cut(
        case, train_cars if fits is None else min(fits, train_cars)
    )
    return replace(
        found,
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        route=case.routes[nearest].name,
        rolled_cars=cars,
        rolled_route=too_fast_on,
        rolled_limit="braking_power" if too_fast_on else "free_length" if cars == fits else "none",
    )
