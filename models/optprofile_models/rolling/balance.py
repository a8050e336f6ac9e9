"""The energy balance of a run, stretch by stretch: what a hand calculation tabulates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from optprofile_models.compiled import Floats
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.rolling.car import runner_axles
from optprofile_models.rolling.cells import nodes_at
from optprofile_models.rolling.grades import case_shape, shape_drops_m
from optprofile_models.rolling.integrator import roll_on, set_braking
from optprofile_models.rolling.losses import loss_marks_m, losses_m
from optprofile_models.rolling.resistance import Resistances
from optprofile_models.rolling.trajectory import case_run, roll_runner

# Edges closer than this would give a row with no length to show.
_SHORTEST_M = 1e-4


@dataclass(frozen=True)
class Stretch:
    """The car's centre from one chainage to the next. Speed and time are those at the end.

    The drop, the losses and the braking are metres of energy height.
    """

    start_m: float
    end_m: float
    drop_m: float
    losses_m: Resistances
    braking_m: float
    speed_mps: float
    time_s: float


@dataclass(frozen=True)
class Balance:
    """A run from where it leaves the train. If it `stops`, its last stretch ends there."""

    gravity_mps2: float
    released_at_m: float
    speed_mps: float
    time_s: float
    stretches: tuple[Stretch, ...]
    stops: bool


def runner_drops_m(case: Case, route: Route, runner: Runner, at_m: ArrayLike) -> Floats:
    """The depth below the crest's break: of a point, or the mean under a real car's axles."""
    shape, axles = case_shape(case, route.name, on_axles=case.on_axles), runner_axles(case, runner)
    places_m = np.add.outer(np.array(at_m, dtype=float, ndmin=1), axles.places_m)
    return shape_drops_m(shape, places_m.ravel()).reshape(places_m.shape) @ axles.shares


def energy_balance(
    case: Case,
    route: Route,
    runner: Runner,
    weather: str,
    ends_m: Iterable[float],
    braking_m: Sequence[float] = (),
) -> Balance:
    """Each term is summed on its own along the integrator's run, so none is a remainder."""
    asked_m, pushed_mps = sorted(ends_m), case.humping_speed_mps
    whole = roll_runner(case, route, runner, weather, asked_m, braking_m)
    edges_m = [whole.released_at_m]
    last_m = asked_m[-1] if whole.stopped_at_m is None else whole.stopped_at_m
    for end_m in asked_m:
        if edges_m[-1] + _SHORTEST_M < end_m < last_m - _SHORTEST_M:
            edges_m.append(end_m)
    edges_m.append(max(last_m, edges_m[-1] + _SHORTEST_M))

    marks_m = loss_marks_m(edges_m)
    run = case_run(case, route, [runner], weather, marks_m, on_axles=case.on_axles)
    set_braking(run, np.array(braking_m, dtype=float))
    roll_on(run, 0, len(run.cells) - 1, pushed_mps)
    nodes, squares = nodes_at(run.cells, np.array(edges_m)), run.states["speed_mps"] ** 2
    speeds_mps, times_s = run.states["speed_mps"][nodes], run.states["time_s"][nodes]
    if whole.stopped_at_s is not None:
        speeds_mps[-1], times_s[-1] = 0.0, whole.stopped_at_s
    held_m = np.append(0.0, 0.001 * run.held_npkn[:-1] * np.diff(run.cells["start_m"]))
    columns = zip(
        edges_m[:-1],
        edges_m[1:],
        np.diff(runner_drops_m(case, route, runner, edges_m)).tolist(),
        losses_m(run, edges_m, np.sqrt((squares[:-1] + squares[1:]) / 2)),
        np.diff(np.cumsum(held_m)[nodes]).round(12).tolist(),
        speeds_mps[1:].tolist(),
        times_s[1:].tolist(),
        strict=True,
    )
    stretches = tuple(Stretch(*row) for row in columns)
    stops = whole.stopped_at_m is not None
    return Balance(
        run.car.gravity_mps2, edges_m[0], pushed_mps, float(times_s[0]), stretches, stops
    )
