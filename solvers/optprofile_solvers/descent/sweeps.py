"""Sweeps of line searches along rotated axes, on margins predicted from measured slopes.

The merit is an augmented Lagrangian. Plain coordinates stall on it, because a binding interval
makes a narrow valley that runs along none of them. So before each sweep every axis is turned to be
conjugate to those before it: a braking axis takes along the earlier retarders of its scenario, and
a grade axis takes along the earlier grades and all the braking, just so that what binds stays put.

Rows and coordinates come in blocks, one for each scenario; the last block has the rules of the
profile and no coordinates. `slopes` has the columns of a row's own block, then the shared ones.
"""

import numpy as np

from optprofile_models.compiled import Floats, Ints, formula, in_place, inlined, kernel

# As multiples of the damping.
_FIRST_STIFFNESS, _STIFFNESS_GROWTH, _MOST_STIFFNESS = 1e3, 100.0, 1e9
_MAX_SWEEPS = 100
_MAX_UPDATES = 12
_SETTLED = 1e-8


@inlined
def _force(price: float, stiffness: float, margin: float, weight: float) -> float:
    """How hard a row pushes back. The cap makes a miss cost its weight, no more."""
    return min(max(price - stiffness * margin, 0.0), weight)


@in_place
def _line_search(
    rates: Floats,
    margins: Floats,
    prices: Floats,
    weights: Floats,
    stiffness: float,
    slope: float,
    curvature: float,
) -> float:
    """The step that minimises the merit along one axis, and `margins` moved by it.

    The merit's derivative is piecewise linear and rising, so Newton's step, kept within a
    bracket, lands on its zero exactly.
    """
    step, low, high = 0.0, -np.inf, np.inf
    for _ in range(60):
        derivative, second = slope + curvature * step, curvature
        for row, rate in enumerate(rates):
            force = _force(prices[row], stiffness, margins[row] + step * rate, weights[row])
            derivative -= force * rate
            if 0.0 < force < weights[row]:
                second += stiffness * rate * rate
        if derivative > 0.0:
            high = step
        else:
            low = step
        change = -derivative / second
        if abs(change) <= 1e-12 * abs(step) or derivative * derivative < 1e-24 * second:
            break
        step = step + change if low < step + change < high else 0.5 * (low + high)
    for row, rate in enumerate(rates):
        margins[row] += step * rate
    return step


@in_place
def _rotate(curvature: Floats, axes: Floats, count: int, damping: float) -> None:
    """Gram-Schmidt: make the first `count` axes conjugate, and all later ones conjugate to them."""
    size = len(axes)
    for k in range(size):
        for column in range(size):
            axes[k, column] = k == column
    for k in range(count):
        pivot = max(curvature[k, k], damping)
        for later in range(k + 1, size):
            share = curvature[k, later] / pivot
            if share != 0.0:
                _take(axes[later, : k + 1], axes[k, : k + 1], share)
                # The curvature is symmetric, so only its upper half is kept up.
                _take(curvature[later, later:], curvature[k, later:], share)


@inlined
def _take(row: Floats, other: Floats, share: float) -> None:
    for column in range(len(row)):
        row[column] -= share * other[column]


@formula
def _spans(slopes: Floats) -> Ints:
    """Where each row's slopes begin and end. Most rows are bounds or steps, with one or two."""
    spans = np.empty((len(slopes), 2), np.int64)
    for row in range(len(slopes)):
        first, after = 0, slopes.shape[1]
        while after and slopes[row, after - 1] == 0.0:
            after -= 1
        while first < after and slopes[row, first] == 0.0:
            first += 1
        spans[row, 0], spans[row, 1] = first, after
    return spans


@in_place
def _rates(slopes: Floats, spans: Ints, axis: Floats, rates: Floats) -> None:
    for row in range(len(slopes)):
        total = 0.0
        for column in range(spans[row, 0], spans[row, 1]):
            total += slopes[row, column] * axis[column]
        rates[row] = total


@in_place
def _search_all(
    slopes: Floats,
    spans: Ints,
    starts: Ints,
    costs: Floats,
    damping: float,
    stiffness: float,
    prices: Floats,
    weights: Floats,
    margins: Floats,
    move: Floats,
    axis: Floats,
    own: int,
    rates: Floats,
) -> None:
    """One line search along an axis that may touch every block."""
    slope, curvature = 0.0, 0.0
    for block in range(len(axis)):
        rows = slice(starts[block], starts[block + 1])
        _rates(slopes[rows], spans[rows], axis[block], rates[rows])
        # Every block repeats the shared coordinates; the last one counts them.
        for column in range(axis.shape[1] if block == len(axis) - 1 else own):
            slope += (costs[block, column] + damping * move[block, column]) * axis[block, column]
            curvature += damping * axis[block, column] ** 2
    if curvature > 0.0:
        step = _line_search(rates, margins, prices, weights, stiffness, slope, curvature)
        for block in range(len(axis)):
            for column in range(axis.shape[1]):
                move[block, column] += step * axis[block, column]


@formula
def _sweep(
    slopes: Floats,
    spans: Ints,
    starts: Ints,
    costs: Floats,
    damping: float,
    stiffness: float,
    prices: Floats,
    weights: Floats,
    margins: Floats,
    move: Floats,
    own: int,
) -> float:
    """Search each braking axis, each shared axis, then the sweep's whole move. Returns its size."""
    blocks, size = move.shape
    shared = size - own
    before, rates = move.copy(), np.empty(len(margins))
    axes, curvature = np.empty((blocks, size, size)), np.empty((size, size))
    shared_curvature = np.zeros((shared, shared))
    for k in range(shared):
        shared_curvature[k, k] = damping
    for block in range(blocks):
        for a in range(size):
            for b in range(a, size):
                curvature[a, b] = damping if a == b < own else 0.0
        rows = slice(starts[block], starts[block + 1])
        for row in range(starts[block], starts[block + 1]):
            if 0.0 < _force(prices[row], stiffness, margins[row], weights[row]) < weights[row]:
                for a in range(spans[row, 0], spans[row, 1]):
                    own_row, share = slopes[row, a : spans[row, 1]], -stiffness * slopes[row, a]
                    _take(curvature[a, a : spans[row, 1]], own_row, share)
        _rotate(curvature, axes[block], own, damping)
        for a in range(shared):
            for b in range(a, shared):
                shared_curvature[a, b] += curvature[own + a, own + b]
        for axis in axes[block, :own]:
            slope, bend = 0.0, 0.0
            for k in range(own):
                slope += (costs[block, k] + damping * move[block, k]) * axis[k]
                bend += damping * axis[k] ** 2
            _rates(slopes[rows], spans[rows], axis, rates[rows])
            step = _line_search(
                rates[rows], margins[rows], prices[rows], weights[rows], stiffness, slope, bend
            )
            for k in range(own):
                move[block, k] += step * axis[k]

    shared_axes, whole = np.empty((shared, shared)), np.empty((blocks, size))
    _rotate(shared_curvature, shared_axes, shared, damping)
    for k in range(shared + 1):
        for block in range(blocks):
            for column in range(size):
                if k < shared and column >= own:
                    whole[block, column] = shared_axes[k, column - own]
                elif k < shared:
                    whole[block, column] = 0.0
                    for j in range(k + 1 if block < blocks - 1 else 0):
                        whole[block, column] += shared_axes[k, j] * axes[block, own + j, column]
                else:
                    whole[block, column] = move[block, column] - before[block, column]
        _search_all(
            slopes,
            spans,
            starts,
            costs,
            damping,
            stiffness,
            prices,
            weights,
            margins,
            move,
            whole,
            own,
            rates,
        )
    moved = 0.0
    for block in range(blocks):
        for column in range(size):
            moved = max(moved, abs(move[block, column] - before[block, column]))
    return moved


@in_place
def _rows_changed(
    states: Floats, prices: Floats, stiffness: float, margins: Floats, weights: Floats
) -> bool:
    """Note which rows are slack, bind or are missed, and tell whether that differs from before."""
    changed = False
    for row in range(len(states)):
        force = _force(prices[row], stiffness, margins[row], weights[row])
        state = (force > 0.0) + (force >= weights[row])
        changed, states[row] = changed or state != states[row], state
    return changed


@kernel
def descend(
    slopes: Floats,
    starts: Ints,
    costs: Floats,
    damping: float,
    weights: Floats,
    start_margins: Floats,
    prices: Floats,
    own: int,
) -> Floats:
    """The move that minimises cost, weighted misses and `damping` times half its square.

    `prices` are the rows' multipliers, updated in place.
    """
    margins, move = start_margins.copy(), np.zeros(costs.shape)
    spans, stiffness = _spans(slopes), _FIRST_STIFFNESS * damping
    states = np.empty(len(margins))
    for _ in range(_MAX_UPDATES):
        _rows_changed(states, prices, stiffness, margins, weights)
        for _ in range(_MAX_SWEEPS):
            moved = _sweep(
                slopes,
                spans,
                starts,
                costs,
                damping,
                stiffness,
                prices,
                weights,
                margins,
                move,
                own,
            )
            # The axes were conjugate all the way, so the sweep ended at the least.
            if not _rows_changed(states, prices, stiffness, margins, weights) or moved < _SETTLED:
                break
        unsettled = 0.0
        for row in range(len(margins)):
            force = _force(prices[row], stiffness, margins[row], weights[row])
            unsettled = max(unsettled, abs(force - prices[row]) / stiffness)
            prices[row] = force
        if unsettled < _SETTLED:
            break
        stiffness = min(stiffness * _STIFFNESS_GROWTH, _MOST_STIFFNESS * damping)
    return move
