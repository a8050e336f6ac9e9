"""Where each point of a track lies: by chainages, pickets, steps or coordinates."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.levelling_table.columns import LEVEL_ROLES, PICKETS
from optprofile.files.tables.cells import Row, cell_number, not_a_number
from optprofile.files.tables.columns import Column, feet_note
from optprofile.files.tables.headings import mentions, words
from optprofile.files.tables.stations import KILOMETRE_M, PICKET_M, counted_in_m, places_m
from optprofile.files.tables.table import Table, ask_which, is_chosen
from optprofile.files.tables.units import FOOT_M, Unit
from optprofile_models.compiled import Floats
from optprofile_models.errors import Message

_KM = Unit(1000)
# Rails lie 0.8 m from the axis, and the next track's at least twice as far.
_MOST_OFFSET_M = 1.4
_LONGEST_STEP_M = 100.0
_SAME_PLACE_M = 0.3
# Both rails may be levelled there and back.
_MOST_REPEATS = 4
_NO_PLACES = Message("needs chainages, or the coordinates X and Y of a map grid in metres")


class Places(NamedTuple):
    """A value for each row: NaN where `faults` says why it has none.

    Without `has_origin` the values count from the first point, which may be anywhere.
    `counted_m` are what the table counts ahead of the metres: kilometres, pickets, both or none.
    """

    column: Column
    at_m: Floats
    faults: dict[int, str]
    has_origin: bool = True
    in_pickets: bool = False
    counted_m: tuple[float, ...] = ()


def places_of(
    table: Table, rows: Sequence[Row], level: Column, hump_m: float, fits: Callable[[Floats], bool]
) -> Places:
    """Of several columns, that which `fits` the crest. `level` heads the track's levels."""
    axes = [table.one(role, rows) for role in ("x", "y")]
    if axes[0] and not axes[1]:
        north = [c for c in table.columns if words(c.heading)[:1] == ("n",)]
        is_east = words(axes[0].heading)[:1] == ("e",) and north
        axes[1] = replace(north[-1], spec=axes[0].spec, unit=axes[0].unit) if is_east else None
    columns = table.filled("along") or table.filled("plus")
    columns = _beside(table, [*columns, *([axes[0]] if axes[0] and not axes[1] else [])], level)
    found = _chainages(table, rows, [_in_feet_like(level, c) for c in columns], hump_m)
    fullest = max((len(rows) - len(each.faults) for each in found), default=0)
    found = [each for each in found if len(rows) - len(each.faults) >= 0.8 * fullest]
    sound = [each for each in found if not _numbers_points(each)]
    if axes[0] and axes[1]:
        sound = [each for each in sound if _follows_points(each, rows, axes[0], axes[1])]
    if axes[0] and axes[1] and (not sound or fullest < len(rows) / 2 or is_chosen(axes[0])):
        return _along_points(table, rows, *(_in_feet_like(level, c) for c in (axes[0], axes[1])))
    if not found:
        raise table.error(_NO_PLACES)
    if not sound:
        problem = Message(
            "{0!r} holds the numbers of points. Add their chainages", found[0].column.heading
        )
        raise table.error(problem)
    sound = [each for each in sound if not _are_steps(each)] or [_summed(table, sound[0])]
    if any(np.nanmax(np.abs(x.at_m - sound[0].at_m), initial=0) > _SAME_PLACE_M for x in sound):
        if len(fitting := [each for each in sound if fits(each.at_m)]) != 1:
            raise table.error(ask_which([each.column for each in sound]))
        sound = fitting
    known_m = sound[0].at_m[np.isfinite(sound[0].at_m)]
    if len(known_m) > _MOST_REPEATS * len(np.unique(known_m)):
        problem = Message(
            "the chainages under {0!r} repeat. Is a column of metres or of tracks not recognised?",
            sound[0].column.heading,
        )
        raise table.error(problem)
    table.used.add(sound[0].column.index)
    if sound[0].in_pickets:
        events.warn(_("The chainages are read as pickets of 100 m."))
    return sound[0]


def _in_feet_like(level: Column, column: Column) -> Column:
    if level.unit != Unit(FOOT_M) or column.unit or mentions(column.heading, PICKETS):
        return column
    events.warn(feet_note(column))
    return replace(column, unit=level.unit)


def _beside(table: Table, columns: list[Column], level: Column) -> list[Column]:
    """Tracks may stand side by side, each after chainages of its own."""
    levels = [c.index for c in table.columns if c.role == level.role and c.role in LEVEL_ROLES]
    left = [column for column in columns if column.index < level.index]
    if len(levels) < 2 or not left:
        return columns
    return [c for c in left if not any(c.index < k < left[-1].index for k in levels)]


def _places(column: Column, rows: Sequence[Row], values: Sequence[Any]) -> Places:
    faults = {
        k: value.args[0] if value else not_a_number(rows[k].cell(column.index))
        for k, value in enumerate(values)
        if not isinstance(value, float)
    }
    at_m = np.array([np.nan if k in faults else value for k, value in enumerate(values)])
    return Places(column, at_m, faults)


def _chainages(
    table: Table, rows: Sequence[Row], columns: list[Column], hump_m: float
) -> list[Places]:
    """A chainage may take three columns: the kilometre, the picket and the metres past it."""
    after = {column.index - 1: column for column in table.columns}
    found, km = [], None
    for column in columns:
        following = after.get(column.index)
        plus = following if following and following.role == "plus" else None
        if following and words(following.heading) == ("m",) and _is_counted(rows, column):
            plus = replace(following, spec=column.spec, unit=Unit())
        places = _places(column, rows, places_m(rows, column, plus))
        known_m = places.at_m[np.isfinite(places.at_m)]
        places = places._replace(counted_m=_counted_m(rows, column, has_plus=bool(plus)))
        if plus:
            table.used.add(plus.index)
        elif column.unit == _KM and following in columns and not (known_m % 1000).any():
            km = places
            continue
        elif _may_be_pickets(column) and len(known_m) and 0 < np.ptp(known_m) < hump_m / 30:
            places = places._replace(at_m=places.at_m * PICKET_M, in_pickets=True)
            places = places._replace(counted_m=(PICKET_M,))
        # Pickets that go beyond 10 are counted through, and need no kilometre.
        if km and np.nanmax(places.at_m, initial=0) < 11 * PICKET_M:
            written = np.where(
                np.isfinite(km.at_m), np.arange(len(rows)), np.isnan(km.at_m).argmin()
            )
            places = places._replace(at_m=places.at_m + km.at_m[np.maximum.accumulate(written)])
            places = places._replace(counted_m=(KILOMETRE_M, *places.counted_m[-1:]))
            table.used.add(km.column.index)
        found.append(places)
        km = None
    return found


def _counted_m(rows: Sequence[Row], column: Column, *, has_plus: bool) -> tuple[float, ...]:
    if column.unit == Unit(FOOT_M):
        return ()
    if has_plus:
        return (KILOMETRE_M if column.unit == _KM else PICKET_M,)
    return counted_in_m(column.cells(rows))


def _is_counted(rows: Sequence[Row], column: Column) -> bool:
    """Whether it holds whole kilometres or pickets, and the next column the metres past them."""
    size_m = 1000 if column.unit == _KM else PICKET_M * _may_be_pickets(column)
    return all(
        (cell_number(row.cell(column.index)) or 0.0).is_integer()
        and (cell_number(row.cell(column.index + 1)) or 0.0) < size_m
        for row in rows
    )


def _may_be_pickets(column: Column) -> bool:
    return mentions(column.heading, PICKETS) and not column.unit


def _numbers_points(places: Places) -> bool:
    """Metres that go 1, 2, 3 must be headed as metres, unless they start at or before 0."""
    known = places.at_m[np.isfinite(places.at_m)]
    if places.column.unit or len(known) < 3 or (known % 1).any():
        return False
    is_named = mentions(places.column.heading, ("station", "sta", "станц*", *PICKETS))
    return bool((known.min() == 1 or is_named) and np.mean(np.abs(np.diff(known)) == 1) > 0.8)


def _follows_points(places: Places, rows: Sequence[Row], x: Column, y: Column) -> bool:
    """Beside coordinates, a distance may also be that from the instrument."""
    east, north = (_places(c, rows, c.values(c.cells(rows))) for c in (x, y))
    known = np.isfinite(places.at_m + east.at_m + north.at_m)
    points, at_m = (east.at_m + 1j * north.at_m)[known], places.at_m[known]
    # Degrees of latitude and longitude show nothing.
    if not known.any() or (straight_m := np.abs(points - points[0])).max() < 1:
        return True
    misses_m = np.abs(np.abs(at_m - at_m[0]) - straight_m)
    return bool(np.mean(misses_m < _MOST_OFFSET_M + 0.05 * straight_m) > 0.9)


def _are_steps(places: Places) -> bool:
    known = places.at_m[np.isfinite(places.at_m)]
    if len(known) < 8 or known.min() < 0 or known.max() > _LONGEST_STEP_M:
        return False
    changes = np.diff(known)
    return bool(
        np.mean(changes == 0) > 0.7 or min(np.mean(changes > 0), np.mean(changes < 0)) > 0.1
    )


def _summed(table: Table, steps: Places) -> Places:
    """The row that has no step shows whether a step leads to its point or from it."""
    steps_m = steps.at_m.copy()
    if steps_m[0] > 0:
        steps_m = np.roll(steps_m, 1)
    if steps_m[0] > 0 or np.isnan(steps_m[1:]).any():
        problem = Message(
            "{0!r} holds the steps between points. Give one in every row but the first",
            steps.column.heading,
        )
        raise table.error(problem)
    note = _("Column {heading} holds the steps between points, which are added up.")
    events.warn(note.format(heading=repr(steps.column.heading)))
    return Places(steps.column, np.nancumsum(steps_m), {}, has_origin=False)


def _along_points(table: Table, rows: Sequence[Row], x: Column, y: Column) -> Places:
    """Measured on a smooth line, so the points may be in any order, and on either rail."""
    table.used |= {x.index, y.index}
    east, north = (_places(c, rows, c.values(c.cells(rows))) for c in (x, y))
    faults, points = east.faults | north.faults, np.column_stack([east.at_m, north.at_m])
    known = np.flatnonzero(np.isfinite(points).all(axis=1))
    if len(known) < 4 or np.ptp(points[known], axis=0).max() < 1:
        raise table.error(_NO_PLACES)
    points = points[known] - points[known].mean(axis=0)
    along_m, across_m = np.linalg.svd(points, full_matrices=False)[2] @ points.T
    along_m *= 1 if along_m[-1] >= along_m[0] else -1
    # About one bend for each 40 m, which follows the curves of a throat.
    degree = min(len(np.unique(along_m.round())) // 5, 3 + int(np.ptp(along_m) / 40), 40)
    line = np.polynomial.Chebyshev.fit(along_m, across_m, max(degree, 1))
    if (offsets_m := np.abs(across_m - line(along_m))).max() > _MOST_OFFSET_M:
        problem = Message(
            "the point lies {0:.1f} m off the line of the others. Keep the points of one track, "
            "or name each point's track in a column 'Track'",
            float(offsets_m.max()),
        )
        raise table.error(problem, rows[known[offsets_m.argmax()]].number)
    grid_m = np.linspace(along_m.min(), along_m.max(), 2000)
    lengths_m = np.append(0.0, np.cumsum(np.hypot(np.diff(grid_m), np.diff(line(grid_m)))))
    at_m = np.full(len(rows), np.nan)
    at_m[known] = np.interp(along_m, grid_m, lengths_m)
    events.warn(_("The chainages are measured along the points' coordinates."))
    return Places(x, (at_m - at_m[known[0]]).round(3), faults, has_origin=False)
