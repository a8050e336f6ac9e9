"""One cut's way to the standing cars, in steps of several metres, and its run along them.

The mean force under a cut's axles changes wherever one axle meets a change of plan or grade,
which is hundreds of times in a run. Within a step, each force is replaced by the straight line
that has the same work and the same moment. So the cut gains the right energy in every step, and
takes nearly the right time, for a fraction of the rolling integrator's work.
"""

from math import ceil, cos, inf, radians, sin, sqrt
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula, in_place, inlined
from optprofile_models.rolling.car import Axles
from optprofile_models.rolling.cells import SAME_M
from optprofile_models.rolling.grades import Shape
from optprofile_models.rolling.integrator import latest_release_m
from optprofile_models.rolling.resistance import (
    acceleration_mps2,
    resistance_npkn,
    travel_time_s,
    wind_at,
)
from optprofile_models.rolling.tables import CELL, Car, Table

# The columns of a way. Each retarder has one, for a metre of its braking.
GRADE, _TURN_RATE, _PER_SQUARE, _TURN, _SNOW, DESCENT, RETARDERS = range(7)
# Steps are shortest at the crest, where a cut is slow and its speed changes fast.
_CREST_STEP_M, _CREST_STEP_PER_LENGTH, _STEP_GROWTH = 1.5, 0.04, 0.25
_STEP_M, _TRACK_STEP_M = 16.0, 32.0


class Way(NamedTuple):
    """Chainages are of the cut's middle. Step `k` leads from `at_m[k]` to the next node.

    A column runs from its mean less its tilt to its mean plus its tilt. `winds_mps` has a row
    for each node and each step's middle. The cut is pushed as far as the node `released`.
    """

    car: Car
    drag: Floats
    at_m: Floats
    means: Floats
    tilts: Floats
    winds_mps: Floats
    released: int


class Ground(NamedTuple):
    """What `resistances` reads of a cell."""

    turn_npkn_per_square: float
    turn_npkn: float
    snow: float
    descent: float


@formula
def lay_way(
    plan: Table,
    shape: Shape,
    axles: Axles,
    car: Car,
    drag: Floats,
    retarders: int,
    speed_mps: float,
    marks_m: Floats,
) -> Way:
    """The way as far as the farthest of `marks_m`. Each mark at which the cut is free is a node."""
    crest, latest_m = shape.breaks[0], latest_release_m(shape, axles.places_m)
    at_m = _nodes_m(crest.at_m - crest.tangent_m - axles.places_m[0], latest_m, marks_m, axles)
    # Until they are summed, `means` holds the change from each step to the next.
    size = len(at_m), RETARDERS + retarders
    means, tilts = np.zeros(size), np.zeros(size)
    means[0, GRADE], means[0, DESCENT] = shape.first_permille, 1.0
    _add_breaks(at_m, means, tilts, shape.breaks, axles)
    _add_plan(at_m, means, tilts, plan, axles)
    for step in range(1, len(at_m)):
        for column in range(means.shape[1]):
            means[step, column] += means[step - 1, column]
    way = Way(car, drag, at_m, means, tilts, np.empty((2 * len(at_m) - 1, 2)), 0)
    _fill_winds(way, np.zeros(1, CELL))
    return Way(car, drag, at_m, means, tilts, way.winds_mps, _release(way, speed_mps, latest_m))


@formula
def _nodes_m(start_m: float, latest_m: float, marks_m: Floats, axles: Axles) -> Floats:
    ordered_m = np.empty(len(marks_m) + 1)
    ordered_m[0] = latest_m
    for k in range(len(marks_m)):
        place = k + 1
        while place > 0 and ordered_m[place - 1] > marks_m[k]:
            ordered_m[place] = ordered_m[place - 1]
            place -= 1
        ordered_m[place] = marks_m[k]
    least_m = min(_CREST_STEP_M + _CREST_STEP_PER_LENGTH * 2 * axles.places_m[0], _STEP_M)
    at_m, count = np.empty(int((ordered_m[-1] - start_m) / least_m) + 2 * len(ordered_m) + 1), 1
    at_m[0] = start_m
    for k in range(len(ordered_m)):
        most_m = _STEP_M if k < len(marks_m) else _TRACK_STEP_M
        while ordered_m[k] - at_m[count - 1] > SAME_M:
            left_m = ordered_m[k] - at_m[count - 1]
            step_m = min(least_m + _STEP_GROWTH * max(at_m[count - 1], 0.0), most_m)
            steps = ceil(left_m / step_m)
            for _ in range(steps if step_m == most_m else 1):
                at_m[count] = at_m[count - 1] + left_m / steps
                count += 1
    return at_m[:count]


@inlined
def _add_jump(
    means: Floats, tilts: Floats, step: int, column: int, change: float, after: float
) -> None:
    """Change a column for good, with the share `after` of a step still to come."""
    means[step, column] += change * after
    means[step + 1, column] += change * (1.0 - after)
    tilts[step, column] += 3.0 * change * after * (1.0 - after)


@inlined
def _step_at(at_m: Floats, place_m: float, step: int) -> int:
    """The step that holds a chainage, sought from one nearby."""
    while step > 0 and at_m[step] > place_m:
        step -= 1
    while step < len(at_m) - 2 and at_m[step + 1] <= place_m:
        step += 1
    return step


@inlined
def _share_after(at_m: Floats, step: int, place_m: float) -> float:
    share: float = (at_m[step + 1] - place_m) / (at_m[step + 1] - at_m[step])
    return min(max(share, 0.0), 1.0)


@in_place
def _add_plan(at_m: Floats, means: Floats, tilts: Floats, plan: Table, axles: Axles) -> None:
    step = 0
    for row in range(1, len(plan)):
        new, old = plan[row], plan[row - 1]
        changes = (
            new.turn_deg_per_m - old.turn_deg_per_m,
            new.turn_npkn_per_square - old.turn_npkn_per_square,
            new.turn_npkn - old.turn_npkn,
            new.snow - old.snow,
            new.descent - old.descent,
        )
        for axle in range(len(axles.shares)):
            place_m, share = new.start_m - axles.places_m[axle], axles.shares[axle]
            step = _step_at(at_m, place_m, step)
            after = _share_after(at_m, step, place_m)
            for k in range(len(changes)):
                if changes[k] != 0.0:
                    _add_jump(means, tilts, step, _TURN_RATE + k, share * changes[k], after)
            if new.retarder >= 0:
                held = share * new.npkn_per_braking_m
                _add_jump(means, tilts, step, RETARDERS + new.retarder, held, after)
            if old.retarder >= 0:
                held = share * old.npkn_per_braking_m
                _add_jump(means, tilts, step, RETARDERS + old.retarder, -held, after)


@in_place
def _add_breaks(at_m: Floats, means: Floats, tilts: Floats, breaks: Table, axles: Axles) -> None:
    """A vertical curve spreads its change of grade evenly, so each step takes a part of it."""
    step = 0
    for k in range(len(breaks)):
        curve_m = 2 * max(breaks[k].tangent_m, SAME_M)
        for axle in range(len(axles.shares)):
            from_m = breaks[k].at_m - axles.places_m[axle] - curve_m / 2
            end_m, per_m = from_m + curve_m, axles.shares[axle] * breaks[k].change_permille
            per_m /= end_m - from_m
            while from_m < min(end_m, at_m[-1]):
                step = _step_at(at_m, from_m, step)
                to_m = min(end_m, at_m[0] if from_m < at_m[0] else at_m[step + 1])
                first, last = _share_after(at_m, step, from_m), _share_after(at_m, step, to_m)
                change, from_m = per_m * (to_m - from_m), to_m
                _add_jump(means, tilts, step, GRADE, change, (first + last) / 2)
                tilts[step, GRADE] -= change * (first - last) ** 2 / 4


@in_place
def _fill_winds(way: Way, scratch: Table) -> None:
    cell, heading_deg = scratch[0], 0.0
    cell.heading_cos = 1.0
    for row in range(len(way.winds_mps)):
        if row > 0:
            step, side = (row - 1) // 2, -0.5 if row % 2 else 0.5
            per_m = way.means[step, _TURN_RATE] + side * way.tilts[step, _TURN_RATE]
            if abs(per_m) > 1e-9:
                heading_deg += per_m * (way.at_m[step + 1] - way.at_m[step]) / 2
                cell.heading_cos = cos(radians(heading_deg))
                cell.heading_sin = sin(radians(heading_deg))
        way.winds_mps[row, 0], way.winds_mps[row, 1] = wind_at(way.car, cell, 0.0)


@inlined
def resistance_in_npkn(way: Way, step: int, side: int, speed_mps: float) -> float:
    """With the retarders open. `side` is -1 at the step's start, 0 in its middle, 1 at its end."""
    means, tilts, row = way.means, way.tilts, 2 * step + 1 + side
    ground = Ground(
        means[step, _PER_SQUARE] + side * tilts[step, _PER_SQUARE],
        means[step, _TURN] + side * tilts[step, _TURN],
        means[step, _SNOW] + side * tilts[step, _SNOW],
        means[step, DESCENT] + side * tilts[step, DESCENT],
    )
    wind_mps = way.winds_mps[row, 0], way.winds_mps[row, 1]
    return resistance_npkn(way.car, way.drag, ground, wind_mps, speed_mps)


@in_place
def _release(way: Way, speed_mps: float, latest_m: float) -> int:
    """Move a node to where the cut would first speed up by itself, and return that node."""
    step = 0
    while way.at_m[step] < latest_m - SAME_M:
        grade, tilt = way.means[step, GRADE], way.tilts[step, GRADE]
        first = grade - tilt - resistance_in_npkn(way, step, -1, speed_mps)
        last = grade + tilt - resistance_in_npkn(way, step, 1, speed_mps)
        if first > 0.0:
            break
        if last > 0.0:
            pushed = first / (first - last)
            way.at_m[step] += pushed * (way.at_m[step + 1] - way.at_m[step])
            for column in range(way.means.shape[1]):
                way.means[step, column] += pushed * way.tilts[step, column]
                way.tilts[step, column] *= 1.0 - pushed
            break
        step += 1
    return step


@inlined
def _gain(way: Way, step: int, side: int, net_permille: float, square: float) -> float:
    """d(v²)/ds."""
    net_permille -= resistance_in_npkn(way, step, side, sqrt(max(square, 0.0)))
    gain: float = acceleration_mps2(way.car.gravity_mps2, 2.0) * net_permille
    return gain


@in_place
def roll_steps(
    way: Way, trace: Table, first: int, last: int, braking_m: Floats
) -> tuple[float, float]:
    """Fill the trace from one node to another, by classical Runge-Kutta steps in v².

    Returns where and when the cut stops, or infinities.
    """
    square = trace[first].speed_mps ** 2
    for step in range(first, last):
        here, ahead = trace[step], trace[step + 1]
        step_m, net, tilt = ahead.start_m - here.start_m, way.means[step, GRADE], 0.0
        for k in range(len(braking_m)):
            net -= braking_m[k] * way.means[step, RETARDERS + k]
            tilt -= braking_m[k] * way.tilts[step, RETARDERS + k]
        tilt += way.tilts[step, GRADE]
        gain1 = _gain(way, step, -1, net - tilt, square)
        gain2 = _gain(way, step, 0, net, square + step_m / 2 * gain1)
        gain3 = _gain(way, step, 0, net, square + step_m / 2 * gain2)
        gain4 = _gain(way, step, 1, net + tilt, square + step_m * gain3)
        end = square + step_m / 6 * (gain1 + 2 * gain2 + 2 * gain3 + gain4)
        middle = (square + end) / 2 + step_m / 8 * (gain1 - gain4)
        if not middle > 0.0:
            to_m = step_m / 2 * square / (square - middle)
            return here.start_m + to_m, here.time_s + travel_time_s(to_m, here.speed_mps, 0.0)
        halves_s = travel_time_s(step_m / 2, here.speed_mps, sqrt(middle))
        if not end > 0.0:
            to_m = step_m / 2 * middle / (middle - end)
            halves_s += travel_time_s(to_m, sqrt(middle), 0.0)
            return here.start_m + step_m / 2 + to_m, here.time_s + halves_s
        square, ahead.speed_mps = end, sqrt(end)
        halves_s += travel_time_s(step_m / 2, sqrt(middle), ahead.speed_mps)
        # Richardson's extrapolation allows for the change of acceleration.
        whole_s = travel_time_s(step_m, here.speed_mps, ahead.speed_mps)
        ahead.time_s = here.time_s + halves_s + max(halves_s - whole_s, -halves_s) / 3
    return inf, inf
