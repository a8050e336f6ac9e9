"""One cut of a simulated train: the chainages that matter to it, and the steps that lie at them."""

from math import inf

import numpy as np

from optprofile_models.compiled import Floats, formula, in_place
from optprofile_models.operation.pairs import TRACE
from optprofile_models.rolling.cells import row_before
from optprofile_models.rolling.tables import Record, Table


@in_place
def _position_marks_m(
    position: Record, wheelbase_m: float, skate_from_m: float
) -> tuple[float, float, float]:
    """Where a cut's middle is as it enters a position, as that may act, and as it leaves."""
    acts_m = max(position.start_m, skate_from_m) if position.is_park_skate else position.start_m
    half_m = wheelbase_m / 2
    return position.start_m - half_m, acts_m - half_m, position.end_m + half_m


@formula
def control_marks_m(
    positions: Table, entries: Table, wheelbase_m: float, skate_from_m: float
) -> Floats:
    """The chainages at which the controller needs a cut's speed."""
    marks_m = np.empty(3 * len(positions) + len(entries))
    for k in range(len(positions)):
        found = _position_marks_m(positions[k], wheelbase_m, skate_from_m)
        marks_m[3 * k], marks_m[3 * k + 1], marks_m[3 * k + 2] = found
    for k in range(len(entries)):
        marks_m[3 * len(positions) + k] = entries[k].start_m - wheelbase_m / 2
    return marks_m


@formula
def run_marks_m(
    control_m: Floats, elements: Table, length_m: float, end_m: float, even: int
) -> Floats:
    """Intervals are exact at nodes. Axles put those at switches and retarders; a body does not.

    `even` more marks are spread over the whole run.
    """
    marks_m, count = np.empty(len(control_m) + 2 * len(elements) + even + 1), len(control_m)
    for k in range(count):
        marks_m[k] = control_m[k]
    for k in range(len(elements)):
        if elements[k].counts_the_body:
            marks_m[count] = elements[k].end_m - length_m / 2
            marks_m[count + 1] = elements[k].end_m + length_m / 2
            count += 2
    for k in range(even + 1):
        marks_m[count + k] = end_m - (end_m + length_m) * k / (even + 1)
    return marks_m[: count + even + 1]


@in_place
def wait_for_release(marks_m: Floats, cells: Table, released_m: float) -> None:
    """Move the marks at which the cut is still pushed to the first node at which it is free."""
    node = row_before(cells, released_m)
    if cells[node].start_m < released_m:
        node = min(node + 1, len(cells) - 1)
    for k in range(len(marks_m)):
        marks_m[k] = max(marks_m[k], cells[node].start_m)


@in_place
def find_steps(positions: Table, entries: Table, marks_m: Floats, trace: Table) -> None:
    """Note the steps of a forecast that lie at `control_marks_m`."""
    for k in range(len(positions)):
        positions[k].enters = row_before(trace, marks_m[3 * k])
        positions[k].acts = row_before(trace, marks_m[3 * k + 1])
        positions[k].leaves = row_before(trace, marks_m[3 * k + 2])
    for k in range(len(entries)):
        entries[k].step = row_before(trace, marks_m[3 * len(positions) + k])


@formula
def blank_trace(cells: Table) -> Table:
    trace = np.empty(len(cells), TRACE)
    for node in range(len(cells)):
        row = trace[node]
        row.start_m, row.speed_mps, row.time_s = cells[node].start_m, 0.0, inf
    return trace


@in_place
def note_run(trace: Table, states: Table, first: int, last: int) -> None:
    """Copy the states of a run, as far as the cut moves."""
    for node in range(first, last + 1):
        if states[node].speed_mps > 0.0:
            trace[node].speed_mps, trace[node].time_s = states[node].speed_mps, states[node].time_s
