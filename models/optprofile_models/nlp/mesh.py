"""The cells over which the Pyomo model writes the equations of motion."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints, kernel
from optprofile_models.hump.profile import drop_m
from optprofile_models.problem.constraints import Station, station
from optprofile_models.problem.course import Course
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rolls import Rolls
from optprofile_models.rolling.resistance import GRAVITY_MPS2, Scalar, resistance_npkn, wind_at
from optprofile_models.rolling.tables import car_in

NO_ROW = -1
# Speed changes fastest near the crest. A real car's first cell takes in the crest's whole curve.
_CREST_CUTS_M = {"point": (8.0, 20.0), "axles": (18.0,)}
_LONGEST_CELL_M, _SHORTEST_CELL_M = 40.0, 6.0
_CELL_AT_MOVING_BREAK_M = 5.0
# One model serves every humping speed, so what is only fitted is fitted for this one.
USUAL_PUSH_MPS = 1.7
_DEGREE = 3
_SAMPLES = (1 - np.cos(np.pi * (np.arange(6) + 0.5) / 6)) / 2
_FIT = np.linalg.pinv(np.vander(_SAMPLES, _DEGREE + 1, increasing=True))


class Cell(NamedTuple):
    """One cell of one run, or with arrays for numbers, all cells at once.

    `start_row` and `row` are the readings at its ends. It starts with the speed of `entry_row`,
    plus `entry_error_mps`; a run's first cell has `NO_ROW`. `resistance_npkn` is a polynomial in
    the sum of its two speeds, constant first.
    """

    run: Scalar
    start_row: Scalar
    row: Scalar
    entry_row: Scalar
    entry_error_mps: Scalar
    start_m: Scalar
    end_m: Scalar
    resistance_npkn: Scalar


def cell_resistance_npkn(cell: Cell, both_mps: Scalar) -> Scalar:
    npkn = cell.resistance_npkn[-1]
    for coefficient in cell.resistance_npkn[-2::-1]:
        npkn = npkn * both_mps + coefficient
    return npkn


def meshed_evaluator(problem: Problem) -> Evaluator:
    """An evaluator with a station at each end of each of the model's cells."""
    box, ends = problem.permitted, problem.ends
    windows_m = box.lower[ends].tobytes(), box.upper[ends].tobytes()
    course = problem.owned(("mesh", windows_m), lambda: Course(problem, _mesh(problem)))
    return Evaluator(problem, course)


def _mesh(problem: Problem) -> list[Station]:
    box, ends = problem.permitted, problem.ends
    wanted_m = [*_CREST_CUTS_M[problem.case.rolling]]
    for low_m, high_m in zip(box.lower[ends].tolist(), box.upper[ends].tolist(), strict=True):
        wanted_m += _parted(low_m, high_m, _CELL_AT_MOVING_BREAK_M)
    more = []
    for index, (run, own_m) in enumerate(
        zip(problem.rolling.runs, problem.rolling.stations_m, strict=True)
    ):
        # Braking, like a break of grade, changes the acceleration at once.
        braked = (r for r, k in zip(run.layout.retarders, run.braking, strict=True) if k >= 0)
        edges_m = [at_m for r in braked for at_m in (r.start_m, r.end_m)]
        more += [station(index, at_m) for at_m in _cuts_m(own_m, wanted_m + edges_m)]
    return more


def _cuts_m(stations_m: set[float], wanted_m: list[float]) -> Iterator[float]:
    nodes_m, end_m = list(stations_m), max(stations_m)
    for at_m in wanted_m:
        if at_m < end_m and all(abs(at_m - node_m) >= _SHORTEST_CELL_M / 2 for node_m in nodes_m):
            nodes_m.append(at_m)
    for start_m, end_m in pairwise(sorted(nodes_m)):
        yield from _parted(start_m, end_m, _LONGEST_CELL_M)[:-1]


def _parted(start_m: float, end_m: float, longest_m: float) -> list[float]:
    parts = ceil((end_m - start_m) / longest_m)
    return [*(start_m + (end_m - start_m) * k / parts for k in range(parts)), end_m]


def all_cells(evaluator: Evaluator) -> tuple[Cell, Floats]:
    """The cells of every run as arrays, and the share of each retarder's braking in each cell."""
    problem, runs = evaluator.problem, evaluator.course.rolls.runs
    run = np.repeat(np.arange(len(runs)), runs["after_station"] - runs["first_station"])
    at_m = np.concatenate(evaluator.course.stations_m)
    asked = [s for i in problem.intervals for s in (i.leader, i.follower)]
    asked += [cap.station for cap in problem.caps]
    is_node = at_m != 0.0
    is_node[evaluator.course.rows(asked)] = True
    rows = np.flatnonzero(is_node)
    is_first = np.diff(run[rows], prepend=-1) != 0
    start_rows = np.where(is_first, NO_ROW, np.roll(rows, 1))
    entry_rows, errors_mps = start_rows.copy(), np.zeros(len(rows))
    for index, each in enumerate(problem.rolling.runs):
        for exit_m in each.exits_m:
            after = start_rows == evaluator.course.row(Station(index, exit_m))
            entry_rows[after] = evaluator.course.row(Station(each.reference or 0, exit_m))
            errors_mps[after] = each.exit_error_mps

    top_mps = _top_speeds_mps(problem, at_m[rows])
    crests = evaluator.course.rows([Station(index, 0.0) for index in range(len(runs))])
    from_rows = np.where(is_first, crests[run[rows]], start_rows)
    sampled_npkn, braked = _sampled(
        evaluator.course.rolls, run[rows], from_rows, rows, np.outer(top_mps, _SAMPLES)
    )
    fitted = _FIT @ sampled_npkn.T / (2 * top_mps) ** np.arange(_DEGREE + 1)[:, None]
    ends_m = (at_m[from_rows], at_m[rows])
    return Cell(run[rows], start_rows, rows, entry_rows, errors_mps, *ends_m, fitted), braked


def _top_speeds_mps(problem: Problem, at_m: Floats) -> Floats:
    """The resistance is fitted over all speeds that the bounds allow."""
    chain = list(problem.stretches.chains[0])
    steepest = problem.permitted.upper[problem.grades][chain]
    ends_m = np.append(0.0, problem.given[problem.ends][chain])
    drops_m = np.cumsum(drop_m([np.maximum(steepest, 0)], [np.diff(ends_m)]))
    drop_at_m = np.interp(at_m, ends_m, np.append(0, drops_m))
    top_mps: Floats = np.sqrt(USUAL_PUSH_MPS**2 + 2 * GRAVITY_MPS2 * drop_at_m)
    return top_mps + 1.0


@kernel
def _sampled(
    rolls: Rolls, runs: Ints, from_rows: Ints, rows: Ints, speeds_mps: Floats
) -> tuple[Floats, Floats]:
    """Means over the integrator's finer cells: of the resistance, and of each retarder's hold."""
    sampled_npkn = np.zeros(speeds_mps.shape)
    braked = np.zeros((len(rows), rolls.braking_variables.shape[1]))
    for k in range(len(rows)):
        run = rolls.runs[runs[k]]
        cells = rolls.cells[run.first_cell : run.after_cell]
        car, drag = car_in(rolls.cars, run.car), rolls.drags[run.drag]
        first, after = rolls.stations[from_rows[k]].node, rolls.stations[rows[k]].node
        start_m, end_m = cells[first].start_m, cells[after].start_m
        for node in range(after):
            cell, length_m = cells[node], cells[node + 1].start_m - cells[node].start_m
            held_m = max(end_m - max(cell.start_m, start_m), 0.0) / 1000
            if cell.entered >= 0:
                braked[k, cell.entered] += cell.entered_npkn * held_m
            if cell.left >= 0:
                braked[k, cell.left] -= cell.left_npkn * held_m
            if node >= first:
                wind = wind_at(car, cell, cell.start_m + length_m / 2)
                for j in range(speeds_mps.shape[1]):
                    npkn = resistance_npkn(car, drag, cell, wind, speeds_mps[k, j])
                    sampled_npkn[k, j] += npkn * length_m / (end_m - start_m)
    return sampled_npkn, braked
