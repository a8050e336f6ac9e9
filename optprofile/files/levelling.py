"""A levelling in a table: chainages and levels, with a column, a sheet or rows for each track."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.files.measurements import (
    TRACK_WORDS,
    Measurements,
    is_chainage,
    is_measure,
    length_unit_m,
    measurements_on,
    names_the_track,
    places_m,
    refuse,
    route_named,
)
from optprofile.files.profile_table.columns import LEVELS, role_of
from optprofile.files.profile_table.rows import is_blank
from optprofile.files.profile_table.units import LENGTH_UNITS, UNIT_WORDS, measure
from optprofile.files.tables.cells import Row, Unreadable, cell_number, cell_text
from optprofile.files.tables.grid import read_sheets
from optprofile.files.tables.headings import mentions, phrases, without
from optprofile.files.tables.sheet import Sheet
from optprofile.files.tables.stations import PICKET_M
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.hump.tree.branches import MAX_TRACKS
from optprofile_models.hump.tree.throat import routes_of_tracks
from optprofile_models.survey.levelling import APPROACH_M, Levelling

MAX_POINTS = 100_000
_NOT_MEASURED = phrases("design*, planned, проект*, проєкт*, червон*, красн*, soll*")
_PICKETS = phrases("пк, пікет*, пикет*, picket*")
_RAIL = phrases("rl, tor, rail*, рейк*, рельс*, гр")
_STAFF_READING = phrases("reading*, відлік*, отсч*")
_OF_A_LEVEL = (*UNIT_WORDS, *phrases("of, rail, head, top, головки, рейки, рельса, рейок"))
# The top of a hump lies this near its crest's break, and a levelling must start this near it.
_NEAR_CREST_M = 12.0
_AS_HIGH_M = 0.05
# By track: each point's chainage and level.
_Points = dict[str, list[tuple[float, float]]]


def read_levelling(path: Path, case: Case, crest_at_m: float = 0.0) -> tuple[Levelling, ...]:
    """Each track's points in metres, from the crest, which the table has at `crest_at_m`.

    A track takes the name of its route, where the case has one. Whatever is inferred or left out
    is told in a warning. Raises `InputError`.
    """
    sheets = read_sheets(path)
    tracks: list[Levelling] = []
    for sheet in sheets:
        where = f"{path}, sheet {sheet.name!r}" if len(sheets) > 1 else str(path)
        table = measurements_on(sheet, where) or _without_headings(sheet, where)
        found = list(_tracks(table, case, crest_at_m)) if table else []
        if len(sheets) > 1:
            found = [replace(t, track=f"{sheet.name} {t.track}".strip()) for t in found]
            if not found:
                events.warn(_("Sheet {name} holds no levelling.").format(name=sheet.name))
        tracks += found
    if not tracks:
        raise InputError(
            f"{path}: no levelling was found. It needs a column of chainages and one of levels "
            "for each track, under headings such as 'Chainage, m' and 'Level, m'."
        )
    if len(tracks) > MAX_TRACKS:
        raise InputError(f"{path}: has {len(tracks)} tracks; the limit is {MAX_TRACKS}.")
    routes = list(routes_of_tracks(case))
    tracks = [replace(t, track=route_named(t.track, routes) or t.track) for t in tracks]
    if len({track.track for track in tracks}) < len(tracks):
        raise InputError(f"{path}: two tracks have one name. Give each column or sheet its own.")
    tracks = [_from_the_crest(track, tracks) for track in tracks]
    for track in tracks:
        _refuse_misplaced(f"{path}, {track.track!r}" if track.track else path, track, crest_at_m)
    return tuple(tracks)


def _without_headings(sheet: Sheet, where: str) -> Measurements | None:
    cells = sheet.rows[0].cells
    if len(cells) != 2 or cell_number(cells[1]) is None:
        return None
    events.warn(_("The levelling has no headings, and is read as chainages and levels."))
    return Measurements(where, ["chainage", "level"], sheet.rows, sheet.separator in (",", " "))


def _level_columns(table: Measurements, case: Case) -> list[int]:
    """Those that say so or name a track, else heights or rails, else every column of numbers."""
    routes = list(routes_of_tracks(case))

    def says_so(heading: str) -> bool:
        is_track = mentions(heading, TRACK_WORDS) or route_named(heading, routes) is not None
        return role_of(heading) in LEVELS or (is_track and role_of(heading) in ("other", "number"))

    def is_number(heading: str) -> bool:
        return cell_number(heading) is not None

    def is_rail(heading: str) -> bool:
        is_reading = mentions(heading, _STAFF_READING)
        return mentions(heading, _RAIL) and role_of(heading) == "other" and not is_reading

    for wanted in (says_so, lambda heading: role_of(heading) == "height", is_rail, is_number):
        if columns := [
            k
            for k in table.columns(wanted)
            if not (
                mentions(table.headings[k], _NOT_MEASURED) or names_the_track(table.headings[k])
            )
            and any(not is_blank(row.cell(k)) for row in table.rows)
        ]:
            return columns
    return []


def _track_name(heading: str) -> str:
    """What a heading says beside "level" and its unit."""
    parts = re.split(r"[\s,;:()\[\]]+", heading)
    return " ".join(p for p in parts if without(p, _OF_A_LEVEL) and role_of(p) not in LEVELS)


def _tracks(table: Measurements, case: Case, crest_at_m: float) -> Iterator[Levelling]:
    levels, named_by = _level_columns(table, case), table.columns(names_the_track)[:1]
    along = [k for k in table.columns(is_chainage) if k not in levels]
    plus = table.columns(lambda heading: role_of(heading) == "plus")[:1]
    if not (levels and along):
        return
    refuse(list(table.shifted_rows()))
    read = {*levels, *named_by, *plus}
    for column in levels:
        # Tracks may stand side by side, each with chainages of its own. A column of steps repeats.
        left = [k for k in along if k < column] or along
        own = [k for k in left if not any(k < other < left[-1] for other in levels)]
        chainages = max(own, key=lambda k: len({row.cell(k) for row in table.rows}))
        read.add(chainages)
        by_track = _points(
            table, chainages, column, min(plus, default=None), min(named_by, default=None)
        )
        for name, points in by_track.items():
            if len(points) > MAX_POINTS + 1:
                raise InputError(
                    f"{table.where}: has {len(points):,} points; the limit is {MAX_POINTS:,}."
                )
            heading = _track_name(table.headings[column]) if len(levels) > 1 else ""
            track = Levelling(f"{name} {heading}".strip(), *np.array(points).T)
            yield _in_metres(track, case, table, chainages, column, crest_at_m)
    table.warn_of_unread(read)


def _points(
    table: Measurements, along: int, level: int, plus: int | None, named_by: int | None
) -> _Points:
    """A track's name may stand only in its first row."""
    rows: dict[str, list[Row]] = defaultdict(list)
    points: _Points = defaultdict(list)
    faults, track, unit_m = list[str](), "", length_unit_m(table, level)
    for row in table.rows:
        track = cell_text(row.cell(named_by)) or track
        rows[track].append(row)
    for track, own in rows.items():
        unlevelled = []
        for row, at_m in zip(own, places_m(table, own, along, plus), strict=True):
            if isinstance(at_m, ValueError):
                # Without a level too, it is a remark or a signature.
                if is_measure(row.cell(level)) or isinstance(row.cell(level), Unreadable):
                    faults.append(table.fault(row, along, at_m))
            elif is_blank(row.cell(level)):
                unlevelled.append(row.number)
            else:
                try:
                    points[track].append((at_m, measure(row.cell(level), LENGTH_UNITS, unit_m)))
                except ValueError as error:
                    faults.append(table.fault(row, level, error))
        if unlevelled:
            note = _("{file}: rows with no level under {heading}: {count}, from row {row}.")
            facts = {"heading": repr(table.headings[level][:40]), "row": unlevelled[0]}
            events.warn(note.format(file=table.where, count=len(unlevelled), **facts))
    refuse(faults)
    return points


def _in_metres(
    track: Levelling, case: Case, table: Measurements, along: int, level: int, crest_at_m: float
) -> Levelling:
    """From the crest. Where a heading gives no unit, the size of the hump does."""
    at_m, level_m, ends_m = track.at_m, track.level_m, chainages_m(case.profile)
    in_pickets = mentions(table.headings[along], _PICKETS) and not length_unit_m(table, along)
    if in_pickets and 0 < np.ptp(at_m) < ends_m[-1] / 30:
        events.warn(_("The chainages are read as pickets of 100 m."))
        at_m = at_m * PICKET_M
    at_m, drops = at_m - crest_at_m, drops_m(case.profile)
    drop_m = float(np.ptp(np.quantile(np.interp(at_m, ends_m, drops), [0.1, 0.9])))
    # Off the case's chainages, the whole hump is the measure.
    if not drop_m or np.median(at_m) > ends_m[-1]:
        drop_m = drops[-1]
    times = float(np.ptp(np.quantile(level_m, [0.1, 0.9]))) / max(drop_m, 0.01)
    if times > 20 and not length_unit_m(table, level):
        in_mm = times > 300
        events.warn(
            _("The levels are read as millimetres.")
            if in_mm
            else _("The levels are read as centimetres.")
        )
        level_m = level_m / (1000 if in_mm else 100)
    elif times > 20 or (times < 0.05 and len(at_m) > 1):
        times = float(f"{times:.2g}")
        raise InputError(
            f"{table.where}: the levels under {table.headings[level][:40]!r} fall {times:g} "
            "times as far as the case's profile. Is their unit right?"
        )
    return Levelling(track.track, at_m, level_m)


def _from_the_crest(track: Levelling, tracks: list[Levelling]) -> Levelling:
    """Tracks share their way from the crest, which is often levelled only once."""
    start_m = track.at_m.min()
    whole = next((other for other in tracks if other.at_m.min() <= _NEAR_CREST_M), None)
    if start_m <= _NEAR_CREST_M or whole is None:
        return track
    note = _(
        "Track {track} is levelled from {start} m. Ahead of that it is taken as track {other}."
    )
    events.warn(
        note.format(track=track.track, start=number(start_m, 1, trim=True), other=whole.track)
    )
    ahead = whole.at_m < start_m
    return Levelling(
        track.track,
        np.append(whole.at_m[ahead], track.at_m),
        np.append(whole.level_m[ahead], track.level_m),
    )


def _refuse_misplaced(where: object, track: Levelling, crest_at_m: float) -> None:
    """The hump must start to fall where the chainages start."""
    from scipy.ndimage import median_filter

    order = np.argsort(track.at_m)
    at_m, level_m = track.at_m[order], track.level_m[order]
    if (near := at_m >= -APPROACH_M).any():
        at_m, level_m = at_m[near], level_m[near]
    level_m = median_filter(level_m, 5, mode="mirror")
    top_m = at_m[level_m >= level_m.max() - _AS_HIGH_M][-1]
    step_m = float(np.median(np.diff(at_m))) if len(at_m) > 1 else 0.0
    if at_m[0] > _NEAR_CREST_M or abs(top_m) > _NEAR_CREST_M + 2 * step_m:
        raise InputError(
            f"{where}: the levels are highest near the chainage {top_m + crest_at_m:g} m, but the "
            f"crest is taken at {crest_at_m:g} m. A levelling must hold the crest and fall from it "
            "as the chainages grow. Give the crest's chainage with --crest-at-m."
        )
