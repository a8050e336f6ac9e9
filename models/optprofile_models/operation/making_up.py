"""One cut of a simulated train: the chainages that matter to it, and the steps that lie at them."""

from math import inf

import numpy as np

from optprofile_models.compiled import Floats, formula, in_place
from optprofile_models.hump.layout import cut_reach_m
from optprofile_models.operation.pairs import TRACE, is_shared
from optprofile_models.operation.way import Way
from optprofile_models.rolling.cells import SAME_M, row_before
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
    control_m: Floats,
    elements: tuple[Table, Table],
    partings: tuple[int, int],
    length_m: float,
    wheelbase_m: float,
    end_m: float,
    even: int,
) -> Floats:
    """Times are exact at nodes, so mark where the cut's two intervals are judged.

    It reaches the first of `elements`, which are its leader's, and leaves the second, its own.
    `partings` are from its leader and its follower. `even` more marks are spread over the run.
    """
    count = len(control_m)
    marks_m = np.empty(count + len(elements[0]) + len(elements[1]) + even + 1)
    for k in range(count):
        marks_m[k] = control_m[k]
    for own in range(2):
        for k in range(len(elements[own])):
            element = elements[own][k]
            reach_m = cut_reach_m(element.counts_the_body, length_m, wheelbase_m)
            mark_m = element.end_m + reach_m if own else element.start_m - reach_m
            if is_shared(element, partings[own]) and mark_m < end_m:
                marks_m[count] = mark_m
                count += 1
    for k in range(even + 1):
        marks_m[count + k] = end_m - (end_m + length_m) * (even - k) / (even + 1)
    return marks_m[: count + even + 1]


@in_place
def find_steps(
    positions: Table, entries: Table, marks_m: Floats, trace: Table, released: int
) -> None:
    """Note the nodes at `control_marks_m`. Nothing can brake a cut that is still pushed."""
    for k in range(len(marks_m)):
        node = max(row_before(trace, marks_m[k] + 2 * SAME_M), released)
        if k >= 3 * len(positions):
            entries[k - 3 * len(positions)].step = node
        elif k % 3 == 0:
            positions[k // 3].enters = node
        elif k % 3 == 1:
            positions[k // 3].acts = node
        else:
            positions[k // 3].leaves = node


@formula
def pushed_trace(way: Way, speed_mps: float) -> Table:
    """The trace as far as the cut is pushed. Its time is 0 where its middle passes the crest."""
    trace = np.empty(len(way.at_m), TRACE)
    for node in range(len(trace)):
        row, at_m = trace[node], way.at_m[node]
        row.start_m, row.speed_mps, row.time_s = at_m, 0.0, inf
        if node <= way.released:
            row.speed_mps, row.time_s = speed_mps, at_m / speed_mps
    return trace
