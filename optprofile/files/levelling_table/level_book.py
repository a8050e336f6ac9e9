"""Levels from the staff readings of a level book, by the height of the instrument."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.levelling_table.columns import READINGS
from optprofile.files.tables.cells import Row
from optprofile.files.tables.table import Table
from optprofile.files.tables.units import Unit
from optprofile_models.errors import Message

# No staff is so long, so greater readings are millimetres.
_LONGEST_STAFF_M = 10.0
_MOST_MISCLOSURE_M = 0.02
_ASSUMED_LEVEL_M = 100.0


def reduced_levels_m(
    table: Table, rows: Sequence[Row], given_m: Sequence[float | None]
) -> list[float | None]:
    """`given_m` are the levels that the book has, such as those of its benchmarks."""
    instruments_m = table.values(table.one("instrument", rows), rows)
    lines = list(zip(rows, *_readings_m(table, rows), instruments_m, given_m, strict=True))
    levels_m: list[float | None] = []
    sight_m = turning_m = None
    for row, back_m, between_m, fore_m, stated_m, level_m in lines:
        if back_m is None and stated_m is not None and (fore_m is None or sight_m is None):
            sight_m = stated_m
        if (read_m := between_m if fore_m is None else fore_m) is not None:
            if sight_m is not None:
                level_m = _checked(table, row, level_m, sight_m - read_m)
            elif level_m is None:
                problem = Message("no backsight or height of the instrument precedes this reading")
                raise table.error(problem, row.number)
            turning_m = level_m if fore_m is not None else turning_m
        if back_m is not None:
            # The backsight to a turning point may have a row of its own.
            if (on_m := turning_m if level_m is None else level_m) is not None:
                sight_m = _checked(table, row, stated_m, on_m + back_m)
            elif stated_m is not None:
                sight_m, level_m = stated_m, stated_m - back_m
            elif sight_m is None:
                events.warn(_("The level book has no datum. Its first point is taken as 100 m."))
                sight_m, level_m = _ASSUMED_LEVEL_M + back_m, _ASSUMED_LEVEL_M
            else:
                raise table.error(Message("no foresight precedes this backsight"), row.number)
            turning_m = None
        elif stated_m is not None:
            sight_m = stated_m
        levels_m.append(level_m)
    events.warn(_("The levels are reduced from the staff readings."))
    return levels_m


def _readings_m(table: Table, rows: Sequence[Row]) -> list[list[float | None]]:
    columns = [table.one(role, rows) for role in READINGS]
    bare = [c for c in columns if c and not c.unit]
    sizes = [abs(value) for c in bare for value in table.values(c, rows) if value is not None]
    if sizes and median(sizes) > _LONGEST_STAFF_M:
        events.warn(_("The staff readings are read as millimetres."))
        columns = [replace(c, unit=Unit(0.001)) if c and c in bare else c for c in columns]
    readings_m = [table.values(column, rows) for column in columns]
    table.refuse()
    return readings_m


def _checked(table: Table, row: Row, written_m: float | None, reduced_m: float) -> float:
    if written_m is not None and abs(written_m - reduced_m) > _MOST_MISCLOSURE_M:
        problem = Message(
            "the book has {0:.3f} m, but its readings give {1:.3f} m", written_m, reduced_m
        )
        raise table.error(problem, row.number)
    return reduced_m if written_m is None else written_m
