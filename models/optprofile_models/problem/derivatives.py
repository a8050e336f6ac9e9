"""The derivatives of a run, carried along it from cell to cell.

A small change of the design supplies a cell with a little more energy. That raises v², which the
resistance then slowly wears down, and shortens the time.
"""

from typing import NamedTuple

from optprofile_models.compiled import Floats, Ints, in_place
from optprofile_models.rolling.integrator import CRAWL_MPS, Run
from optprofile_models.rolling.resistance import acceleration_mps2, resistance_npkn, wind_at
from optprofile_models.rolling.tables import Table

NO_COLUMN = -1
# The resistance's slope is taken over this much speed.
_SPEED_STEP_MPS = 0.05


class Seeds(NamedTuple):
    """Directions to differentiate in, side by side: `columns[k]` moves variable k by `steps[k]`.

    Variables that never meet in one run may share a column. The last entry is for "no variable".
    """

    columns: Ints
    steps: Floats
    size: int
    move_shape: bool


class UnderAxles(NamedTuple):
    """The breaks under a car. `variables` names each one's grade, the one before, and its place."""

    breaks: Table
    variables: Table
    axles_m: Floats
    shares: Floats


class Carried(NamedTuple):
    """By column: the change of v², of the time, of the drop and of the retarders' resistance."""

    square: Floats
    time_s: Floats
    drop_mm: Floats
    held_npkn: Floats
    scratch: Floats


@in_place
def _add(found: Floats, seeds: Seeds, variable: int, per_unit: float) -> None:
    if seeds.columns[variable] != NO_COLUMN:
        found[seeds.columns[variable]] += per_unit * seeds.steps[variable]


@in_place
def drop_derivatives_mm(under: UnderAxles, seeds: Seeds, at_m: float, found_mm: Floats) -> None:
    """How the mean drop under the axles changes, with the car's middle at a chainage."""
    for column in range(len(found_mm)):
        found_mm[column] = 0.0
    for k in range(len(under.variables)):
        each, per_permille, share_beyond = under.breaks[k], 0.0, 0.0
        if at_m + under.axles_m[0] <= each.at_m - each.tangent_m:
            continue
        for axle in range(len(under.axles_m)):
            beyond_m, share = at_m + under.axles_m[axle] - each.at_m, under.shares[axle]
            if beyond_m >= each.tangent_m:
                per_permille, share_beyond = per_permille + share * beyond_m, share_beyond + share
            elif beyond_m > -each.tangent_m:
                # A greater change also lengthens the curve.
                per_permille += share * (beyond_m + each.tangent_m) / 2
                share_beyond += share * (beyond_m + each.tangent_m) / (2 * each.tangent_m)
        _add(found_mm, seeds, under.variables[k].grade, per_permille)
        _add(found_mm, seeds, under.variables[k].grade_before, -per_permille)
        _add(found_mm, seeds, under.variables[k].place, -each.change_permille * share_beyond)


@in_place
def carry_over_cell(
    run: Run,
    node: int,
    entry_mps: float,
    under: UnderAxles,
    braking_variables: Ints,
    seeds: Seeds,
    carried: Carried,
) -> None:
    """From a node that the run has left at `entry_mps` to the next, which it has reached."""
    cell, end_m, reached = run.cells[node], run.cells[node + 1].start_m, run.states[node + 1]
    square, time_s, drop_mm, held_npkn, end_drop_mm = carried
    if cell.entered >= 0:
        _add(held_npkn, seeds, braking_variables[cell.entered], cell.entered_npkn)
    if cell.left >= 0:
        _add(held_npkn, seeds, braking_variables[cell.left], -cell.left_npkn)
    # Where the car leaves the train it neither gains nor loses, so that place may shift for free.
    length_m = end_m - max(cell.start_m, run.released_m)
    if length_m <= 1e-9:
        return
    drop_derivatives_mm(under, seeds, end_m, end_drop_mm)

    exit_mps, per_mm = reached.speed_mps, acceleration_mps2(run.car.gravity_mps2, 2.0)
    worn = per_mm * length_m * _npkn_per_square(run, node, (entry_mps + exit_mps) / 2) / 2
    kept, gained = 1.0 / (1.0 + 2.0 * worn + 2.0 * worn**2), per_mm / (1.0 + worn)
    # The time changes by these for a unit of v² at the cell's start and at its end.
    by_entry = by_exit = 0.0
    if exit_mps > 0.0:
        by_both = -length_m / (entry_mps + exit_mps) ** 2
        by_entry, by_exit = by_both / entry_mps, by_both / exit_mps
    elif entry_mps > 0.0:
        # The car stops after `run_m`, and the stand-in crawls the rest.
        lost = entry_mps**2 - reached.least_square
        run_m, by_run = length_m * entry_mps**2 / lost, 2.0 / entry_mps - 1.0 / CRAWL_MPS
        by_exit = by_run * run_m / lost
        by_entry = by_run * length_m / lost - by_exit - run_m / entry_mps**3
    else:
        kept, gained = 1.0, per_mm * (reached.least_square < run.states[node].least_square)
    for column in range(len(square)):
        supplied_mm = end_drop_mm[column] - drop_mm[column] - held_npkn[column] * length_m
        at_end = kept * square[column] + gained * supplied_mm
        time_s[column] += by_entry * square[column] + by_exit * at_end
        square[column], drop_mm[column] = at_end, end_drop_mm[column]


@in_place
def _npkn_per_square(run: Run, node: int, speed_mps: float) -> float:
    cell, slow_mps = run.cells[node], max(speed_mps - _SPEED_STEP_MPS / 2, _SPEED_STEP_MPS)
    wind = wind_at(run.car, cell, (cell.start_m + run.cells[node + 1].start_m) / 2)
    fast_mps = slow_mps + _SPEED_STEP_MPS
    more_npkn = resistance_npkn(run.car, run.drag, cell, wind, fast_mps)
    more_npkn -= resistance_npkn(run.car, run.drag, cell, wind, slow_mps)
    return more_npkn / (fast_mps**2 - slow_mps**2)
