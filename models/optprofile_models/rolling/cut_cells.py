"""A cut of several cars as cells for the integrator.

Every axle feels the grade, the turns, the snow and the retarder under it, by its share of the cut's
weight. That mean changes only where some axle meets a change of the track, so the stretches
between those places are cells like a single car's. Chainages are of the middle of the cut.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints, formula, kernel
from optprofile_models.rolling.integrator import (
    SPEED_MPS,
    STATE_COLUMNS,
    TIME_S,
    air_npkn,
    roll_cells,
)
from optprofile_models.rolling.resistance import (
    brake_resistance_npkn,
    travel_time_s,
    turn_resistance_npkn,
    wind_parts_mps,
)
from optprofile_models.rolling.track import (
    AIR_FACTOR,
    BASIC_NPKN,
    HEADING_DEG,
    LOSS_FACTOR_PER_M,
    RETARDER,
    RETARDER_LENGTH_M,
    SNOW,
    SNOW_NPKN,
    START_M,
    TURN_DEG_PER_M,
    WIND_FROM_DEG,
    WIND_MPS,
)

# The ground is a track's cells with one more column, and with a first row for the approach.
GRADE_PERMILLE = RETARDER_LENGTH_M + 1
# A cell that turns less than this takes its mean heading, which spares most of the trigonometry.
_SLIGHT_TURN_DEG = 0.5


class CutRun(NamedTuple):
    """A cut on a route, and its run so far. Every array but `ground` has a row for each node.

    At a node an axle with the share `weights` of the cut's weight enters the ground's row `rows`.
    `net_permille` is the grade less the retarders' resistance, as far as the next node.
    """

    ground: Floats
    nodes_m: Floats
    rows: Ints
    weights: Floats
    cells: Floats
    net_permille: Floats
    states: Floats


@kernel
def lay_cut(ground: Floats, axles_m: Floats, shares: Floats, marks_m: Floats) -> CutRun:
    """The cells of a cut as far as the farthest of `marks_m`, each of which becomes a node.

    `axles_m` are the axles' distances ahead of the cut's middle, `shares` their shares of weight.
    """
    meetings = (len(ground) - 1) * len(axles_m)
    places_m = np.empty(meetings + len(marks_m))
    end_m = -inf
    for k in range(meetings):
        places_m[k] = ground[1 + k // len(axles_m), START_M] - axles_m[k % len(axles_m)]
    for k in range(len(marks_m)):
        places_m[meetings + k] = marks_m[k]
        end_m = max(end_m, marks_m[k])
    order = np.argsort(places_m, kind="mergesort")
    count = len(order)
    while places_m[order[count - 1]] > end_m:
        count -= 1
    nodes_m, rows, weights = np.empty(count), np.empty(count, np.int64), np.empty(count)
    for node in range(count):
        k = order[node]
        nodes_m[node] = places_m[k]
        rows[node] = 1 + k // len(axles_m) if k < meetings else 1
        weights[node] = shares[k % len(axles_m)] if k < meetings else 0.0
    cells = _mean_cells(ground, nodes_m, rows, weights)
    states = np.empty((count, STATE_COLUMNS))
    run = CutRun(ground, nodes_m, rows, weights, cells, np.empty(count), states)
    set_braking(run, np.empty(0))
    return run


@formula
def _mean_cells(ground: Floats, nodes_m: Floats, rows: Ints, weights: Floats) -> Floats:
    cells = np.empty((len(nodes_m), GRADE_PERMILLE))
    heading_deg = turn_per_m = loss_per_m = snow = 0.0
    for node in range(len(nodes_m)):
        row, weight = rows[node], weights[node]
        turn_per_m += weight * (ground[row, TURN_DEG_PER_M] - ground[row - 1, TURN_DEG_PER_M])
        loss_per_m += weight * (ground[row, LOSS_FACTOR_PER_M] - ground[row - 1, LOSS_FACTOR_PER_M])
        snow += weight * (ground[row, SNOW] - ground[row - 1, SNOW])
        turn_deg = turn_per_m * (nodes_m[min(node + 1, len(nodes_m) - 1)] - nodes_m[node])
        is_slight = abs(turn_deg) < _SLIGHT_TURN_DEG
        cells[node, START_M] = nodes_m[node]
        cells[node, HEADING_DEG] = heading_deg + (turn_deg / 2 if is_slight else 0.0)
        cells[node, TURN_DEG_PER_M] = 0.0 if is_slight else turn_per_m
        cells[node, LOSS_FACTOR_PER_M] = loss_per_m
        cells[node, SNOW] = snow
        # Several retarders may hold a cut at once, so `set_braking` takes them off the grade.
        cells[node, RETARDER] = -1.0
        cells[node, RETARDER_LENGTH_M] = 0.0
        heading_deg += turn_deg
    return cells


@kernel
def set_braking(run: CutRun, braking_m: Floats) -> None:
    """Let each retarder take this energy height from every axle that passes through it."""
    ground, rows, weights, net_permille = run.ground, run.rows, run.weights, run.net_permille
    under_axle = np.empty(len(ground))
    for row in range(len(ground)):
        under_axle[row] = ground[row, GRADE_PERMILLE]
        retarder = int(ground[row, RETARDER])
        if 0 <= retarder < len(braking_m):
            length_m = ground[row, RETARDER_LENGTH_M]
            under_axle[row] -= brake_resistance_npkn(braking_m[retarder], length_m)
    mean = under_axle[0]
    for node in range(len(rows)):
        mean += weights[node] * (under_axle[rows[node]] - under_axle[rows[node] - 1])
        net_permille[node] = mean


@kernel
def push_over_crest(
    run: CutRun, car: Floats, curve: Floats, speed_mps: float, last_axle_m: float
) -> int:
    """Push the cut until gravity first pulls it away, and return that node.

    A cut that gravity never pulls away is let go as its last axle passes the crest. The time is 0
    when the cut's middle would pass the crest if it were pushed all the way.
    """
    cells, states = run.cells, run.states
    for node in range(len(cells)):
        at_m = cells[node, START_M]
        states[node, SPEED_MPS], states[node, TIME_S] = speed_mps, at_m / speed_mps
        if at_m >= -last_axle_m or node == len(cells) - 1:
            break
        head, cross = wind_parts_mps(car[WIND_MPS], car[WIND_FROM_DEG], cells[node, HEADING_DEG])
        resistance_npkn = car[BASIC_NPKN] + car[SNOW_NPKN] * cells[node, SNOW]
        resistance_npkn += turn_resistance_npkn(cells[node, LOSS_FACTOR_PER_M], speed_mps)
        resistance_npkn += air_npkn(car[AIR_FACTOR], curve, speed_mps, head, cross)
        if run.net_permille[node] > resistance_npkn and cells[node + 1, START_M] > at_m:
            break
    return node


@kernel
def roll_on(
    run: CutRun, car: Floats, curve: Floats, first_node: int, last_node: int
) -> tuple[float, float]:
    """Roll between two nodes. Returns where and when the cut stops, or infinities.

    Past a stop, every node to the end of the run has the speed 0 and an infinite time.
    """
    states = run.states
    stop_m, stop_s = roll_cells(
        run.cells[first_node:],
        car,
        curve,
        run.nodes_m[first_node + 1 :],
        run.net_permille[first_node:],
        run.net_permille[:0],
        states[first_node:],
        np.int64(0),  # type: ignore[arg-type]  # A plain 0 would compile the integrator again.
        last_node - first_node,
        states[first_node, SPEED_MPS],
    )
    if stop_m < inf:
        for node in range(node_before(run.nodes_m, stop_m) + 1, len(states)):
            states[node, SPEED_MPS], states[node, TIME_S] = 0.0, inf
    return stop_m, stop_s


@formula
def node_before(nodes_m: Floats, at_m: float) -> int:
    """The last node at or before a chainage, or else the first."""
    low, high = 0, len(nodes_m)
    while high - low > 1:
        middle = (low + high) // 2
        if nodes_m[middle] <= at_m:
            low = middle
        else:
            high = middle
    return low


@formula
def passing(nodes_m: Floats, states: Floats, at_m: float) -> tuple[float, float]:
    """The speed and the time at a chainage, with a constant acceleration between nodes."""
    node = node_before(nodes_m, at_m)
    beyond_m = at_m - nodes_m[node]
    entry_mps = speed_mps = states[node, SPEED_MPS]
    if beyond_m > 0.0 and node < len(nodes_m) - 1:
        exit_mps = states[node + 1, SPEED_MPS]
        if exit_mps == 0.0:
            return 0.0, inf
        part = beyond_m / (nodes_m[node + 1] - nodes_m[node])
        speed_mps = np.sqrt(entry_mps**2 + part * (exit_mps**2 - entry_mps**2))
    if speed_mps == 0.0:
        return 0.0, inf
    return speed_mps, states[node, TIME_S] + travel_time_s(beyond_m, entry_mps, speed_mps)
