"""The cells over which the Pyomo model writes the equations of motion."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, kernel
from optprofile_models.programme.constraints import Station
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.programme import Programme
from optprofile_models.programme.runs import OPEN
from optprofile_models.rolling import track as columns
from optprofile_models.rolling.integrator import air_npkn
from optprofile_models.rolling.resistance import (
    GRAVITY_MPS2,
    Scalar,
    acceleration_mps2,
    brake_resistance_npkn,
    turn_resistance_npkn,
    wind_parts_mps,
)

# Speed changes fastest near the crest, so cells start short there.
_CREST_CUTS_M = (2.0, 6.0, 12.0, 20.0)
_LONGEST_CELL_M = 30.0
_CELL_AT_MOVING_BREAK_M = 5.0
# A moving break is rounded over about this length, to keep the model smooth.
_BREAK_ROUNDING_M = 1.0
_DEGREE = 3
_SAMPLES = (1 - np.cos(np.pi * (np.arange(8) + 0.5) / 8)) / 2
_FIT = np.linalg.pinv(np.vander(_SAMPLES, _DEGREE + 1, increasing=True))


class Cell(NamedTuple):
    """One cell of one run, or with arrays for numbers, all cells at once.

    `start_row` and `row` are the state rows of its ends. It starts with the speed of `entry_row`,
    plus `entry_error_mps`. `drag_npkn` is the air and turn resistance as a polynomial in the sum
    of its two speeds, constant first.
    """

    run: Scalar
    start_row: Scalar
    row: Scalar
    entry_row: Scalar
    entry_error_mps: Scalar
    start_m: Scalar
    length_m: Scalar
    element: Scalar
    gravity_mps2: Scalar
    steady_npkn: Scalar
    braking_variable: Scalar
    retarder_length_m: Scalar
    drag_npkn: Sequence[Scalar]


def motion_gap(
    cell: Cell, entry_mps: Scalar, exit_mps: Scalar, grade_permille: Scalar, braking_m: Scalar
) -> Scalar:
    """The change of v² over a cell, less what the forces give. Zero on a true run."""
    both_mps = entry_mps + exit_mps
    drag_npkn = cell.drag_npkn[-1]
    for coefficient in cell.drag_npkn[-2::-1]:
        drag_npkn = drag_npkn * both_mps + coefficient
    brake_npkn = brake_resistance_npkn(braking_m, cell.retarder_length_m)
    net_permille = grade_permille - cell.steady_npkn - brake_npkn - drag_npkn
    per_permille = 2 * cell.length_m * acceleration_mps2(cell.gravity_mps2, 1.0)
    return exit_mps**2 - entry_mps**2 - per_permille * net_permille


def share_beyond(start_m: Scalar, length_m: Scalar, break_m: Scalar) -> Scalar:
    """How much of a cell lies beyond a moving grade break, from 0 to 1."""

    def rounded_distance_m(at_m: Scalar) -> Scalar:
        return ((at_m - break_m) ** 2 + _BREAK_ROUNDING_M**2) ** 0.5

    return 0.5 + (rounded_distance_m(start_m + length_m) - rounded_distance_m(start_m)) / (
        2 * length_m
    )


def meshed_evaluator(programme: Programme) -> Evaluator:
    """An evaluator with a node at each end of each of the model's cells."""
    box, ends = programme.box, programme.ends
    cuts_m = [*_CREST_CUTS_M]
    for low_m, high_m in zip(box.lower[ends], box.upper[ends], strict=True):
        cuts_m += list(
            np.linspace(low_m, high_m, 1 + ceil((high_m - low_m) / _CELL_AT_MOVING_BREAK_M))
        )
    by_route = {}
    for route in programme.case.routes:
        nodes_m = columns.build_track(programme.case, route, cuts_m).nodes_m
        by_route[route.name] = list(cuts_m)
        for k in np.flatnonzero(np.diff(nodes_m) > _LONGEST_CELL_M):
            parts = ceil((nodes_m[k + 1] - nodes_m[k]) / _LONGEST_CELL_M)
            by_route[route.name] += list(np.linspace(nodes_m[k], nodes_m[k + 1], parts + 1)[1:-1])
    return Evaluator(programme, by_route)


def all_cells(evaluator: Evaluator) -> Cell:
    """The cells of every run, from the crest to its last station, as arrays."""
    per_run = [_run_cells(evaluator, run) for run in range(len(evaluator.programme.runs))]
    joined = (np.concatenate(field, axis=-1) for field in zip(*per_run, strict=True))
    return Cell(*joined)  # type: ignore[arg-type]


def _run_cells(evaluator: Evaluator, index: int) -> Cell:
    programme, track, car = evaluator.programme, evaluator.tracks[index], evaluator.cars[index]
    run = programme.runs[index]
    span = evaluator.rows_up_to(Station(index, max(programme.stations_m[index])))
    rows = np.arange(span.start + 1, span.stop)
    cells, lengths_m = track.cells[: len(rows)], np.diff(track.nodes_m)[: len(rows)]
    starts_m = cells[:, columns.START_M]
    entry_rows, errors_mps = rows - 1, np.zeros(len(rows))
    for exit_m in run.exits_m:
        assert run.reference is not None
        entry_rows[track.node_at(exit_m)] = evaluator.row(Station(run.reference, exit_m))
        errors_mps[track.node_at(exit_m)] = run.exit_error_mps
    ends_m = programme.given[programme.ends]
    retarders = cells[:, columns.RETARDER].astype(int)
    fine = Cell(
        run=np.full(len(rows), index),
        start_row=rows - 1,
        row=rows,
        entry_row=entry_rows,
        entry_error_mps=errors_mps,
        start_m=starts_m,
        length_m=lengths_m,
        element=np.searchsorted(ends_m[:-1], starts_m + lengths_m / 2),
        gravity_mps2=np.full(len(rows), car[columns.GRAVITY]),
        steady_npkn=car[columns.BASIC_NPKN] + car[columns.SNOW_NPKN] * cells[:, columns.SNOW],
        braking_variable=np.array([*run.braking, OPEN])[retarders],
        retarder_length_m=np.where(retarders < 0, 1.0, cells[:, columns.RETARDER_LENGTH_M]),
        drag_npkn=_fitted_drag(evaluator, index, cells, lengths_m),  # type: ignore[arg-type]
    )
    return fine if programme.free_lengths else _joined(fine, _firsts(evaluator, index, fine))


def _firsts(evaluator: Evaluator, run: int, fine: Cell) -> list[int]:
    """The cells that begin a new cell of the model. The others only mark a switch or a curve.

    Near the crest and beyond the fouling point a car may be slow, so there every cell stays.
    """
    programme = evaluator.programme
    fouling_m = programme.scenarios[programme.runs[run].scenario].route.fouling_point_m
    stations = evaluator.rows([Station(run, at_m) for at_m in programme.stations_m[run]])
    begins = np.isin(fine.start_row, stations)
    begins |= (fine.start_m <= _CREST_CUTS_M[-1]) | (fine.start_m >= fouling_m)
    begins[1:] |= (np.diff(fine.element) != 0) | (np.diff(fine.braking_variable) != 0)
    firsts, starts_m, ends_m = [0], fine.start_m.tolist(), (fine.start_m + fine.length_m).tolist()
    for k in range(1, len(begins)):
        if begins[k] or ends_m[k] - starts_m[firsts[-1]] > _LONGEST_CELL_M:
            firsts.append(k)
    return firsts


def _joined(fine: Cell, firsts: list[int]) -> Cell:
    """Each joined cell has the mean resistance of its parts."""
    lengths_m = np.add.reduceat(fine.length_m, firsts)

    def mean(values: Scalar) -> Scalar:
        return np.add.reduceat(values * fine.length_m, firsts, axis=-1) / lengths_m

    return Cell._make(np.asarray(field)[..., firsts] for field in fine)._replace(
        row=np.maximum.reduceat(fine.row, firsts),
        length_m=lengths_m,
        steady_npkn=mean(fine.steady_npkn),
        drag_npkn=mean(fine.drag_npkn),
    )


def _fitted_drag(evaluator: Evaluator, run: int, cells: Floats, lengths_m: Floats) -> Floats:
    """Fit each cell's resistance over all speeds that the bounds allow there."""
    programme = evaluator.programme
    drops_m = np.cumsum(
        programme.box.upper[programme.grades] * programme.lengths_m(programme.given)
    )
    greatest_drop_m = np.interp(
        cells[:, columns.START_M] + lengths_m,
        np.append(0.0, programme.given[programme.ends]),
        np.append(0.0, np.maximum.accumulate(np.maximum(drops_m, 0.0)) / 1000),
    )
    speed_mps = programme.case.humping_speed_mps
    top_mps = np.sqrt(speed_mps**2 + 2 * GRAVITY_MPS2 * greatest_drop_m) + 1.0
    speeds_mps = np.outer(top_mps, _SAMPLES)
    sampled = _sample_drag(cells, lengths_m, evaluator.cars[run], evaluator.curves[run], speeds_mps)
    coefficients: Floats = _FIT @ sampled.T / (2 * top_mps) ** np.arange(_DEGREE + 1)[:, None]
    return coefficients


@kernel
def _sample_drag(
    cells: Floats, lengths_m: Floats, car: Floats, curve: Floats, speeds_mps: Floats
) -> Floats:
    sampled_npkn = np.empty_like(speeds_mps)
    for k, cell in enumerate(cells):
        heading_deg = cell[columns.HEADING_DEG] + cell[columns.TURN_DEG_PER_M] * lengths_m[k] / 2
        head, cross = wind_parts_mps(car[columns.WIND_MPS], car[columns.WIND_FROM_DEG], heading_deg)
        for j, speed_mps in enumerate(speeds_mps[k]):
            sampled_npkn[k, j] = air_npkn(car[columns.AIR_FACTOR], curve, speed_mps, head, cross)
            sampled_npkn[k, j] += turn_resistance_npkn(cell[columns.LOSS_FACTOR_PER_M], speed_mps)
    return sampled_npkn
