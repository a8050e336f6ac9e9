"""The controller's forecast of a cut's run.

A controller tries dozens of brakings for each cut, so it works on a coarse copy of the cut's cells
in which every force is linear in v². Nothing that is reported comes from it.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints, formula
from optprofile_models.rolling.cut_cells import CutRun
from optprofile_models.rolling.integrator import SPEED_MPS, TIME_S, air_npkn
from optprofile_models.rolling.resistance import (
    acceleration_mps2,
    brake_resistance_npkn,
    travel_time_s,
    wind_parts_mps,
)
from optprofile_models.rolling.track import (
    AIR_FACTOR,
    GRAVITY,
    HEADING_DEG,
    LOSS_FACTOR_PER_M,
    RETARDER,
    RETARDER_LENGTH_M,
    SNOW,
    SNOW_NPKN,
    WIND_FROM_DEG,
    WIND_MPS,
)

_STEP_M = 12.0
# The air's resistance is matched at two speeds: on the descent, and from the park position on.
_DESCENT_MPS, _TRACK_MPS = (3.5, 6.5), (1.2, 3.0)
# Columns of a step. Over it, v² becomes `_KEPT` v² + `_SCALE` (`_DROP_MM` − the losses in mm).
# From `_HELD` on stand the millimetres that each retarder takes for a metre of its braking.
_KEPT, _SCALE, _DROP_MM, _HELD = range(4)


class Forecast(NamedTuple):
    """`run_nodes` are the nodes of the cut's run that the forecast keeps."""

    run_nodes: Ints
    nodes_m: Floats
    steps: Floats
    states: Floats


@formula
def lay_forecast(
    run: CutRun, car: Floats, curve: Floats, kept: Ints, retarders: int, park_m: float
) -> Forecast:
    """Merge the cells of an unbraked run. The nodes in `kept` stay, and so do the two ends."""
    nodes_m, cells, ground = run.nodes_m, run.cells, run.ground
    stays = np.zeros(len(nodes_m), np.bool_)
    for node in kept:
        stays[node] = True
    stays[-1] = True
    run_nodes = np.zeros(len(nodes_m), np.int64)
    steps = np.zeros((int((nodes_m[-1] - nodes_m[0]) / _STEP_M) + len(kept) + 2, _HELD + retarders))
    held_npkn = np.zeros(retarders)
    count, drop_mm, loss, heading_deg_m = 0, 0.0, 0.0, 0.0
    for node in range(len(nodes_m) - 1):
        for row, sign in ((run.rows[node] - 1, -1.0), (run.rows[node], 1.0)):
            if ground[row, RETARDER] >= 0:
                per_m = brake_resistance_npkn(1.0, ground[row, RETARDER_LENGTH_M])
                held_npkn[int(ground[row, RETARDER])] += sign * run.weights[node] * per_m
        cell_m = nodes_m[node + 1] - nodes_m[node]
        for retarder in range(retarders):
            steps[count, _HELD + retarder] += held_npkn[retarder] * cell_m
        drop_mm += (run.net_permille[node] - car[SNOW_NPKN] * cells[node, SNOW]) * cell_m
        loss += cells[node, LOSS_FACTOR_PER_M] * cell_m
        heading_deg_m += cells[node, HEADING_DEG] * cell_m
        step_m = nodes_m[node + 1] - nodes_m[run_nodes[count]]
        if step_m >= _STEP_M or stays[node + 1]:
            speeds_mps = _DESCENT_MPS if nodes_m[node] < park_m else _TRACK_MPS
            still, per_square = _air_line(car, curve, heading_deg_m / max(step_m, 1e-9), speeds_mps)
            half_lost = acceleration_mps2(car[GRAVITY], loss + per_square * step_m)
            steps[count, _KEPT] = (1.0 - half_lost) / (1.0 + half_lost)
            steps[count, _SCALE] = acceleration_mps2(car[GRAVITY], 2.0) / (1.0 + half_lost)
            steps[count, _DROP_MM] = drop_mm - still * step_m
            count, drop_mm, loss, heading_deg_m = count + 1, 0.0, 0.0, 0.0
            run_nodes[count] = node + 1
    coarse_m = np.empty(count + 1)
    for step in range(count + 1):
        coarse_m[step] = nodes_m[run_nodes[step]]
    return Forecast(run_nodes[: count + 1], coarse_m, steps, np.empty((count + 1, 2)))


@formula
def _air_line(
    car: Floats, curve: Floats, heading_deg: float, speeds_mps: tuple[float, float]
) -> tuple[float, float]:
    """The air's resistance as a constant and a factor of v²."""
    head, cross = wind_parts_mps(car[WIND_MPS], car[WIND_FROM_DEG], heading_deg)
    slow, fast = speeds_mps
    slow_npkn = air_npkn(car[AIR_FACTOR], curve, slow, head, cross)
    fast_npkn = air_npkn(car[AIR_FACTOR], curve, fast, head, cross)
    per_square = (fast_npkn - slow_npkn) / (fast**2 - slow**2)
    return slow_npkn - per_square * slow**2, per_square


@formula
def measure(forecast: Forecast, run: CutRun, node: int) -> None:
    """Tell the forecast how the cut has really run as far as a node."""
    for step in range(len(forecast.run_nodes)):
        run_node = forecast.run_nodes[step]
        if run_node <= node:
            forecast.states[step, SPEED_MPS] = run.states[run_node, SPEED_MPS]
            forecast.states[step, TIME_S] = run.states[run_node, TIME_S]


@formula
def look_ahead(
    forecast: Forecast, first: int, last: int, resistance_npkn: float, braking_m: Floats
) -> None:
    """Fill the states from node `first`, which is known, to `last`. A stop is for ever."""
    nodes_m, steps, states = forecast.nodes_m, forecast.steps, forecast.states
    speed_mps, time_s = states[first, SPEED_MPS], states[first, TIME_S]
    square = speed_mps**2
    for step in range(first, last):
        step_m = nodes_m[step + 1] - nodes_m[step]
        lost_mm = resistance_npkn * step_m
        for retarder in range(len(braking_m)):
            lost_mm += braking_m[retarder] * steps[step, _HELD + retarder]
        square = steps[step, _KEPT] * square + steps[step, _SCALE] * (
            steps[step, _DROP_MM] - lost_mm
        )
        if square > 0.0 and speed_mps > 0.0:
            time_s += travel_time_s(step_m, speed_mps, sqrt(square))
            speed_mps = sqrt(square)
        else:
            speed_mps, time_s = 0.0, inf
        states[step + 1, SPEED_MPS], states[step + 1, TIME_S] = speed_mps, time_s


@formula
def energy_taken_m(forecast: Forecast, first: int, retarder: int, braking_m: float) -> float:
    """What a retarder takes from the whole cut if it closes at node `first`."""
    held_mm = 0.0
    for step in range(first, len(forecast.nodes_m) - 1):
        held_mm += forecast.steps[step, _HELD + retarder]
    return 0.001 * held_mm * braking_m
