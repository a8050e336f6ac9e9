"""Sweeps the axes again and again, and raises the rows' multipliers, until the move has settled."""

import numpy as np

from optprofile_models.compiled import Floats, Ints, in_place, kernel
from optprofile_models.rolling.tables import Table, fields
from optprofile_solvers.descent.axes import (
    HELD,
    INSIDE,
    LEAVING,
    Axes,
    force,
    place_of,
    sweep,
)

# A row of the search, at `row` among the margins.
ROW = fields(row=int, block=int, weight=float, multiplier=float, predicted=float, is_watched=bool)
# In s and m/s: a margin that the sweeps must watch. Most are far from binding.
_NEAR = 0.15
# The first and the most are multiples of the damping.
_FIRST_STIFFNESS, _MOST_STIFFNESS, _LEAST_STIFFNESS, _STIFFNESS_GROWTH = 100.0, 1e11, 10.0, 10.0
_MAX_SWEEPS = 100
_MAX_UPDATES = 20
_SETTLED = 1e-8


@in_place
def _watch(rows: Table, margins: Floats, jacobian: Floats, axes: Axes, stiffness: float) -> bool:
    """Predict every row, and watch those that have come near. True if one was missed unwatched."""
    count, is_late = 0, False
    for k in range(len(rows)):
        row, steepest = rows[k], 1.0
        margin, own = margins[row.row], jacobian[row.row]
        for column in range(len(own)):
            if own[column] != 0.0:
                margin += own[column] * axes.coordinates[place_of(axes, row.block, column)].move
                steepest = max(steepest, abs(own[column]))
        row.predicted = margin
        is_late = is_late or (margin < 0.0 and not row.is_watched)
        row.is_watched = row.is_watched or margin < _NEAR
        if row.is_watched:
            each = axes.watched[count]
            each.row, each.block, each.margin = k, row.block, margin
            # Rows of unlike gradients are made alike stiff, which the sweeps need.
            each.weight, each.multiplier, each.stiffness = (
                row.weight,
                row.multiplier,
                stiffness / steepest**2,
            )
            count += 1
        axes.starts[row.block + 1] = count
    # Every scenario has rows, but the profile may have no rule to keep.
    axes.starts[-1] = count
    return is_late


@in_place
def _states_changed(rows: Table, jacobian: Floats, axes: Axes, damping: float) -> bool:
    """Note which rows are slack, bind or are missed, and which coordinates are held."""
    changed, coordinates = False, axes.coordinates
    for k in range(len(coordinates)):
        coordinates[k].pull = coordinates[k].cost + damping * coordinates[k].move
    for k in range(axes.starts[-1]):
        row = axes.watched[k]
        push, own = force(row, row.margin), jacobian[rows[row.row].row]
        state = (push > 0.0) + (push >= row.weight)
        changed, row.state = changed or state != row.state, state
        for column in range(len(own) if push > 0.0 else 0):
            if own[column] != 0.0:
                coordinates[place_of(axes, row.block, column)].pull -= push * own[column]
    for k in range(len(coordinates)):
        each, state = coordinates[k], INSIDE
        if not each.low < each.move < each.high:
            is_drawn = each.move < each.high if each.pull < 0.0 else each.move > each.low
            state = LEAVING if is_drawn and each.pull != 0.0 else HELD
        changed, each.state = changed or state != each.state or state == LEAVING, state
        each.before = each.move
    return changed


@in_place
def _choose_axes(rows: Table, jacobian: Floats, axes: Axes) -> int:
    """Leave out the shared coordinates that are held, and return the number of axes."""
    count, shift = 0, axes.owned - axes.own
    for k in range(len(axes.coordinates)):
        if k < axes.owned or axes.coordinates[k].state != HELD:
            axes.places[count], count = k, count + 1
    for k in range(axes.starts[-1]):
        row = axes.watched[k]
        own, row.first, row.after = jacobian[rows[row.row].row], 0, 0
        for column in range(count - shift):
            slope = own[column if column < axes.own else axes.places[column + shift] - shift]
            axes.jacobian[k, column] = slope
            if slope != 0.0:
                row.first, row.after = row.first if row.after else column, column + 1
    return count


@kernel
def descend(
    rows: Table, parts: Ints, margins: Floats, jacobian: Floats, axes: Axes, damping: float
) -> float:
    """Find the move that minimises cost, weighted misses and `damping` times half its square.

    It is left in the coordinates. Returns the gain that the Jacobian promises for it. The rows
    between two of `parts` have an equal share of the coordinates, and are settled alone.
    """
    promised_m, size = 0.0, len(axes.coordinates) // (len(parts) - 1)
    for k in range(len(parts) - 1):
        own = Axes(axes.coordinates[k * size : (k + 1) * size], *axes[1:])
        promised_m += _settle(rows[parts[k] : parts[k + 1]], margins, jacobian, own, damping)
    return promised_m


@in_place
def _settle(rows: Table, margins: Floats, jacobian: Floats, axes: Axes, damping: float) -> float:
    for k in range(len(axes.coordinates)):
        axes.coordinates[k].move = 0.0
    stiffness, unsettled, moved = max(_FIRST_STIFFNESS * damping, _LEAST_STIFFNESS), np.inf, 0.0
    for update in range(_MAX_UPDATES + 1):
        is_late = _watch(rows, margins, jacobian, axes, stiffness)
        if update == _MAX_UPDATES or (unsettled < _SETTLED and not is_late):
            break
        for turn in range(_MAX_SWEEPS):
            # If nothing changed, the axes were conjugate all the way, and the sweep was exact.
            changed = _states_changed(rows, jacobian, axes, damping)
            if turn and (not changed or moved < _SETTLED):
                break
            moved = sweep(axes, damping, _choose_axes(rows, jacobian, axes))
        unsettled = 0.0
        for k in range(axes.starts[-1]):
            row = axes.watched[k]
            rows[row.row].multiplier = multiplier = force(row, row.margin)
            unsettled = max(unsettled, abs(multiplier - row.multiplier) / row.stiffness)
        stiffness = min(stiffness * _STIFFNESS_GROWTH, _MOST_STIFFNESS * damping)
    promised_m = 0.0
    for k in range(len(rows)):
        row = rows[k]
        if row.weight < np.inf:
            promised_m += row.weight * (min(row.predicted, 0.0) - min(margins[row.row], 0.0))
    for k in range(len(axes.coordinates)):
        promised_m -= axes.coordinates[k].cost * axes.coordinates[k].move
    return promised_m
