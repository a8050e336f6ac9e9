"""The rolling integrator.

It steps in time, where the motion is smooth even at a standstill. Each classical Runge-Kutta
step is sized to end at the next change of plan or grade, and the few millimetres by which it
misses are closed at constant acceleration. So no step straddles a jump in the forces, a stop is
exact, and the result varies smoothly with the grades, as the solvers need.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula, inlined, kernel
from optprofile_models.rolling.cells import row_before
from optprofile_models.rolling.grades import Shape, grade_at, stretch_end_m
from optprofile_models.rolling.resistance import (
    SIGN_WIDTH_MPS,
    acceleration_mps2,
    resistance_npkn,
    travel_time_s,
    wind_at,
)
from optprofile_models.rolling.tables import STATE, Car, Record, Table

_MAX_STEP_S, _MAX_STEP_ON_CURVE_S = 2.0, 1.0
_MAX_STEP_DEG = 4.0
# Closing a step at constant acceleration is exact to rounding within this time.
_CLOSING_S = 0.004
# A car this slow has stopped. Resistance in v² alone would let it creep for ever.
_STANDSTILL_MPS = 1e-4
# The pace of the stand-in that carries a search past a stop.
CRAWL_MPS = 0.1


class Run(NamedTuple):
    """A car or a cut on a route, and its run so far. Chainages are of its middle.

    `held_npkn` is the retarders' resistance in each cell, and `states` has a row for each node.
    It is pushed as far as `released_m`, and the time is 0 where pushing would have it at the crest.
    """

    cells: Table
    grades: Table
    car: Car
    drag: Floats
    released_m: float
    held_npkn: Floats
    states: Table


@formula
def earliest_release_m(shape: Shape, axles_m: Floats) -> float:
    """A cut stays in the train until its first axle reaches a curve of the hump itself."""
    start_m: float = inf
    for each in shape.breaks:
        if each.at_m >= shape.breaks[0].at_m:
            start_m = min(start_m, each.at_m - axles_m[0] - each.tangent_m)
    return start_m


@formula
def latest_release_m(shape: Shape, axles_m: Floats) -> float:
    """A cut that gravity never pulls away is let go as its last axle leaves the crest's curve."""
    latest_m: float = shape.breaks[0].at_m + shape.breaks[0].tangent_m - axles_m[-1]
    return latest_m


@kernel
def start_run(
    cells: Table,
    grades: Table,
    car: Car,
    drag: Floats,
    speed_mps: float,
    earliest_m: float,
    latest_m: float,
) -> Run:
    """A run with the retarders open, pushed until it would speed up by itself.

    The first cell must start ahead of the crest's curve. A point, whose `latest_m` is 0, is
    pushed to the crest whatever the wind.
    """
    s, node, row = max(cells[0].start_m, earliest_m), 0, 0
    while latest_m != 0.0 and s < latest_m and node + 1 < len(cells):
        end_m = min(cells[node + 1].start_m, stretch_end_m(grades, row))
        if end_m > s:
            wind = wind_at(car, cells[node], s)
            held_back = resistance_npkn(car, drag, cells[node], wind, speed_mps)
            pull = grade_at(grades, row, s) - held_back
            if pull > 0.0:
                latest_m = s
            elif grade_at(grades, row, end_m) > held_back:
                latest_m = min(latest_m, s - pull / grades[row].permille_per_m)
            s = end_m
        if cells[node + 1].start_m <= s:
            node += 1
        else:
            row += 1
    states = np.empty(len(cells), STATE)
    first = states[0]
    first.speed_mps, first.time_s = speed_mps, cells[0].start_m / speed_mps
    first.least_square, first.least_at_m = speed_mps**2, 0.0
    return Run(cells, grades, car, drag, latest_m, np.zeros(len(cells)), states)


@kernel
def set_braking(run: Run, braking_m: Floats) -> None:
    """Each retarder takes this energy height from every axle that passes. Later ones are open."""
    held_npkn = 0.0
    for node in range(len(run.cells)):
        cell = run.cells[node]
        if 0 <= cell.entered < len(braking_m):
            held_npkn += cell.entered_npkn * braking_m[cell.entered]
        if 0 <= cell.left < len(braking_m):
            held_npkn -= cell.left_npkn * braking_m[cell.left]
        run.held_npkn[node] = held_npkn


@inlined
def _cross_stretch(
    cell: Record,
    car: Car,
    drag: Floats,
    net_permille: float,
    permille_per_m: float,
    start_m: float,
    end_m: float,
    v: float,
    t: float,
) -> tuple[float, float, float, float, float]:
    """Roll to `end_m` or to a stop. `net_permille` is the grade less the braking, at the start.

    Returns chainage, speed and time there, then the least speed on the way and where it was.
    """
    per_permille = acceleration_mps2(car.gravity_mps2, 1.0)
    most_s = _MAX_STEP_S if permille_per_m == 0.0 else _MAX_STEP_ON_CURVE_S

    def acceleration(at_m: float, wind: tuple[float, float], speed_mps: float) -> float:
        pull = net_permille + permille_per_m * (at_m - start_m)
        a: float = per_permille * (pull - resistance_npkn(car, drag, cell, wind, speed_mps))
        return a

    s, least_mps, least_at_m = start_m, inf, end_m
    wind = wind_at(car, cell, s)
    while True:
        a1 = acceleration(s, wind, v)
        on_the_way = a1 + per_permille * permille_per_m * min(end_m - s, v * most_s) / 3.0
        step_s = min(_time_to_end_or_stop_s(end_m - s, v, on_the_way), most_s)
        # The air's force turns quickly where the car is as fast as the wind, and in sharp curves.
        step_s = min(step_s, 0.4 * (SIGN_WIDTH_MPS + abs(v + wind[0])) / (abs(a1) + 1e-12))
        step_s = min(step_s, _MAX_STEP_DEG / (abs(cell.turn_deg_per_m) * v + 1e-12))

        v2 = v + 0.5 * step_s * a1
        # The wind halfway and at the step's end needs only the first acceleration, so the
        # processor can work on both while it waits for the later ones.
        halfway = wind_at(car, cell, s + 0.25 * step_s * (v + v2))
        wind = wind_at(car, cell, s + step_s * v2)
        a2 = acceleration(s + 0.5 * step_s * v, halfway, v2)
        v3 = v + 0.5 * step_s * a2
        a3 = acceleration(s + 0.5 * step_s * v2, halfway, v3)
        v4 = v + step_s * a3
        a4 = acceleration(s + step_s * v3, wind, v4)
        s += step_s / 6.0 * (v + 2.0 * v2 + 2.0 * v3 + v4)
        v += step_s / 6.0 * (a1 + 2.0 * a2 + 2.0 * a3 + a4)
        t += step_s

        left_m = end_m - s
        if left_m <= _CLOSING_S * max(v, 0.0) and v * v + 2.0 * a4 * left_m > 0.0:
            end_mps = sqrt(v * v + 2.0 * a4 * left_m)
            t += travel_time_s(left_m, v, end_mps)
            if end_mps < least_mps:
                least_mps, least_at_m = end_mps, end_m
            return end_m, end_mps, t, least_mps, least_at_m
        if not v > max(-a4 * _CLOSING_S, _STANDSTILL_MPS):
            if a4 < 0.0 and v <= -a4 * _CLOSING_S:
                s, t = s - 0.5 * v * v / a4, t - v / a4
            return min(s, end_m), 0.0, t, 0.0, min(s, end_m)
        if v < least_mps:
            least_mps, least_at_m = v, s


@formula
def _time_to_end_or_stop_s(left_m: float, speed_mps: float, a_mps2: float) -> float:
    end_square = speed_mps**2 + 2.0 * a_mps2 * left_m
    if end_square <= 0.0:
        return -speed_mps / a_mps2
    time_s: float = travel_time_s(left_m, speed_mps, sqrt(end_square))
    return time_s


@kernel
def roll_on(run: Run, first_node: int, last_node: int, speed_mps: float) -> tuple[float, float]:
    """Roll from one node to another, entering at `speed_mps`, and fill the states on the way.

    Returns where and when the car stops, or infinities. Past a stop the speed is 0, while the
    time grows at `CRAWL_MPS` and the least v² goes negative with the energy that is lacking.
    These stand-ins give a search a slope to climb; they are never shown.
    """
    cells, grades, car, drag, released_m, held_npkn, states = run
    s, v, t = cells[first_node].start_m, speed_mps, states[first_node].time_s
    stop_m, stop_s, lacking_square = inf, inf, 0.0
    if v <= 0.0:
        stop_m, stop_s, lacking_square = s, t, min(states[first_node].least_square, 0.0)
    row = row_before(grades, s)
    for node in range(first_node, last_node):
        cell, cell_end_m = cells[node], cells[node + 1].start_m
        if s < released_m and stop_m == inf:
            s = min(released_m, cell_end_m)
            t = s / v
        least_square, least_at_m = inf, cell_end_m
        while s < cell_end_m - 1e-9:
            while stretch_end_m(grades, row) <= s + 1e-9:
                row += 1
            end_m = min(cell_end_m, stretch_end_m(grades, row))
            if stop_m == inf:
                net_permille, bend = grade_at(grades, row, s), grades[row].permille_per_m
                s, v, t, slowest_mps, slowest_at_m = _cross_stretch(
                    cell, car, drag, net_permille - held_npkn[node], bend, s, end_m, v, t
                )
                if slowest_mps**2 < least_square:
                    least_square, least_at_m = slowest_mps**2, slowest_at_m
                if v == 0.0:
                    stop_m, stop_s = s, t
            if stop_m < inf:
                net_permille = grade_at(grades, row, (s + end_m) / 2) - held_npkn[node]
                net_permille -= resistance_npkn(car, drag, cell, wind_at(car, cell, s), 0.0)
                gain = 2.0 * acceleration_mps2(car.gravity_mps2, net_permille) * (end_m - s)
                lacking_square += min(gain, 0.0)
                s, t = end_m, t + (end_m - s) / CRAWL_MPS
        if stop_m < inf:
            least_square, least_at_m = lacking_square, stop_m
        state = states[node + 1]
        state.speed_mps, state.time_s = max(v, 0.0), t
        state.least_square, state.least_at_m = min(least_square, v * v), least_at_m
    return stop_m, stop_s
