"""The points of one track in metres, counted from its crest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.levelling_table.chainages import places_of
from optprofile.files.levelling_table.columns import READINGS
from optprofile.files.levelling_table.crest import (
    NEAR_CREST_M,
    crest_break_m,
    holds_the_crest,
    summit_m,
    way_down,
)
from optprofile.files.levelling_table.levels import CREST_NAMES, Levels
from optprofile.files.tables.cells import Row, Unreadable, cell_number
from optprofile.files.tables.columns import Column
from optprofile.files.tables.headings import is_only
from optprofile.files.tables.table import Table
from optprofile_models.compiled import Floats
from optprofile_models.errors import Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.survey.levelling import Levelling

MAX_POINTS = 100_000
# Between a hump that differs from its design, and one that is measured in feet.
_UNLIKE = 2.2


@dataclass(frozen=True)
class TabledTrack(Levelling):
    """The table has the crest at `crest_at_m`. `way` is -1 where its chainages fall downhill.

    `is_found` says that the crest was not given, but found from the levels. Without
    `has_origin` the table has no chainages, and they count from its first point. `counted_m`
    is how it writes them, as in `Places`.
    """

    crest_at_m: float = 0.0
    way: int = 1
    is_found: bool = False
    has_origin: bool = True
    counted_m: tuple[float, ...] = ()


def track_of(
    table: Table,
    all_rows: Sequence[Row],
    lines: list[int],
    levels: Levels,
    case: Case,
    crest_at_m: float | None,
) -> TabledTrack | None:
    rows, level_m = [all_rows[k] for k in lines], levels.level_m[lines]
    if np.isnan(level_m).all() and not levels.faults.keys() & lines:
        return None

    def fits(at_m: Floats) -> bool:
        known = np.isfinite(at_m + level_m)
        track = _placed(at_m[known], level_m[known], crest_at_m or 0.0)
        return holds_the_crest(track.at_m, track.level_m)

    places = places_of(table, rows, levels.column, chainages_m(case.profile)[-1], fits)
    turning = [c.index for c in table.columns if c.role in (READINGS[0], READINGS[-1])]
    unlevelled, unplaced = [], []
    for k, (line, row) in enumerate(zip(lines, rows, strict=True)):
        if k in places.faults:
            # With no level it is a remark or a signature. A turning point needs no chainage.
            is_point = np.isfinite(level_m[k]) or isinstance(
                row.cell(levels.column.index), Unreadable
            )
            if is_point and all(cell_number(row.cell(column)) is None for column in turning):
                table.fault(row, places.column, places.faults[k])
            elif is_point:
                unplaced.append(str(row.number))
        elif line in levels.faults:
            table.fault(row, *levels.faults[line])
        elif np.isnan(level_m[k]) and levels.column.role not in READINGS:
            unlevelled.append(row.number)
    table.refuse()
    if unplaced:
        note = _("{file}: turning points with no chainage are left out: row {list}.")
        events.warn(note.format(file=table.where, list=", ".join(unplaced[:20])))
    if unlevelled:
        note = _("{file}: rows with no level under {heading}: {count}, from row {row}.")
        facts = {"heading": repr(levels.column.heading[:40]), "row": unlevelled[0]}
        events.warn(note.format(file=table.where, count=len(unlevelled), **facts))
    known = np.flatnonzero(np.isfinite(places.at_m + level_m))
    if len(known) > MAX_POINTS + 1:
        raise table.error(Message("has {0:,} points; the limit is {1:,}.", len(known), MAX_POINTS))
    if not len(known):
        return None
    at_m, level_m = places.at_m[known], level_m[known]
    track = _placed(at_m, level_m, crest_at_m or 0.0)
    if not crest_at_m and not places.has_origin:
        found = _found(at_m, level_m, [rows[k] for k in known], case)
        # Programs also pass 0 for a crest that they do not know.
        if crest_at_m is None or abs(found.crest_at_m) > NEAR_CREST_M / 2:
            track = found
    track = replace(track, has_origin=places.has_origin, counted_m=places.counted_m)
    track = _in_metres(table, track, levels.column, case)
    if not places.column.unit and holds_the_crest(track.at_m, track.level_m):
        _refuse_stretched(table, track, places.column, case)
    return track


def _refuse_stretched(table: Table, track: TabledTrack, along: Column, case: Case) -> None:
    """Feet that are taken for metres put the steep part of the hump three times as far."""
    ends_m, drops = chainages_m(case.profile), np.array(drops_m(case.profile))
    fall_m = drops[-1] / 3
    is_high = track.level_m > np.quantile(track.level_m[track.at_m <= NEAR_CREST_M], 0.75) - fall_m
    designed_m = np.interp(fall_m, np.maximum.accumulate(drops), ends_m)
    is_past = track.at_m > _UNLIKE * designed_m + NEAR_CREST_M / 2
    if (is_high & is_past).sum() > 1:
        problem = Message(
            "by {0!r}, the hump falls far more slowly than the case's profile. Is the unit right? "
            "Name it in the heading, such as m, or ft for feet. The points must reach the crest.",
            along.heading[:40],
        )
        raise table.error(problem)


def _placed(at_m: Floats, level_m: Floats, crest_at_m: float) -> TabledTrack:
    way = way_down(at_m, level_m, crest_at_m)
    return TabledTrack("", way * (at_m - crest_at_m) + 0.0, level_m, crest_at_m, way)


def _found(at_m: Floats, level_m: Floats, rows: Sequence[Row], case: Case) -> TabledTrack:
    """The crest is the point that is named so, or else at the summit."""
    named = [k for k, row in enumerate(rows) if any(is_only(c, CREST_NAMES) for c in row.cells)]
    if named:
        return _placed(at_m, level_m, float(at_m[named[0]]))
    way = way_down(at_m, level_m, summit_m(at_m, level_m))
    crest_m = way * crest_break_m(way * at_m, level_m, case.profile[0].length_m)
    return replace(_placed(at_m, level_m, crest_m), is_found=True)


def _in_metres(table: Table, track: TabledTrack, level: Column, case: Case) -> TabledTrack:
    """Where a heading gives no unit, the size of the hump does."""
    at_m, level_m = track.at_m, track.level_m
    ends_m, drops = chainages_m(case.profile), drops_m(case.profile)
    drop_m = float(np.ptp(np.quantile(np.interp(at_m, ends_m, drops), [0.1, 0.9])))
    # Off the case's chainages, the whole hump is the measure.
    if not drop_m or np.median(at_m) > ends_m[-1]:
        drop_m = drops[-1]
    times = float(np.ptp(np.quantile(level_m, [0.1, 0.9]))) / max(drop_m, 0.01)
    if times > 20 and not level.unit:
        in_mm = times > 300
        events.warn(
            _("The levels are read as millimetres.")
            if in_mm
            else _("The levels are read as centimetres.")
        )
        return replace(track, level_m=level_m / (1000 if in_mm else 100))
    is_unlike = not level.unit and not 0.2 < times < _UNLIKE and holds_the_crest(at_m, level_m)
    if times > 20 or (len(at_m) > 1 and (times < 0.05 or is_unlike)):
        problem = Message(
            "the levels under {0!r} fall {1:g} times as far as the case's profile. Is their unit "
            "right? Name it in the heading, such as m, or ft for feet.",
            level.heading[:40],
            float(f"{times:.2g}"),
        )
        raise table.error(problem)
    return track
