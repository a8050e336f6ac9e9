"""The kernel that rolls every run of a problem, and reads each at its stations."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints, in_place, kernel
from optprofile_models.problem.constraints import cap_value, park_need_m
from optprofile_models.problem.derivatives import (
    Carried,
    Seeds,
    UnderAxles,
    carry_over_cell,
    drop_derivatives_mm,
)
from optprofile_models.problem.runs import OPEN
from optprofile_models.rolling.clearing import interval_s
from optprofile_models.rolling.grades import Shape, mean_grades
from optprofile_models.rolling.integrator import (
    Run,
    earliest_release_m,
    latest_release_m,
    roll_on,
    set_braking,
    start_run,
)
from optprofile_models.rolling.tables import Table, car_in, fields

NO_ROW = -1
# Each run's share of the other tables, from a first row to the one after its last.
RUN = fields(
    first_cell=int,
    after_cell=int,
    first_station=int,
    after_station=int,
    first_break=int,
    after_break=int,
    first_axle=int,
    after_axle=int,
    car=int,
    drag=int,
    exit_error_mps=float,
    speed_share=float,
    # No braking reaches the stations before this one.
    first_braked=int,
)
# At an exit from a brake position, a run goes on from the speed of `planned_row` and its error.
STATION = fields(node=int, planned_row=int)
BREAK_VARIABLES = fields(grade=int, grade_before=int, place=int)

# The constraints, with the rows of their stations and the numbers that their formulas read.
INTERVAL = fields(
    leader=int, follower=int, clearing_m=float, clear_mps=float, head_start_share=float
)
CAP = fields(station=int, per_mps=float, per_square=float)
NEED = fields(station=int, gravity_mps2=float, exit_mps=float)


class Rolls(NamedTuple):
    """All that stays the same from one design to the next."""

    runs: Table
    cells: Table
    stations: Table
    break_variables: Table
    braking_variables: Ints
    axles_m: Floats
    shares: Floats
    cars: Floats
    drags: Floats
    intervals: Table
    caps: Table
    needs: Table
    humping_speed_mps: float = 0.0
    head_start_s: float = 0.0


class Readings(NamedTuple):
    """A column for each station; a row for the design, then one for each seed.

    The least v² is that since the station before. Its place is the design's alone. `values` has
    the least v² again, then a column for each interval, each cap and each need.
    """

    speeds_mps: Floats
    times_s: Floats
    least_squares: Floats
    least_at_m: Floats
    values: Floats


@kernel
def roll_all(
    rolls: Rolls, design: Floats, shapes: Shape, seeds: Seeds, earlier: Readings, moved: Floats
) -> Readings:
    """`shapes` holds the breaks of all profiles, one profile after another.

    Unless `earlier` is empty, it is of the same profile, whose shape no seed moves. What braking
    has not `moved` is taken from it.
    """
    size = (1 + seeds.size, len(rolls.stations))
    values = np.empty(
        (size[0], size[1] + len(rolls.intervals) + len(rolls.caps) + len(rolls.needs))
    )
    found = Readings(np.empty(size), np.empty(size), np.empty(size), np.empty(size[1]), values)
    derivatives = np.empty((6, seeds.size))
    braking_m = np.empty(rolls.braking_variables.shape[1])
    grades, laid = mean_grades(shapes, rolls.axles_m[:0], rolls.shares[:0]), (-1, -1)
    for index in range(len(rolls.runs)):
        row, variables = rolls.runs[index], rolls.braking_variables[index]
        first = row.first_station
        if len(earlier.least_at_m):
            is_moved = row.exit_error_mps != 0.0 or _is_moved(variables, moved)
            first = row.first_braked if is_moved else row.after_station
            _copy(earlier, found, row.first_station, row.first_braked, 0)
            _copy(earlier, found, row.first_braked, first, 1)
        if first == row.after_station:
            continue
        axles, breaks = (
            slice(row.first_axle, row.after_axle),
            slice(row.first_break, row.after_break),
        )
        shape = Shape(shapes.first_permille, shapes.breaks[breaks])
        seeded = rolls.break_variables[breaks][: len(shape.breaks) * seeds.move_shape]
        under = UnderAxles(shape.breaks, seeded, rolls.axles_m[axles], rolls.shares[axles])
        if laid != (row.first_break, row.first_axle):
            grades = mean_grades(shape, under.axles_m, under.shares)
            laid = (row.first_break, row.first_axle)
        run = start_run(
            rolls.cells[row.first_cell : row.after_cell],
            grades,
            car_in(rolls.cars, row.car),
            rolls.drags[row.drag],
            rolls.humping_speed_mps * row.speed_share,
            earliest_release_m(shape, under.axles_m),
            latest_release_m(shape, under.axles_m),
        )
        for k in range(len(variables)):
            braking_m[k] = 0.0 if variables[k] == OPEN else design[variables[k]]
        set_braking(run, braking_m)
        _read_run(rolls, index, first, run, under, seeds, derivatives, found)
    _read_constraints(rolls, found)
    return found


@in_place
def _is_moved(variables: Ints, moved: Floats) -> bool:
    is_moved = False
    for variable in variables:
        is_moved = is_moved or (variable != OPEN and moved[variable] != 0.0)
    return is_moved


@in_place
def _copy(earlier: Readings, found: Readings, first: int, after: int, with_seeds: int) -> None:
    for k in range(first, after):
        found.least_at_m[k] = earlier.least_at_m[k]
        for row in range(len(found.values)):
            found.speeds_mps[row, k] = earlier.speeds_mps[row * with_seeds, k]
            found.times_s[row, k] = earlier.times_s[row * with_seeds, k]
            found.least_squares[row, k] = earlier.least_squares[row * with_seeds, k]


@in_place
def _read_constraints(rolls: Rolls, found: Readings) -> None:
    for row in range(len(found.values)):
        speeds, times, values = found.speeds_mps[row], found.times_s[row], found.values[row]
        for k in range(len(speeds)):
            values[k] = found.least_squares[row, k]
        k = len(speeds)
        for each in rolls.intervals:
            leader, follower = each.leader, each.follower
            sliding = each.clearing_m, speeds[leader], each.clear_mps
            head_start_s = rolls.head_start_s * each.head_start_share
            values[k] = interval_s(head_start_s, times[leader], times[follower], *sliding)
            k += 1
        for cap in rolls.caps:
            values[k], k = cap_value(cap, speeds[cap.station]), k + 1
        for need in rolls.needs:
            values[k], k = park_need_m(need, speeds[need.station]), k + 1


@in_place
def _read_run(
    rolls: Rolls,
    index: int,
    first_row: int,
    run: Run,
    under: UnderAxles,
    seeds: Seeds,
    derivatives: Floats,
    found: Readings,
) -> None:
    own, variables, least_derivatives = (
        rolls.runs[index],
        rolls.braking_variables[index],
        derivatives[5],
    )
    carried = Carried(
        derivatives[0], derivatives[1], derivatives[2], derivatives[3], derivatives[4]
    )
    for column in range(seeds.size):
        carried.square[column] = carried.time_s[column] = 0.0
        carried.held_npkn[column] = least_derivatives[column] = 0.0
    if seeds.size:
        drop_derivatives_mm(under, seeds, run.released_m, carried.drop_mm)
    # A literal 0 would have the integrator compiled a second time, for that very value.
    first_node, speed_mps = own.first_cell * 0, rolls.humping_speed_mps * own.speed_share
    if first_row > own.first_station:
        first_node, speed_mps = (
            rolls.stations[first_row - 1].node,
            found.speeds_mps[0, first_row - 1],
        )
        run.states[first_node].time_s = found.times_s[0, first_row - 1]
        run.states[first_node].least_square = found.least_squares[0, first_row - 1]
    for row in range(first_row, own.after_station):
        last_node, planned_row = rolls.stations[row].node, rolls.stations[row].planned_row
        roll_on(run, first_node, last_node, speed_mps)
        least_square, found.least_at_m[row] = inf, 0.0
        for node in range(first_node, last_node):
            state = run.states[node + 1]
            is_least = state.least_square <= least_square
            if is_least:
                least_square, found.least_at_m[row] = state.least_square, state.least_at_m
            for column in range(seeds.size if is_least else 0):
                least_derivatives[column] = carried.square[column]
            if seeds.size:
                carry_over_cell(run, node, speed_mps, under, variables, seeds, carried)
            # The least may lie within the cell. Past a stop it is that of the cell's end.
            start_m, end_m = run.cells[node].start_m, run.cells[node + 1].start_m
            share = 1.0
            if state.speed_mps > 0.0 and end_m > start_m:
                share = (state.least_at_m - start_m) / (end_m - start_m)
            for column in range(seeds.size if is_least else 0):
                least_derivatives[column] += share * (
                    carried.square[column] - least_derivatives[column]
                )
            speed_mps = state.speed_mps
        time_s, least_square = run.states[last_node].time_s, min(least_square, speed_mps**2)
        found.speeds_mps[0, row], found.times_s[0, row] = speed_mps, time_s
        found.least_squares[0, row] = least_square
        for column in range(seeds.size):
            square = speed_mps**2 + carried.square[column] if speed_mps > 0.0 else 0.0
            found.speeds_mps[1 + column, row] = sqrt(max(square, 0.0))
            found.times_s[1 + column, row] = time_s + carried.time_s[column]
            found.least_squares[1 + column, row] = least_square + least_derivatives[column]

        if planned_row != NO_ROW and speed_mps > 0.0:
            speed_mps = found.speeds_mps[0, planned_row] + own.exit_error_mps
            for column in range(seeds.size):
                probed_mps = found.speeds_mps[1 + column, planned_row] + own.exit_error_mps
                carried.square[column] = max(probed_mps, 0.0) ** 2 - max(speed_mps, 0.0) ** 2
            speed_mps = max(speed_mps, 0.0)
        first_node = last_node
