"""The longest cut that a hump can brake to coupling speed: Kutsenko's formula, and by rolling."""

from math import sqrt

import numpy as np

from optprofile_models.compiled import kernel
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import RouteLayout, route_layouts
from optprofile_models.hump.retarders import GIVEN, RETARDER_KEYS
from optprofile_models.hump.traffic import MAX_COUPLING_MPS
from optprofile_models.rolling.car import cut_axles, cut_constants, cut_drag
from optprofile_models.rolling.cells import route_plan
from optprofile_models.rolling.grades import case_shape
from optprofile_models.rolling.integrator import Run, roll_on, set_braking
from optprofile_models.rolling.trajectory import lay_run

# Kutsenko's constants as he prints them. They serve his formula alone.
KUTSENKO_COUPLING_MPS, _POWER_FACTOR, _GRAVITY_MPS2 = 1.38, 0.67, 9.8
# What his formula counts for a skate. A real one takes far less.
KUTSENKO_SKATE_M = 4.4
# Retarders that would stop a cut are eased, so that it keeps this pace.
_CREEP_MPS = 0.1


def unbraked_speed_mps(drop_m: float, humping_speed_mps: float) -> float:
    """The speed that Kutsenko's formula has a cut gain. It adds speeds, not energies."""
    return humping_speed_mps + sqrt(2 * _GRAVITY_MPS2 * drop_m)


def kutsenko_cars(
    length_m: float, power_m: float, drop_m: float, humping_speed_mps: float
) -> float:
    """Not rounded. It is empirical, and holds only where a cut gains more than coupling speed."""
    excess = unbraked_speed_mps(drop_m, humping_speed_mps) ** 2 - KUTSENKO_COUPLING_MPS**2
    return 2 * power_m * _POWER_FACTOR * length_m / excess


def kutsenko_power_m(layout: RouteLayout) -> float:
    """All braking power on a route, with his own figure for a skate unless the case gives one."""
    power = RETARDER_KEYS.index("power_m")
    return sum(
        KUTSENKO_SKATE_M if r.is_skate and r.type.sources[power] != GIVEN else r.type.power_m
        for r in layout.retarders
    )


def longest_rolled_cut(case: Case, most_cars: int) -> tuple[int, str | None]:
    """The longest cut, and the route on which one car more is too fast, if any is.

    Every cut of good runners up to this one can leave the park position at coupling speed. The
    weather is the favourable one, and every retarder brakes as hard as it can.
    """
    speed_mps = case.humping_speed_mps
    ways = [
        (layout, route_plan(case, layout.route), case_shape(case, name, on_axles=True))
        for name, layout in route_layouts(case).items()
    ]
    for count in range(1, most_cars + 1):
        cars = [case.runners.good] * count
        axles, car = cut_axles(cars), cut_constants(case, cars, "favourable")
        drag, tail_m = cut_drag(case, cars), -axles.places_m[-1]
        for layout, plan, shape in ways:
            marks_m = np.array([tail_m, layout.park[-1].end_m + tail_m])
            run = lay_run(plan, shape, *axles, car, drag, speed_mps, marks_m)
            set_braking(run, np.array([r.type.power_m for r in layout.retarders]))
            if _slowest_exit_mps(run, tail_m) > MAX_COUPLING_MPS:
                return count - 1, layout.route.name
    return most_cars, None


@kernel
def _slowest_exit_mps(run: Run, over_crest_m: float) -> float:
    """The speed at the run's end. The train keeps up with the cut until it is over the crest."""
    speed_mps: float = run.states[0].speed_mps
    pushed_mps = speed_mps
    for node in range(1, len(run.cells)):
        roll_on(run, node - 1, node, speed_mps)
        least_mps = pushed_mps if run.cells[node].start_m <= over_crest_m else _CREEP_MPS
        speed_mps = max(run.states[node].speed_mps, least_mps)
    return speed_mps
