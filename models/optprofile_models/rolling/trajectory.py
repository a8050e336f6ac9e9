"""One run of a car or a cut, sampled where the caller asks."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from optprofile_models.compiled import Floats, kernel
from optprofile_models.errors import InputError
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.rolling.car import POINT, Axles, cut_axles, cut_constants, cut_drag
from optprofile_models.rolling.cells import mean_cells, nodes_at, route_plan
from optprofile_models.rolling.grades import Shape, case_shape, mean_grades
from optprofile_models.rolling.integrator import (
    Run,
    earliest_release_m,
    latest_release_m,
    roll_on,
    set_braking,
    start_run,
)
from optprofile_models.rolling.tables import Car, Table


@dataclass(frozen=True)
class Trajectory:
    """Speed and time at those of the asked chainages that the middle reaches, in their order."""

    at_m: Floats
    speed_mps: Floats
    time_s: Floats
    released_at_m: float
    stopped_at_m: float | None
    stopped_at_s: float | None


@kernel
def lay_run(
    plan: Table,
    shape: Shape,
    axles_m: Floats,
    shares: Floats,
    car: Car,
    drag: Floats,
    speed_mps: float,
    marks_m: Floats,
) -> Run:
    """A run that is ready to roll as far as the farthest of `marks_m`, each of which is a node."""
    grades, latest_m = mean_grades(shape, axles_m, shares), latest_release_m(shape, axles_m)
    earliest_m = earliest_release_m(shape, axles_m)
    all_marks_m = np.empty(len(marks_m) + 2)
    for k in range(len(marks_m)):
        all_marks_m[k] = marks_m[k]
    all_marks_m[-2], all_marks_m[-1] = earliest_m, latest_m
    cells = mean_cells(plan, axles_m, shares, all_marks_m)
    return start_run(cells, grades, car, drag, speed_mps, earliest_m, latest_m)


def case_run(
    case: Case,
    route: Route,
    cars: Sequence[Runner],
    weather: str,
    marks_m: ArrayLike,
    *,
    on_axles: bool,
    shape: Shape | None = None,
) -> Run:
    """`lay_run` for a case. `shape` takes the place of its profile."""
    axles: Axles = cut_axles(cars) if on_axles else POINT
    return lay_run(
        route_plan(case, route),
        shape or case_shape(case, route.name, on_axles=on_axles),
        axles.places_m,
        axles.shares,
        cut_constants(case, cars, weather),
        cut_drag(case, cars),
        case.humping_speed_mps,
        np.array(marks_m, dtype=float, ndmin=1),
    )


def roll_cut(
    case: Case,
    route: Route,
    cars: Sequence[Runner],
    weather: str,
    at_m: ArrayLike,
    braking_m: Sequence[float] = (),
    *,
    on_axles: bool = True,
    shape: Shape | None = None,
) -> Trajectory:
    """Roll coupled cars, the leading one first, as far as the farthest of `at_m`.

    `braking_m` is the energy height that each retarder, from the crest down, takes from the axles
    that pass it once the cut has left the train. The retarders beyond its end stay open.
    """
    asked_m, removed_m = np.array(at_m, dtype=float, ndmin=1), np.array(braking_m, dtype=float)
    if not (asked_m.size and np.isfinite(asked_m).all() and np.isfinite(removed_m).all()):
        raise InputError("A run needs at least one chainage, and finite numbers throughout.")
    run = case_run(case, route, cars, weather, asked_m, on_axles=on_axles, shape=shape)
    set_braking(run, removed_m)
    last_node = int(nodes_at(run.cells, asked_m).max())
    stop_m, stop_s = roll_on(run, 0, last_node, case.humping_speed_mps)
    reached_m = asked_m[asked_m <= stop_m]
    states = run.states[nodes_at(run.cells, reached_m)]
    stop = (stop_m, stop_s) if stop_m < inf else (None, None)
    return Trajectory(reached_m, states["speed_mps"], states["time_s"], run.released_m, *stop)


def roll_runner(
    case: Case,
    route: Route,
    runner: Runner,
    weather: str,
    at_m: ArrayLike,
    braking_m: Sequence[float] = (),
) -> Trajectory:
    """Roll one car as the case says: as a point, or on its axles."""
    return roll_cut(case, route, [runner], weather, at_m, braking_m, on_axles=case.on_axles)
