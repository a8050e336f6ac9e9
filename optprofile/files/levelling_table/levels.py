"""The levels of each track in a table: from its column, its two rails or the staff readings."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.levelling_table.columns import LEVEL_ROLES, READINGS, track_name
from optprofile.files.levelling_table.level_book import reduced_levels_m
from optprofile.files.tables.cells import Row, cell_number, cell_text, is_blank
from optprofile.files.tables.columns import Column
from optprofile.files.tables.headings import mentions, phrases
from optprofile.files.tables.table import Table, ask_which, is_chosen
from optprofile_models.compiled import Floats
from optprofile_models.errors import Message

_BENCHMARK = re.compile(
    r"(?i)(?:(?:вр|тимч|врем)\w*\.?\s*)?"
    r"(?:[to]?\.?b\.?m|bench\s?mark|[rр][pп]|реп|репер|hfp)(?![^\W\d_])"
)
_ON_THE_RAIL = phrases("rail*, tor, gr, cl, track*, гр, вгр, угр, рейк*, рельс*, вісь, ось, колі*")
CREST_NAMES = phrases("crest, summit, вершина*, вг")
_OF_A_TIME = phrases("before, after, old, new, previous, до, після, после, стар*, нов*")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
# Of the whole fall, since the unit may not be known yet: about 0.2 m.
_MOST_CROSS_LEVEL = 0.06
_SHOWN = 10


class Levels(NamedTuple):
    """A value for each row: NaN where it has none, or where `faults` says why it cannot be read."""

    track: str
    column: Column
    level_m: Floats
    faults: dict[int, tuple[Column, str]]


def levels_of(table: Table, rows: Sequence[Row]) -> list[Levels]:
    columns = table.filled(*LEVEL_ROLES)
    columns = sorted(columns, key=lambda column: LEVEL_ROLES.index(column.role))
    read = _without_cross_levels([_read(rows, column) for column in columns])
    read = [levels for levels in read if levels.column.role == read[0].column.role]
    sights = table.filled(*READINGS)
    sighted = sum(any(cell_number(r.cell(c.index)) is not None for c in sights) for r in rows)
    if sights and all(np.isfinite(levels.level_m).sum() < sighted / 2 for levels in read):
        given_m = table.values(read[0].column if read else None, rows)
        return [Levels("", sights[0], np.array(reduced_levels_m(table, rows, given_m), float), {})]
    if not read:
        table.filled("refused")
    table.used.update(levels.column.index for levels in read)
    by_track = defaultdict(list)
    for levels in read:
        by_track[levels.track].append(levels)
    if sum(bool(_YEAR.search(name) or mentions(name, _OF_A_TIME)) for name in by_track) > (
        len(by_track) == 1
    ) and not is_chosen(read[0].column):
        raise table.error(ask_which([levels.column for levels in read]))
    tracks = [_mean_of_rails(table, rails) for rails in by_track.values()]
    return tracks if len(tracks) != 1 else [tracks[0]._replace(track="")]


def _read(rows: Sequence[Row], column: Column) -> Levels:
    values = column.values(column.cells(rows))
    faults = {k: (column, v.args[0]) for k, v in enumerate(values) if isinstance(v, ValueError)}
    level_m = np.array([None if k in faults else v for k, v in enumerate(values)], float)
    return Levels(track_name(column.heading), column, level_m, faults)


def _without_cross_levels(read: list[Levels]) -> list[Levels]:
    """On a railway, "level" also heads the few millimetres from one rail to the other."""
    read = [levels for levels in read if np.isfinite(levels.level_m).any()] or read[:1]
    if len(read) < 2:
        return read
    fullest = max((levels.level_m for levels in read), key=_likeness_to_a_profile)

    def is_a_level(level_m: Floats) -> bool:
        both = np.isfinite(level_m + fullest)
        if both.sum() < 3:
            return True
        is_varied = 3 * len(set(level_m[both])) > len(set(fullest[both]))
        return is_varied and np.corrcoef(level_m[both], fullest[both])[0, 1] ** 2 > 0.5

    with np.errstate(invalid="ignore"):
        return [x for x in read if x.track or x.level_m is fullest or is_a_level(x.level_m)]


def _likeness_to_a_profile(level_m: Floats) -> float:
    """A profile has many values, and its steps are small beside its whole fall."""
    known_m = level_m[np.isfinite(level_m)]
    if len(known_m) < 3 or not known_m.std():
        return 0.0
    return len(np.unique(known_m)) * float(1 - np.median(np.abs(np.diff(known_m))) / known_m.std())


def _mean_of_rails(table: Table, rails: list[Levels]) -> Levels:
    """Where one rail has no level, the cross-level of the rows around it is kept."""
    if len(rails) == 1:
        return rails[0]
    left, right = ([x for x in rails if x.column.says(side)] for side in ("left", "right"))
    if len(left) != 1 or len(right) != 1 or left[0] is right[0]:
        raise table.error(ask_which([levels.column for levels in rails]))
    left_m, right_m = left[0].level_m, right[0].level_m
    both = np.flatnonzero(np.isfinite(across_m := left_m - right_m))
    if len(both) and np.median(np.abs(across_m[both])) > _MOST_CROSS_LEVEL * np.ptp(left_m[both]):
        headings = (left[0].column.heading, right[0].column.heading)
        raise table.error(Message("{0!r} and {1!r} differ too much for two rails", *headings))
    half_m = np.interp(np.arange(len(left_m)), both, across_m[both]) / 2 if len(both) else 0.0
    events.warn(_("The track's level is the mean of its two rails."))
    level_m = np.where(np.isnan(left_m), right_m + half_m, left_m - half_m)
    return left[0]._replace(level_m=level_m, faults=left[0].faults | right[0].faults)


def off_the_track(table: Table, rows: Sequence[Row]) -> set[int]:
    """The places among `rows` of benchmarks, and of points that are coded as something else."""
    marked = [
        (k, column, cell)
        for k, row in enumerate(rows)
        for column, cell in enumerate(row.cells)
        if isinstance(cell, str) and _BENCHMARK.match(cell)
    ]
    # A column may also name the benchmark from which each point was levelled.
    counts = Counter(column for _k, column, _cell in marked)
    off = {k: cell for k, column, cell in marked if counts[column] < len(rows) / 3}
    # Beside chainages, a few codes more likely mark places on the track.
    least = len(rows) / (2 if table.filled("along") else 10)
    for column in table.filled("code"):
        codes = column.cells(rows)
        if sum(mentions(code, _ON_THE_RAIL) for code in codes) > least:
            table.used.add(column.index)
            off |= {
                k: cell_text(code)
                for k, code in enumerate(codes)
                if not (is_blank(code) or mentions(code, (*_ON_THE_RAIL, *CREST_NAMES)))
            }
    if off:
        note = _(
            "{file}: benchmarks and other points off the track are left out: {count} ({list})."
        )
        names = ", ".join(repr(name[:20]) for name in list(dict.fromkeys(off.values()))[:_SHOWN])
        events.warn(note.format(file=table.where, count=len(off), list=names))
    return set(off)
