"""The controller's forecast of a cut's run.

A controller tries dozens of brakings for each cut, so it works on a coarse copy of the cut's cells
in which every force is linear in v². No speed or time that is reported comes from it.
"""

from math import cos, inf, radians, sin, sqrt
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula, in_place
from optprofile_models.operation.pairs import TRACE
from optprofile_models.rolling.cells import row_before
from optprofile_models.rolling.grades import grade_at, stretch_end_m
from optprofile_models.rolling.integrator import Run
from optprofile_models.rolling.resistance import (
    acceleration_mps2,
    resistance_npkn,
    travel_time_s,
    wind_at,
)
from optprofile_models.rolling.tables import CELL, Record, Table, fields

_STEP_M = 12.0
# The resistance is matched at two speeds: on the descent, and from the park position on.
_DESCENT_MPS, _TRACK_MPS = (3.5, 6.5), (1.2, 3.0)
# From a node of the run to the next step's, v² becomes `kept` v² + `scale` (`net_mm` − braking).
STEP = fields(node=int, kept=float, scale=float, net_mm=float)


class Forecast(NamedTuple):
    """`held_mm` is what each retarder takes in each step for a metre of its braking."""

    steps: Table
    held_mm: Floats
    trace: Table


@formula
def lay_forecast(run: Run, kept_m: Floats, retarders: int) -> Forecast:
    """Merge the cells of a run. Steps start at the chainages `kept_m`, among others."""
    cells, end = run.cells, len(run.cells) - 1
    most = int((cells[end].start_m - cells[0].start_m) / _STEP_M) + len(kept_m) + 4
    steps, trace = np.empty(most, STEP), np.empty(most, TRACE)
    # The last row holds the resistances in the cell at hand.
    held_mm, mean, count, next_kept_m = np.zeros((most, retarders)), np.empty(1, CELL), 0, -inf
    steps[0].node = 0
    for node in range(end):
        cell, end_m = cells[node], cells[node + 1].start_m
        if cell.entered >= 0:
            held_mm[most - 1, cell.entered] += cell.entered_npkn
        if cell.left >= 0:
            held_mm[most - 1, cell.left] -= cell.left_npkn
        for retarder in range(retarders):
            held_mm[count, retarder] += held_mm[most - 1, retarder] * (end_m - cell.start_m)
        is_kept = end_m >= next_kept_m
        if is_kept:
            next_kept_m = cells[end].start_m
            for k in range(len(kept_m)):
                if end_m < kept_m[k] < next_kept_m:
                    next_kept_m = kept_m[k]
        step = steps[count]
        step_m = end_m - cells[step.node].start_m
        if step_m >= _STEP_M or (is_kept and step_m > 0.0):
            _average(cells[step.node : node + 2], mean[0])
            _linearise(run, mean[0], step_m, step)
            count += 1
            steps[count].node = node + 1
    for k in range(count + 1):
        row = trace[k]
        row.start_m, row.speed_mps, row.time_s = cells[steps[k].node].start_m, 0.0, inf
    return Forecast(steps[: count + 1], held_mm, trace[: count + 1])


@in_place
def _average(cells: Table, mean: Record) -> None:
    """Make `mean` one straight cell in place of all but the last of these."""
    length_m = cells[len(cells) - 1].start_m - cells[0].start_m
    heading_deg, per_square, turn_npkn, snow, descent = 0.0, 0.0, 0.0, 0.0, 0.0
    for k in range(len(cells) - 1):
        cell, cell_m = cells[k], cells[k + 1].start_m - cells[k].start_m
        share = cell_m / length_m
        heading_deg += share * (cell.heading_deg + cell.turn_deg_per_m * cell_m / 2)
        per_square += share * cell.turn_npkn_per_square
        turn_npkn += share * cell.turn_npkn
        snow, descent = snow + share * cell.snow, descent + share * cell.descent
    mean.start_m, mean.turn_deg_per_m = cells[0].start_m, 0.0
    mean.heading_cos, mean.heading_sin = cos(radians(heading_deg)), sin(radians(heading_deg))
    mean.turn_npkn_per_square, mean.turn_npkn = per_square, turn_npkn
    mean.snow, mean.descent = snow, descent


@in_place
def _linearise(run: Run, cell: Record, step_m: float, step: Record) -> None:
    car, grades, at_m, end_m = run.car, run.grades, cell.start_m, cell.start_m + step_m
    slow, fast = _DESCENT_MPS if cell.descent > 0.999 else _TRACK_MPS
    wind = wind_at(car, cell, at_m)
    slow_npkn = resistance_npkn(car, run.drag, cell, wind, slow)
    fast_npkn = resistance_npkn(car, run.drag, cell, wind, fast)
    per_square = (fast_npkn - slow_npkn) / (fast * fast - slow * slow)
    half_lost = acceleration_mps2(car.gravity_mps2, per_square * step_m)
    step.kept = (1.0 - half_lost) / (1.0 + half_lost)
    step.scale = acceleration_mps2(car.gravity_mps2, 2.0) / (1.0 + half_lost)
    step.net_mm, row = (per_square * slow * slow - slow_npkn) * step_m, row_before(grades, at_m)
    while at_m < end_m:
        to_m = min(stretch_end_m(grades, row), end_m)
        step.net_mm += grade_at(grades, row, (at_m + to_m) / 2) * (to_m - at_m)
        at_m, row = to_m, row + 1


@in_place
def measure(forecast: Forecast, real: Table, last: int) -> None:
    """Tell the forecast how the cut has really run as far as a step."""
    for step in range(last + 1):
        row, seen = forecast.trace[step], real[forecast.steps[step].node]
        row.speed_mps, row.time_s = seen.speed_mps, seen.time_s


@in_place
def look_ahead(
    forecast: Forecast, first: int, last: int, error_npkn: float, braking_m: Floats
) -> None:
    """Fill the trace from step `first`, which is known, to `last`. A stop is for ever.

    The cut is taken to have `error_npkn` more resistance than it has.
    """
    steps, held_mm, trace = forecast
    speed_mps, time_s = trace[first].speed_mps, trace[first].time_s
    square = speed_mps * speed_mps
    for k in range(first, last):
        step, ahead = steps[k], trace[k + 1]
        step_m = ahead.start_m - trace[k].start_m
        net_mm = step.net_mm - error_npkn * step_m
        for retarder in range(len(braking_m)):
            net_mm -= braking_m[retarder] * held_mm[k, retarder]
        square = step.kept * square + step.scale * net_mm
        if square > 0.0 and speed_mps > 0.0:
            time_s += travel_time_s(step_m, speed_mps, sqrt(square))
            speed_mps = sqrt(square)
        else:
            speed_mps, time_s = 0.0, inf
        ahead.speed_mps, ahead.time_s = speed_mps, time_s


@in_place
def energy_taken_m(forecast: Forecast, position: Record, braking_m: Floats) -> float:
    """What a position takes from the whole cut, from the step at which it acts."""
    taken_mm = 0.0
    for step in range(position.acts, position.leaves):
        for retarder in range(position.first, position.first + position.retarders):
            taken_mm += forecast.held_mm[step, retarder] * braking_m[retarder]
    return 0.001 * taken_mm
