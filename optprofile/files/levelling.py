"""A levelling in a table, with a column, a sheet or rows for each track."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.files.levelling_table.columns import LEVELLING, PLACE_ROLES, track_name
from optprofile.files.levelling_table.crest import (
    NEAR_CREST_M,
    holds_the_crest,
    summit_m,
    way_down,
)
from optprofile.files.levelling_table.levels import levels_of, off_the_track
from optprofile.files.levelling_table.track import TabledTrack, track_of
from optprofile.files.measurements import placed, route_named
from optprofile.files.tables.cells import cell_number
from optprofile.files.tables.columns import Column, Spec
from optprofile.files.tables.finding import find_table
from optprofile.files.tables.grid import read_sheets
from optprofile.files.tables.headings import TOTALS, mentions
from optprofile.files.tables.sheet import Sheet
from optprofile.files.tables.stations import is_station
from optprofile.files.tables.table import Table
from optprofile.files.tables.units import LENGTH
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.tree.branches import MAX_TRACKS
from optprofile_models.hump.tree.throat import routes_of_tracks

# Tracks that share a crest have their highest levels within this.
_SAME_TOP_M = 0.2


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
        problem = Message(
            "{0}: no levelling was found. It needs a column of chainages and one of levels "
            "for each track, under headings such as 'Chainage, m' and 'Level, m'.",
            path,
        )
        raise InputError(problem)
    if len(tracks) > MAX_TRACKS:
        problem = Message("{0}: has {1} tracks; the limit is {2}.", path, len(tracks), MAX_TRACKS)
        raise InputError(problem)
    routes = list(routes_of_tracks(case))
    tracks = [replace(t, track=route_named(t.track, routes) or t.track) for t in tracks]
    if len({track.track for track in tracks}) < len(tracks):
        problem = Message("{0}: two tracks have one name. Give each column or sheet its own.", path)
        raise InputError(problem)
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
        table.columns = tuple(_as_chainages(table, column) for column in table.columns)
        return table if any(column.role in PLACE_ROLES for column in table.columns) else None
    first = sheet.rows[0].cells
    numeric = [k for k, cell in enumerate(first) if cell_number(cell) is not None]
    headings = {2: ("Chainage", "Level"), 3: ("X", "Y", "Level")}.get(len(first))
    numbers = [cell_number(row.cell(0)) or 0.0 for row in sheet.rows]
    if len(first) == 3 and numbers[0] > 0 and set(np.diff(numbers)) == {1}:
        headings = ("No", "Chainage", "Level")
    if numeric[-3:] == [1, 2, 3] and len(first) < 6:
        headings = ("No", "X", "Y", "Level", "Code")[: len(first)]
    if not headings or headings.index("Level") not in numeric:
        return None
    note = _("The levelling has no headings, and its columns are read as: {list}.")
    events.warn(note.format(list=", ".join(headings)))
    columns = tuple(LEVELLING.column(k, heading) for k, heading in enumerate(headings))
    return Table(columns, (), sheet.rows, sheet.separator, where)


def _as_chainages(table: Table, column: Column) -> Column:
    """A level book names its points by their pickets."""
    if column.role == "point" and sum(is_station(r.cell(column.index)) for r in table.body) > 1:
        return replace(LEVELLING.column(column.index, "Chainage"), heading=column.heading)
    return column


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
            if track := track_of(table, rows, own, levels, case, crest_at_m):
                yield replace(track, track=f"{name} {levels.track}".strip())
    table.warn_of_unused()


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

    if not track.has_origin and top_m(track) < max(map(top_m, tracks)) - _SAME_TOP_M:
        problem = Message(
            "its points do not reach the crest. Add those from the crest, or chainages."
        )
    elif not holds_the_crest(track.at_m, track.level_m):
        way = way_down(track.at_m, track.level_m, summit_m(track.at_m, track.level_m))
        problem = Message(
            "the levels are highest near the chainage {0:g} m, but the crest is taken at {1:g} m. "
            "A levelling must hold the crest and fall from it. Give the crest's chainage with "
            "--crest-at-m.",
            track.crest_at_m + track.way * way * summit_m(way * track.at_m, track.level_m),
            track.crest_at_m,
        )
    else:
        return
    raise InputError(Message("{0}: {1}", where, problem))
