"""The design bad runner, as the controller expects it behind every cut."""

from math import inf

import numpy as np

from optprofile_models.compiled import Floats, in_place
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import RouteLayout, retarder_share_m
from optprofile_models.operation.way import Ground
from optprofile_models.rolling.car import cut_axles, cut_constants, cut_drag
from optprofile_models.rolling.cells import nodes_at
from optprofile_models.rolling.clearing import crest_interval_s, stall_speed_mps
from optprofile_models.rolling.grades import Shape
from optprofile_models.rolling.integrator import roll_on, set_braking
from optprofile_models.rolling.resistance import energy_height_m, resistance_npkn
from optprofile_models.rolling.tables import Car, Table
from optprofile_models.rolling.trajectory import lay_run

# Cuts are compared at about their mean speed on the descent.
_COMPARED_AT_MPS = 4.5


@in_place
def rollability_npkn(car: Car, drag: Floats) -> float:
    """A cut's whole resistance on a straight descent: the more, the worse it rolls.

    The air is still, since a strong tail wind would make the lightest car the best runner.
    """
    return resistance_npkn(car, drag, Ground(0.0, 0.0, 0.0, 1.0), (0.0, 0.0), _COMPARED_AT_MPS)


class BadRunner:
    """The bad runner in one weather."""

    def __init__(self, case: Case, weather: str) -> None:
        self._case, cars = case, [case.runners.bad]
        self._axles, self._drag = cut_axles(cars), cut_drag(case, cars)
        self._car = cut_constants(case, cars, weather)

    @property
    def left_alone_npkn(self) -> float:
        """The `rollability_npkn` from which the descent brakes a cut for entry speeds only."""
        if self._case.robust.bad_runner_is_braked:
            return inf
        # The bad runner itself counts, whatever the rounding.
        return rollability_npkn(self._car, self._drag) - 1e-9

    def arrivals_s(self, layout: RouteLayout, plan: Table, shape: Shape) -> Floats:
        """When it reaches each separating element, after its front passed the crest."""
        bad, speed_mps = self._case.runners.bad, self._case.humping_speed_mps
        at_m = [each.occupied_m(bad.length_m, bad.wheelbase_m)[0] for each in layout.separating]
        marks_m = np.array([*at_m, layout.route.design_point_m])
        run = lay_run(plan, shape, *self._axles, self._car, self._drag, speed_mps, marks_m)
        nodes, last = nodes_at(run.cells, marks_m), len(run.cells) - 1
        stop_m, _ = roll_on(run, 0, last, speed_mps)
        if self._case.robust.bad_runner_is_braked and stop_m == inf:
            set_braking(run, self._braking_m(layout, run.states["speed_mps"][nodes[-1]]))
            stop_m, _ = roll_on(run, 0, last, speed_mps)
        times_s = run.states["time_s"][nodes[:-1]] + crest_interval_s(0.0, bad.length_m, speed_mps)
        return np.where(np.array(at_m) <= stop_m, times_s, inf)

    def _braking_m(self, layout: RouteLayout, arriving_mps: float) -> Floats:
        """What the car would have to spare at the design point, taken as late as may be."""
        has_m, needs_m = (
            energy_height_m(speed_mps, self._car.gravity_mps2)
            for speed_mps in (arriving_mps, stall_speed_mps(self._case.limits))
        )
        powers_m = np.array([r.type.power_m for r in layout.retarders if r.on_descent])
        behind_m = powers_m.sum() - powers_m.cumsum()
        braking_m: Floats = retarder_share_m(has_m - needs_m, behind_m, powers_m)
        return braking_m
