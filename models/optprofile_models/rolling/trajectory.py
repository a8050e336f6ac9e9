"""One run of one car, sampled where the caller asks."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from optprofile_models.compiled import Floats
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.weather import Weather
from optprofile_models.rolling.integrator import (
    SPEED_MPS,
    STATE_COLUMNS,
    TIME_S,
    roll_cells,
    start_at_crest,
)
from optprofile_models.rolling.track import build_track, car_arrays, profile_arrays


@dataclass(frozen=True)
class Trajectory:
    """Speed and time at those of the asked chainages that the car reaches, in the order asked."""

    at_m: Floats
    speed_mps: Floats
    time_s: Floats
    stopped_at_m: float | None
    stopped_at_s: float | None


def roll_runner(
    case: Case,
    route: Route,
    runner: Runner,
    weather: Weather,
    at_m: ArrayLike,
    braking_m: Sequence[float] = (),
) -> Trajectory:
    """Roll a car over the case's profile, as far as the farthest of `at_m`.

    `braking_m` is the energy height taken by each retarder from the crest down; the retarders
    beyond its end stay open. Before the crest the car is pushed at the humping speed.
    """
    asked_m = np.atleast_1d(np.asarray(at_m, dtype=float))
    track = build_track(case, route, asked_m.tolist())
    removed_m = np.zeros(len(track.retarders))
    removed_m[: len(braking_m)] = braking_m
    nodes = track.nodes_at(asked_m)
    states = np.zeros((len(track.cells), STATE_COLUMNS))
    start_at_crest(states, case.humping_speed_mps)
    stop_m, stop_s = roll_cells(
        track.cells,
        *car_arrays(case, runner, weather),
        *profile_arrays(case.profile),
        removed_m,
        states,
        0,
        int(nodes.max()),
        case.humping_speed_mps,
    )
    time_s = states[nodes, TIME_S] + np.minimum(asked_m, 0.0) / case.humping_speed_mps
    reached = asked_m <= stop_m
    stop = (stop_m, stop_s) if stop_m < inf else (None, None)
    return Trajectory(asked_m[reached], states[nodes, SPEED_MPS][reached], time_s[reached], *stop)
