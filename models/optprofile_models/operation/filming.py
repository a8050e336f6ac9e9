"""How each cut of some simulated trains has moved, for playing them back."""

from math import inf
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.operation.humping import Film, hump_trains
from optprofile_models.operation.pairs import TRACE
from optprofile_models.operation.trains import Trains
from optprofile_models.operation.yard import Yard
from optprofile_models.rolling.tables import Record, Table

_ROWS = 600


class FilmedCut(NamedTuple):
    """A cut's middle on its train's clock, until it couples or stops. Before that it is pushed.

    `route` is its place among the case's routes, and `braking_m` is by retarder of that route.
    """

    route: int
    time_s: Floats
    at_m: Floats
    speed_mps: Floats
    braking_m: Floats


def film_train(case: Case, yard: Yard, trains: Trains) -> tuple[Table, list[FilmedCut]]:
    """`hump_trains`, with each cut's motion."""
    cuts, retarders = len(trains.track), [len(case.retarders_on(route)) for route in case.routes]
    film = Film(np.empty((cuts, _ROWS), TRACE), np.zeros((cuts, max(retarders))))
    outcomes = hump_trains(case, yard, trains, film)
    routes = yard.route_of_track[trains.track].tolist()
    return outcomes, [
        FilmedCut(route, *_motion(trace, outcome), braking_m[: retarders[route]])
        for route, outcome, trace, braking_m in zip(routes, outcomes, *film, strict=True)
    ]


def _motion(trace: Table, outcome: Record) -> tuple[Floats, Floats, Floats]:
    rows = trace[trace["time_s"] < inf]
    if outcome["stop_m"] < inf:
        stop = np.array([(outcome["stop_m"], 0.0, outcome["stop_s"])], TRACE)
        rows = np.concatenate([rows, stop], dtype=TRACE)
    rows = rows[np.unique(rows["start_m"].round(3), return_index=True)[1]]
    return outcome["crest_s"] + rows["time_s"], rows["start_m"], rows["speed_mps"]
