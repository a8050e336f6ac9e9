"""A levelling in a table, with a column, a sheet or rows for each track."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.files.levelling_table.chainages import places_of
from optprofile.files.levelling_table.columns import LEVELLING, READINGS, track_name
from optprofile.files.levelling_table.crest import (
    NEAR_CREST_M,
    crest_break_m,
    holds_the_crest,
    summit_m,
    way_down,
)
from optprofile.files.levelling_table.levels import CREST_NAMES, Levels, levels_of, off_the_track
from optprofile.files.measurements import placed, route_named
from optprofile.files.tables.cells import Row, Unreadable, cell_number
from optprofile.files.tables.columns import Column, Spec
from optprofile.files.tables.finding import find_table
from optprofile.files.tables.grid import read_sheets
from optprofile.files.tables.headings import TOTALS, is_only, mentions
from optprofile.files.tables.sheet import Sheet
from optprofile.files.tables.table import Table
from optprofile.files.tables.units import LENGTH
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.hump.tree.branches import MAX_TRACKS
from optprofile_models.hump.tree.throat import routes_of_tracks
from optprofile_models.survey.levelling import Levelling

MAX_POINTS = 100_000
# Tracks that share a crest have their highest levels within this.
_SAME_TOP_M = 0.2


@dataclass(frozen=True)
class TabledTrack(Levelling):
    """The table has the crest at `crest_at_m`. `way` is -1 where its chainages fall downhill.

    `is_found` says that the crest was not given, but found from the levels.
    """

    crest_at_m: float = 0.0
    way: int = 1
    is_found: bool = False


def read_levelling(
    path: Path, case: Case, crest_at_m: float | None = None
) -> tuple[TabledTrack, ...]:
    """Each track's points in metres, from the crest, which the table has at `crest_at_m`.

    By default that is 0, or the summit where the table has no chainages. A track takes the name of
    its route, where the case has one. Whatever is inferred or left out is told in a warning.
    Raises `InputError`.
    """
    sheets = read_sheets(path)
    tracks: list[TabledTrack] = []
    for sheet, where in placed(path, sheets):
        table = _table_on(sheet, where, case)
        found = list(_tracks(table, case, crest_at_m)) if table else []
        if len(sheets) > 1:
            found = [replace(t, track=f"{sheet.name} {t.track}".strip()) for t in found]
            if not found:
                events.warn(_("Sheet {name} holds no levelling.").format(name=sheet.name))
        tracks += found
    if not tracks:
        raise InputError(
            Message(
                "{0}: no levelling was found. It needs a column of chainages and one of levels "
                "for each track, under headings such as 'Chainage, m' and 'Level, m'.",
                path,
            )
        )
    if len(tracks) > MAX_TRACKS:
        raise InputError(
            Message("{0}: has {1} tracks; the limit is {2}.", path, len(tracks), MAX_TRACKS)
        )
    routes = list(routes_of_tracks(case))
    tracks = [replace(t, track=route_named(t.track, routes) or t.track) for t in tracks]
    if len({track.track for track in tracks}) < len(tracks):
        raise InputError(
            Message("{0}: two tracks have one name. Give each column or sheet its own.", path)
        )
    tracks = [_from_the_crest(track, tracks) for track in tracks]
    for track in tracks:
        _refuse_misplaced(f"{path}, {track.track!r}" if track.track else path, track, tracks)
    return tuple(tracks)


def _table_on(sheet: Sheet, where: str, case: Case) -> Table | None:
    """A column may be headed by nothing but its route, and an instrument's list by nothing."""
    routes = list(routes_of_tracks(case))
    of_a_route = Spec("level", dimension=LENGTH, when=lambda h: route_named(track_name(h), routes))
    specs = (*LEVELLING.specs, of_a_route)
    if table := find_table(sheet, replace(LEVELLING, specs=specs), where):
        return table
    first = sheet.rows[0].cells
    numeric = [k for k, cell in enumerate(first) if cell_number(cell) is not None]
    headings = {2: ("Chainage", "Level"), 3: ("X", "Y", "Level")}.get(len(first))
    if numeric[-3:] == [1, 2, 3] and len(first) < 6:
        headings = ("No", "X", "Y", "Level", "Code")[: len(first)]
    if not headings or headings.index("Level") not in numeric:
        return None
    note = _("The levelling has no headings, and its columns are read as: {list}.")
    events.warn(note.format(list=", ".join(headings)))
    columns = tuple(LEVELLING.column(k, heading) for k, heading in enumerate(headings))
    return Table(columns, (), sheet.rows, sheet.separator, where)


def _tracks(table: Table, case: Case, crest_at_m: float | None) -> Iterator[TabledTrack]:
    """A track's name may stand only in its first row."""
    rows = [row for row in table.rows() if not mentions(row.cells[0], TOTALS)]
    table.refuse_shifted(rows)
    if not (columns := levels_of(table, rows)):
        return
    off, name = off_the_track(table, rows), ""
    lines: dict[str, list[int]] = defaultdict(list)
    for k, own in enumerate(table.values(table.one("track", rows), rows)):
        if k not in off:
            lines[name := own or name].append(k)
    for levels in columns:
        for name, own in lines.items():
            if track := _track(table, rows, own, levels, case, crest_at_m):
                yield replace(track, track=f"{name} {levels.track}".strip())
    table.warn_of_unused()


def _track(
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
    unlevelled = []
    for k, (line, row) in enumerate(zip(lines, rows, strict=True)):
        if k in places.faults:
            # With no level it is a remark or a signature. A turning point needs no chainage.
            is_point = np.isfinite(level_m[k]) or isinstance(
                row.cell(levels.column.index), Unreadable
            )
            if is_point and all(cell_number(row.cell(column)) is None for column in turning):
                table.fault(row, places.column, places.faults[k])
        elif line in levels.faults:
            table.fault(row, *levels.faults[line])
        elif np.isnan(level_m[k]) and levels.column.role not in READINGS:
            unlevelled.append(row.number)
    table.refuse()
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
    if crest_at_m is None and not places.has_origin:
        track = _found(at_m, level_m, [rows[k] for k in known], case)
    else:
        track = _placed(at_m, level_m, crest_at_m or 0.0)
    return _in_metres(table, track, levels.column, case)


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
    is_unlike = not level.unit and not 0.2 < times < 2.2 and holds_the_crest(at_m, level_m)
    if times > 20 or (len(at_m) > 1 and (times < 0.05 or is_unlike)):
        problem = Message(
            "the levels under {0!r} fall {1:g} times as far as the case's profile. Is their unit "
            "right? Name it in the heading, such as m, or ft for feet.",
            level.heading[:40],
            float(f"{times:.2g}"),
        )
        raise table.error(problem)
    return track


def _from_the_crest(track: TabledTrack, tracks: list[TabledTrack]) -> TabledTrack:
    """Tracks share their way from the crest, which is often levelled only once."""
    start_m = track.at_m.min()
    whole = next((other for other in tracks if other.at_m.min() <= NEAR_CREST_M), None)
    if start_m <= NEAR_CREST_M or whole is None:
        return track
    note = _(
        "Track {track} is levelled from {start} m. Ahead of that it is taken as track {other}."
    )
    events.warn(
        note.format(track=track.track, start=number(start_m, 1, trim=True), other=whole.track)
    )
    ahead = whole.at_m < start_m
    return replace(
        track,
        at_m=np.append(whole.at_m[ahead], track.at_m),
        level_m=np.append(whole.level_m[ahead], track.level_m),
    )


def _refuse_misplaced(where: object, track: TabledTrack, tracks: Sequence[TabledTrack]) -> None:
    """The hump must start to fall where the chainages start."""

    def top_m(each: TabledTrack) -> float:
        return float(each.level_m[np.abs(each.at_m).argmin()])

    if track.is_found and top_m(track) < max(map(top_m, tracks)) - _SAME_TOP_M:
        problem = Message(
            "its points do not reach the crest. Add those from the crest, or chainages."
        )
    elif not holds_the_crest(track.at_m, track.level_m):
        problem = Message(
            "the levels are highest near the chainage {0:g} m, but the crest is taken at {1:g} m. "
            "A levelling must hold the crest and fall from it. Give the crest's chainage with "
            "--crest-at-m.",
            track.crest_at_m + track.way * summit_m(track.at_m, track.level_m),
            track.crest_at_m,
        )
    else:
        return
    raise InputError(Message("{0}: {1}", where, problem))
