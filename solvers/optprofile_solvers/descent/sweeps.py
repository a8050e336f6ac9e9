"""Sweeps of line searches along rotated axes, on margins predicted from measured slopes.

The merit is an augmented Lagrangian. Plain coordinates stall on it, because a binding interval
makes a narrow valley that runs along none of them. So before each sweep every axis is turned to be
conjugate to those before it: a braking axis takes along the earlier retarders of its scenario, and
a grade axis takes along the earlier grades and all the braking, just so that what binds stays put.

Rows and coordinates come in blocks, one for each scenario; the last block has the rules of the
profile and no coordinates. `slopes` has the columns of a row's own block, then the shared ones.
"""

from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints, in_place, inlined, kernel

# As multiples of the damping.
_FIRST_STIFFNESS, _STIFFNESS_GROWTH, _MOST_STIFFNESS = 1e3, 100.0, 1e9
_MAX_SWEEPS = 100
_MAX_UPDATES = 12
_SETTLED = 1e-8


class Rows(NamedTuple):
    """The watched rows. A block's lie from its `starts` to the next block's.

    `margins` follow the move, and `prices` are the multipliers; both change in place.
    """

    slopes: Floats
    starts: Ints
    weights: Floats
    margins: Floats
    prices: Floats


class _Search(NamedTuple):
    """The state of one `descend`. `spans` says where each row's slopes begin and end."""

    costs: Floats
    own: int
    damping: float
    move: Floats
    spans: Ints
    rates: Floats
    states: Floats
    before: Floats
    whole: Floats
    axes: Floats
    curvatures: Floats


def descend(rows: Rows, costs: Floats, own: int, damping: float) -> Floats:
    """The move that minimises cost, weighted misses and `damping` times half its square.

    Of each block's `costs`, the first `own` are for its own coordinates.
    """
    (blocks, size), count = costs.shape, len(rows.margins)
    search = _Search(
        costs,
        own,
        damping,
        np.zeros((blocks, size)),
        np.empty((count, 2), np.int64),
        rates=np.empty(count),
        states=np.empty(count),
        before=np.empty((blocks, size)),
        whole=np.empty((blocks, size)),
        axes=np.empty((blocks, size, size)),
        curvatures=np.empty((2, size, size)),
    )
    _descend(rows, search)
    return search.move


@inlined
def _unsigned(first: int, after: int) -> range:
    """Indices that the compiler need not test for wrapping round."""
    return range(np.uint64(first), np.uint64(after))


@inlined
def _force(rows: Rows, row: int, stiffness: float, margin: float) -> float:
    """How hard a row pushes back. The cap makes a miss cost its weight, no more."""
    force: float = min(max(rows.prices[row] - stiffness * margin, 0.0), rows.weights[row])
    return force


@in_place
def _line_search(
    rows: Rows, search: _Search, stiffness: float, axis: Floats, first: int, after: int
) -> float:
    """Take the best step along an axis that touches these blocks, and return it.

    The merit's derivative is piecewise linear and rising, so Newton's step, kept within a
    bracket, lands on its zero exactly.
    """
    rates, move, slope, curvature = search.rates, search.move, 0.0, 0.0
    for block in range(first, after):
        for row in _unsigned(rows.starts[block], rows.starts[block + 1]):
            total = 0.0
            for column in _unsigned(search.spans[row, 0], search.spans[row, 1]):
                total += rows.slopes[row, column] * axis[block, column]
            rates[row] = total
        # Every block repeats the shared coordinates; the last one counts them.
        for column in range(move.shape[1] if block == len(move) - 1 else search.own):
            pull = search.costs[block, column] + search.damping * move[block, column]
            slope += pull * axis[block, column]
            curvature += search.damping * axis[block, column] * axis[block, column]
    step, low, high = 0.0, -np.inf, np.inf
    for _ in range(60 if curvature > 0.0 else 0):
        derivative, second = slope + curvature * step, curvature
        for row in _unsigned(rows.starts[first], rows.starts[after]):
            force = _force(rows, row, stiffness, rows.margins[row] + step * rates[row])
            derivative -= force * rates[row]
            if 0.0 < force < rows.weights[row]:
                second += stiffness * rates[row] * rates[row]
        if derivative > 0.0:
            high = step
        else:
            low = step
        change = -derivative / second
        if abs(change) <= 1e-12 * abs(step) or derivative * derivative < 1e-24 * second:
            break
        step = step + change if low < step + change < high else 0.5 * (low + high)
    for row in _unsigned(rows.starts[first], rows.starts[after]):
        rows.margins[row] += step * rates[row]
    for block in range(first, after):
        for column in range(move.shape[1]):
            move[block, column] += step * axis[block, column]
    return step


@in_place
def _take(row: Floats, other: Floats, share: float, first: int, after: int) -> None:
    for column in _unsigned(first, after):
        row[column] -= share * other[column]


@in_place
def _rotate(curvature: Floats, axes: Floats, first: int, after: int, damping: float) -> None:
    """Gram-Schmidt: make these axes conjugate, and all later ones conjugate to them.

    The curvature is symmetric, so only its upper half is kept up.
    """
    size = len(axes)
    for k in range(size):
        for column in range(size):
            axes[k, column] = k == column
    for k in range(first, after):
        pivot = max(curvature[k, k], damping)
        for later in range(k + 1, size):
            share = curvature[k, later] / pivot
            if share != 0.0:
                _take(axes[later], axes[k], share, first, k + 1)
                _take(curvature[later], curvature[k], share, later, size)


@in_place
def _turn_axes(rows: Rows, search: _Search, stiffness: float, block: int) -> None:
    """A block's own axes. What they leave of its curvature goes to the shared coordinates."""
    curvature, shared, own = search.curvatures[0], search.curvatures[1], search.own
    for a in range(len(curvature)):
        for b in range(a, len(curvature)):
            curvature[a, b] = search.damping if a == b < own else 0.0
            if block == 0:
                shared[a, b] = search.damping if a == b else 0.0
    for row in _unsigned(rows.starts[block], rows.starts[block + 1]):
        if 0.0 < _force(rows, row, stiffness, rows.margins[row]) < rows.weights[row]:
            slopes, after = rows.slopes[row], search.spans[row, 1]
            for a in range(search.spans[row, 0], after):
                _take(curvature[a], slopes, -stiffness * slopes[a], a, after)
    # A plain 0 would have the callee compiled once more, for that very value.
    first = 0 * own
    _rotate(curvature, search.axes[block], first, own, search.damping)
    for a in range(own, len(curvature)):
        for b in range(a, len(curvature)):
            shared[a, b] += curvature[a, b]


@in_place
def _sweep(rows: Rows, search: _Search, stiffness: float) -> float:
    """Search each own axis, each shared axis, then the sweep's whole move. Returns its size."""
    move, whole, axes, own = search.move, search.whole, search.axes, search.own
    blocks, size = move.shape
    for block in range(blocks):
        for column in range(size):
            search.before[block, column] = move[block, column]
        _turn_axes(rows, search, stiffness, block)
        for k in range(own if block < blocks - 1 else 0):
            for column in range(size):
                whole[block, column] = axes[block, k, column]
            _line_search(rows, search, stiffness, whole, block, block + 1)
    shared_axes, moved = axes[blocks - 1], 0.0
    _rotate(search.curvatures[1], shared_axes, own, size, search.damping)
    for k in range(own, size + 1):
        for block in range(blocks):
            for column in range(size):
                if k == size:
                    whole[block, column] = move[block, column] - search.before[block, column]
                    moved = max(moved, abs(whole[block, column]))
                    continue
                total = shared_axes[k, column]
                for j in range(own, k + 1 if column < own and block < blocks - 1 else 0):
                    total += shared_axes[k, j] * axes[block, j, column]
                whole[block, column] = total
        step = _line_search(rows, search, stiffness, whole, 0 * own, blocks)
    return moved * abs(1.0 + step)


@in_place
def _rows_changed(rows: Rows, states: Floats, stiffness: float) -> bool:
    """Note which rows are slack, bind or are missed, and tell whether that differs from before."""
    changed = False
    for row in range(len(states)):
        force = _force(rows, row, stiffness, rows.margins[row])
        state = (force > 0.0) + (force >= rows.weights[row])
        changed, states[row] = changed or state != states[row], state
    return changed


@kernel
def _descend(rows: Rows, search: _Search) -> None:
    for row in range(len(rows.margins)):
        first, after = 0, rows.slopes.shape[1]
        while after and rows.slopes[row, after - 1] == 0.0:
            after -= 1
        while first < after and rows.slopes[row, first] == 0.0:
            first += 1
        search.spans[row, 0], search.spans[row, 1] = first, after
    stiffness = _FIRST_STIFFNESS * search.damping
    for _ in range(_MAX_UPDATES):
        _rows_changed(rows, search.states, stiffness)
        for _ in range(_MAX_SWEEPS):
            moved = _sweep(rows, search, stiffness)
            # If no row changed, the axes were conjugate all the way, and the sweep was exact.
            if not _rows_changed(rows, search.states, stiffness) or moved < _SETTLED:
                break
        unsettled = 0.0
        for row in range(len(rows.margins)):
            force = _force(rows, row, stiffness, rows.margins[row])
            unsettled = max(unsettled, abs(force - rows.prices[row]) / stiffness)
            rows.prices[row] = force
        if unsettled < _SETTLED:
            break
        stiffness = min(stiffness * _STIFFNESS_GROWTH, _MOST_STIFFNESS * search.damping)
