"""One sweep: a line search along each axis, on margins predicted from the Jacobian.

The merit is an augmented Lagrangian. Plain coordinates stall on it, because a binding interval
makes a narrow valley that runs along none of them. So every axis is turned to be conjugate to those
before it: a braking axis takes along the earlier retarders of its scenario, and a grade axis takes
along the earlier grades and all the braking, just so that what binds stays put.

Rows and coordinates come in blocks, one for each scenario; the last block has the rules of the
profile and no coordinates. A Jacobian's row has its block's own coordinates, then the shared.
"""

from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints, in_place, inlined, summing
from optprofile_models.rolling.tables import Record, Table, fields

# A row that the sweeps watch. Its Jacobian is 0 but from column `first` up to `after`.
WATCHED = fields(
    row=int,
    block=int,
    first=int,
    after=int,
    margin=float,
    weight=float,
    multiplier=float,
    stiffness=float,
    rate=float,
    state=int,
)
# `low` and `high` bound its `move`. `pull` is the merit's slope along it.
COORDINATE = fields(
    cost=float, low=float, high=float, move=float, before=float, pull=float, state=int
)
# A coordinate is pressed against a bound, is about to leave one, or lies between them.
HELD, LEAVING, INSIDE = range(3)
_ON_BOUND_M = 1e-13


class Axes(NamedTuple):
    """What a sweep works on. Of the shared coordinates it has only those that are not held.

    `places` says where each axis's coordinate stands among all; the first `owned` are the blocks'
    own, `own` to a block. A block's watched rows lie from its `starts` to the next block's.
    `turns` has a row for each axis: the curvature, and once it is searched, what it takes along.
    """

    coordinates: Table
    watched: Table
    starts: Ints
    jacobian: Floats
    places: Ints
    turns: Floats
    axis: Floats
    own: int
    owned: int


@inlined
def unsigned(first: int, after: int) -> range:
    """Indices that the compiler need not test for wrapping round."""
    return range(np.uint64(first), np.uint64(after))


@inlined
def force(row: Record, margin: float) -> float:
    """How hard a row pushes back. The cap makes a miss cost its weight, no more."""
    found: float = min(max(row.multiplier - row.stiffness * margin, 0.0), row.weight)
    return found


@inlined
def place_of(axes: Axes, block: int, column: int) -> int:
    """Where a column of a block's row stands among the coordinates, or among the axes."""
    return column + (block * axes.own if column < axes.own else axes.owned - axes.own)


@summing
def _along(jacobian: Floats, axis: Floats, first: int, after: int, shift: int) -> float:
    total = 0.0
    for column in unsigned(first, after):
        total += jacobian[column] * axis[column + np.uint64(shift)]
    return total


@inlined
def _rate(axes: Axes, jacobian: Floats, block: int, first: int, after: int) -> float:
    own = axes.own
    rate = _along(jacobian, axes.axis, first, min(after, own), block * own)
    return rate + _along(jacobian, axes.axis, max(first, own), after, axes.owned - own)


@in_place
def _take(row: Floats, other: Floats, share: float, first: int, after: int) -> None:
    for column in unsigned(first, after):
        row[column] -= share * other[column]


@in_place
def _line_search(
    axes: Axes, damping: float, first: int, after: int, rows: Table, jacobian: Floats, width: int
) -> float:
    """Take the best step along the axis, which moves the coordinates from `first` on.

    The merit's derivative is piecewise linear and rising, so Newton's step, kept within a
    bracket, lands on its zero exactly.
    """
    slope, curvature, least, most = 0.0, 0.0, -np.inf, np.inf
    for k in unsigned(first, after):
        each, share = axes.coordinates[axes.places[k]], axes.axis[k]
        if share != 0.0:
            slope += (each.cost + damping * each.move) * share
            curvature += damping * share * share
            to_low, to_high = (each.low - each.move) / share, (each.high - each.move) / share
            least, most = max(least, min(to_low, to_high)), min(most, max(to_low, to_high))
    for k in range(len(rows)):
        row = rows[k]
        row.rate = _rate(axes, jacobian[k], row.block, row.first, min(row.after, width))
    step, low, high = 0.0, -np.inf, np.inf
    for _ in range(60 if curvature > 0.0 else 0):
        derivative, second = slope + curvature * step, curvature
        for k in range(len(rows)):
            row = rows[k]
            push = force(row, row.margin + step * row.rate)
            derivative -= push * row.rate
            if 0.0 < push < row.weight:
                second += row.stiffness * row.rate * row.rate
        if derivative > 0.0:
            high = step
        else:
            low = step
        better = min(max(step - derivative / second, least), most)
        if abs(better - step) <= 1e-12 * abs(step) or derivative * derivative < 1e-24 * second:
            break
        step = better if low < better < high else 0.5 * (low + high)
    for k in range(len(rows)):
        rows[k].margin += step * rows[k].rate
    for k in unsigned(first, after):
        each = axes.coordinates[axes.places[k]]
        each.move += step * axes.axis[k]
        if each.move < each.low + _ON_BOUND_M:
            each.move = each.low
        elif each.move > each.high - _ON_BOUND_M:
            each.move = each.high
    return step


@in_place
def _lay_curvature(axes: Axes, damping: float, count: int) -> None:
    """It is symmetric, so only its upper half is kept."""
    width = count - axes.owned + axes.own
    for k in range(count):
        for column in range(width):
            axes.turns[k, column] = 0.0
        axes.turns[k, k % axes.own if k < axes.owned else k - axes.owned + axes.own] = damping
    for k in range(axes.starts[-1]):
        row, jacobian = axes.watched[k], axes.jacobian[k]
        if 0.0 < force(row, row.margin) < row.weight:
            for column in range(row.first, row.after):
                turns = axes.turns[place_of(axes, row.block, column)]
                _take(turns, jacobian, -row.stiffness * jacobian[column], column, row.after)


@in_place
def sweep(axes: Axes, damping: float, count: int) -> float:
    """Search the first `count` axes, then the sweep's whole move. Returns the size of that."""
    _lay_curvature(axes, damping, count)
    own, owned, blocks, axis = axes.own, axes.owned, len(axes.starts) - 1, axes.axis
    width, moved, step = count - owned + own, 0.0, 0.0
    for k in range(count + 1):
        block, column, first, after = k // max(own, 1), k - owned + own, 0, k + 1
        from_row, to_row = 0, axes.starts[blocks]
        if k < owned:
            column, first = k % own, block * own
            from_row, to_row = axes.starts[block], axes.starts[block + 1]
        if k == count:
            column, after = width - 1, count
            for j in range(count):
                each = axes.coordinates[axes.places[j]]
                axis[j] = each.move - each.before
                moved = max(moved, abs(axis[j]))
        elif axes.coordinates[axes.places[k]].state == HELD:
            continue
        else:
            axis[k] = 1.0
            for j in range(k - 1, first - 1, -1):
                each, axis[j] = axes.coordinates[axes.places[j]], 0.0
                if each.state != HELD and each.low < each.move < each.high:
                    of, at = (j // own, j % own) if j < owned else (0, j - owned + own)
                    axis[j] = -_rate(axes, axes.turns[j], of, at + 1, column + 1)
        rows, jacobian = axes.watched[from_row:to_row], axes.jacobian[from_row:to_row]
        step = _line_search(axes, damping, first, after, rows, jacobian, column + 1)
        if k < count:
            _turn_later_axes(axes, damping, k, block, column, width)
    return moved * abs(1.0 + step)


@in_place
def _turn_later_axes(
    axes: Axes, damping: float, k: int, block: int, column: int, width: int
) -> None:
    """Gram-Schmidt. No axis takes along a coordinate that has ended on a bound."""
    each, turns = axes.coordinates[axes.places[k]], axes.turns[k]
    pivot = max(turns[column], damping) if each.low < each.move < each.high else np.inf
    for later in range(column + 1, width):
        share = turns[later] / pivot
        if share != 0.0:
            _take(axes.turns[place_of(axes, block, later)], turns, share, later, width)
        turns[later] = share
