"""The longest cut that a hump can brake to coupling speed: Kutsenko's formula, and by rolling."""

from collections.abc import Sequence
from math import sqrt
from typing import Literal, NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, kernel
from optprofile_models.hump.case import Case
from optprofile_models.rolling.cut import build_ground, cut_arrays
from optprofile_models.rolling.cut_cells import (
    CutRun,
    lay_cut,
    push_over_crest,
    roll_on,
    set_braking,
)
from optprofile_models.rolling.integrator import SPEED_MPS, TIME_S

# Kutsenko's constants, his gravity among them.
COUPLING_MPS, _POWER_FACTOR, _GRAVITY_MPS2 = 1.38, 0.67, 9.8
# Retarders that would stop a cut are eased, so that it keeps this pace.
_CREEP_MPS = 0.1
Cause = Literal["braking_power", "still_pushed"]


def unbraked_speed_mps(drop_m: float, humping_speed_mps: float) -> float:
    """The speed that Kutsenko's formula has a cut gain. It adds speeds, not energies."""
    return humping_speed_mps + sqrt(2 * _GRAVITY_MPS2 * drop_m)


def kutsenko_cars(
    length_m: float, power_m: float, drop_m: float, humping_speed_mps: float
) -> float:
    """Not rounded. It is empirical, and holds only above `COUPLING_MPS` of unbraked speed."""
    excess = unbraked_speed_mps(drop_m, humping_speed_mps) ** 2 - COUPLING_MPS**2
    return 2 * power_m * _POWER_FACTOR * length_m / excess


class RolledLimit(NamedTuple):
    """The longest cut, and the route and the cause that rule out one car more."""

    cars: int
    route: str | None
    cause: Cause | None


def longest_rolled_cut(case: Case, standing_m: Sequence[float], most_cars: int) -> RolledLimit:
    """Every cut of good runners up to this one can roll free and be braked to coupling speed.

    `standing_m` is where it meets the standing cars on each route. The weather is the favourable
    one, and every retarder brakes as hard as it can.
    """
    good, humping_mps = case.runners.good, case.humping_speed_mps
    grounds = [build_ground(case, route) for route in case.routes]
    powers_m = [np.array([r.type.power_m for r in case.retarders_on(way)]) for way in case.routes]
    for cars in range(1, most_cars + 1):
        cut = cut_arrays(case, [good] * cars, case.weather.favourable)
        last_axle_m = cut.axles_m[-1]
        for k, route in enumerate(case.routes):
            meets_m = standing_m[k] - cars * good.length_m / 2
            if meets_m <= -last_axle_m:
                return RolledLimit(cars - 1, route.name, "still_pushed")
            run = lay_cut(grounds[k], cut.axles_m, cut.shares, np.array([meets_m]))
            released = push_over_crest(run, cut.car, cut.curve, humping_mps, last_axle_m)
            set_braking(run, powers_m[k])
            if _slowest_mps(run, cut.car, cut.curve, released, -last_axle_m) > COUPLING_MPS:
                # A cut that has only just left the train had no room to be braked.
                has_room = meets_m > good.length_m - last_axle_m or cars == 1
                cause: Cause = "braking_power" if has_room else "still_pushed"
                return RolledLimit(cars - 1, route.name, cause)
    return RolledLimit(most_cars, None, None)


@kernel
def _slowest_mps(run: CutRun, car: Floats, curve: Floats, released: int, clear_m: float) -> float:
    """The speed at the run's end. The train pushes the cut on until its middle is at `clear_m`."""
    states, humping_mps = run.states, run.states[released, SPEED_MPS]
    for node in range(released + 1, len(states)):
        roll_on(run, car, curve, node - 1, node)
        least_mps = humping_mps if run.nodes_m[node] <= clear_m else _CREEP_MPS
        states[node, SPEED_MPS], states[node, TIME_S] = max(states[node, SPEED_MPS], least_mps), 0.0
    speed_mps: float = states[-1, SPEED_MPS]
    return speed_mps
