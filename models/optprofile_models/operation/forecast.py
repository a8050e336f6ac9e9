"""The controller's forecast of a cut's run.

A controller tries many brakings for each cut, so it works on a copy of the cut's way in which
every force is linear in v². No speed or time that is reported comes from it.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula, in_place
from optprofile_models.operation.way import DESCENT, GRADE, RETARDERS, Way, resistance_in_npkn
from optprofile_models.rolling.resistance import acceleration_mps2, travel_time_s
from optprofile_models.rolling.tables import Record, Table, fields

# The resistance is matched at two speeds: on the descent, and from the park position on.
_DESCENT_MPS, _TRACK_MPS = (3.5, 6.5), (1.2, 3.0)
# Over a step, v² becomes `kept` v² + `scale` (`net_mm` − braking). The cut is in the retarders
# from `first` to the one before `after`.
STEP = fields(kept=float, scale=float, net_mm=float, first=int, after=int)


class Forecast(NamedTuple):
    """`means` are the way's. Past a stop, `squares` of speed go on below 0 by what is lacking."""

    steps: Table
    means: Floats
    trace: Table
    squares: Floats


@formula
def lay_forecast(way: Way, trace: Table) -> Forecast:
    steps, gravity_mps2 = np.empty(len(trace) - 1, STEP), way.car.gravity_mps2
    for k in range(way.released, len(steps)):
        step, step_m = steps[k], way.at_m[k + 1] - way.at_m[k]
        slow, fast = _DESCENT_MPS if way.means[k, DESCENT] > 0.999 else _TRACK_MPS
        slow_npkn = resistance_in_npkn(way, k, 0, slow)
        per_square = (resistance_in_npkn(way, k, 0, fast) - slow_npkn) / (fast**2 - slow**2)
        half_lost = acceleration_mps2(gravity_mps2, per_square * step_m)
        step.kept = (1.0 - half_lost) / (1.0 + half_lost)
        step.scale = acceleration_mps2(gravity_mps2, 2.0) / (1.0 + half_lost)
        step.net_mm = (way.means[k, GRADE] + per_square * slow**2 - slow_npkn) * step_m
        step.first = step.after = 0
        for retarder in range(way.means.shape[1] - RETARDERS):
            if way.means[k, RETARDERS + retarder] > 1e-9:
                step.first, step.after = step.first if step.after else retarder, retarder + 1
    return Forecast(steps, way.means, trace.copy(), np.empty(len(trace)))


@in_place
def measure(forecast: Forecast, real: Table, last: int) -> None:
    """Tell the forecast how the cut has really run as far as a node."""
    for node in range(last + 1):
        forecast.trace[node], forecast.squares[node] = real[node], real[node].speed_mps ** 2


@in_place
def look_ahead(
    forecast: Forecast, first: int, last: int, error_npkn: float, braking_m: Floats
) -> None:
    """Fill `squares` from node `first`, which is known, to `last`. A stop is for ever.

    The cut is taken to have `error_npkn` more resistance than it has.
    """
    steps, means, trace, squares = forecast
    square, least = squares[first], inf
    for k in range(first, last):
        step, held_npkn = steps[k], error_npkn
        for retarder in range(step.first, step.after):
            held_npkn += braking_m[retarder] * means[k, RETARDERS + retarder]
        net_mm = step.net_mm - held_npkn * (trace[k + 1].start_m - trace[k].start_m)
        square = squares[k + 1] = step.kept * square + step.scale * net_mm
        least = min(least, square)
    if least <= 0.0:
        for k in range(first + 1, last):
            if squares[k] <= 0.0:
                squares[k + 1] = min(squares[k + 1], squares[k])


@in_place
def time_ahead(forecast: Forecast, first: int, last: int) -> None:
    """Fill the trace with the speeds and times of the last `look_ahead`."""
    speed_mps, time_s = forecast.trace[first].speed_mps, forecast.trace[first].time_s
    for k in range(first, last):
        ahead, before_mps = forecast.trace[k + 1], speed_mps
        speed_mps = sqrt(max(forecast.squares[k + 1], 0.0))
        time_s += travel_time_s(ahead.start_m - forecast.trace[k].start_m, before_mps, speed_mps)
        ahead.speed_mps, ahead.time_s = speed_mps, time_s if speed_mps > 0.0 else inf


@in_place
def energy_taken_m(forecast: Forecast, position: Record, braking_m: Floats) -> float:
    """What a position takes from the whole cut, from the step at which it acts."""
    taken_mm = 0.0
    for step in range(position.acts, position.leaves):
        step_m = forecast.trace[step + 1].start_m - forecast.trace[step].start_m
        for retarder in range(position.first, position.first + position.retarders):
            taken_mm += forecast.means[step, RETARDERS + retarder] * step_m * braking_m[retarder]
    return 0.001 * taken_mm
