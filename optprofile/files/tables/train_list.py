"""A train as a list of cuts in a table file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.tables.cells import Row, cell_number, cell_text, not_a_number
from optprofile.files.tables.grid import read_sheets
from optprofile.files.tables.headings import TOTALS, mentions
from optprofile.files.tables.train_columns import TrainTable, find_train_table, mass_is_per_car
from optprofile_models.errors import InputError
from optprofile_models.hump.traffic import MAX_CAR_MASS_T, MAX_CARS_PER_CUT, MIN_CAR_MASS_T
from optprofile_models.operation.trains import ListedCut

MAX_LISTED_CARS = 100_000
_MAX_RESISTANCE_NPKN = 30
_FAULTS_SHOWN = 20
# In the order of the fields of `ListedCut`.
_READ = ("cars", "track", "mass", "resistance")
_BLANKS = ("", "-", "–", "—")
# What a four-axle car can weigh, which tells a car's mass from a cut's.
_LIKELY_CAR_T = (18.0, 120.0)


def read_train(path: Path, tracks: int) -> tuple[ListedCut, ...]:
    """The cuts in the order of humping, for a yard of `tracks`. Raises `InputError`."""
    table, splits_numbers = _only_table(path)
    rows = [row for row in table.body if _is_cut(row, table)]
    _refuse([*_table_faults(path, table, rows), *_cell_faults(path, table, rows, splits_numbers)])
    values: Any = [[cell_number(row.cell(table.column(role))) for role in _READ] for row in rows]
    cuts = [ListedCut(*numbers) for numbers in values]
    if (mass := table.column("mass")) is not None and not _per_car(
        path, table.headings[mass], cuts
    ):
        cuts = [_shared_out(cut) for cut in cuts]
    places = (f"{path}, row {row.number}" for row in rows)
    listed = check_cuts(dict(zip(places, cuts, strict=True)), tracks)
    named = zip(table.headings, table.roles, strict=True)
    if unread := [repr(heading[:40]) for heading, role in named if heading and role == "other"]:
        note = _("These columns of the train list are not used: {list}.")
        events.warn(note.format(list=", ".join(unread[:_FAULTS_SHOWN])))
    return listed


def check_cuts(cuts: Mapping[str, ListedCut], tracks: int) -> tuple[ListedCut, ...]:
    """The cuts with whole counts. Each one's key is its place, for a message."""
    if not cuts:
        raise InputError("The train has no cuts.")
    _refuse([f"{place}: {fault}" for place, cut in cuts.items() for fault in _faults(cut, tracks)])
    if (cars := sum(cut.cars for cut in cuts.values())) > MAX_LISTED_CARS:
        raise InputError(f"The train has {cars:,.0f} cars; the limit is {MAX_LISTED_CARS:,}.")
    return tuple(replace(cut, cars=int(cut.cars), track=int(cut.track)) for cut in cuts.values())


def _faults(cut: ListedCut, tracks: int) -> Iterator[str]:
    if not isinstance(cut, ListedCut):
        yield f"must be a ListedCut, not {type(cut).__name__}."
        return
    if not _within(cut.cars, 1, MAX_CARS_PER_CUT) or cut.cars % 1:
        yield f"a cut has 1 to {MAX_CARS_PER_CUT} whole cars, not {cell_text(cut.cars)}."
    if not _within(cut.track, 1, tracks) or cut.track % 1:
        yield (
            f"there is no track {cell_text(cut.track)}. Tracks count from 1 to {tracks} across the "
            "yard; `tracks` in the case sets their number."
        )
    for what, value, least, most, unit in (
        ("a car's mass", cut.car_mass_t, MIN_CAR_MASS_T, MAX_CAR_MASS_T, "t"),
        ("the resistance", cut.resistance_npkn, 0, _MAX_RESISTANCE_NPKN, "N/kN"),
    ):
        if value is not None and not _within(value, least, most):
            yield f"{what} must be {least:g} to {most:g} {unit}, not {cell_text(value)}."


def _within(value: Any, least: float, most: float) -> bool:
    return isinstance(value, Real) and least <= float(value) <= most


def _refuse(faults: Sequence[str]) -> None:
    if faults:
        more = [f"And {len(faults) - _FAULTS_SHOWN} more faults."] * (len(faults) > _FAULTS_SHOWN)
        raise InputError("\n".join([*faults[:_FAULTS_SHOWN], *more]))


def _only_table(path: Path) -> tuple[TrainTable, bool]:
    """The list, and whether the file's separator could also part a number."""
    sheets = read_sheets(path, holds=find_train_table)
    found = [(sheet, table) for sheet in sheets if (table := find_train_table(sheet))]
    if not found:
        raise InputError(
            f"{path}: no row of headings names both the cars and the track of a cut. A list needs "
            "the columns 'Cars' and 'Track', and may have 'Car mass, t' and 'Resistance, N/kN'."
        )
    if len(found) > 1:
        names = ", ".join(repr(sheet.name) for sheet, _table in found)
        raise InputError(f"{path}: several sheets hold a train ({names}). Keep or show only one.")
    return found[0][1], found[0][0].separator in (",", " ")


def _is_cut(row: Row, table: TrainTable) -> bool:
    """Not a total, a repeated heading or a line of text."""
    has_track = cell_number(row.cell(table.column("track"))) is not None
    if row.cells == table.head.cells or (
        not has_track and any(mentions(c, TOTALS) for c in row.cells)
    ):
        return False
    is_read = any(row.cell(table.column(role)) != "" for role in _READ)
    filled = [cell for cell in row.cells if cell != ""]
    return is_read and (len(filled) > 1 or cell_number(filled[0]) is not None)


def _table_faults(path: Path, table: TrainTable, rows: Sequence[Row]) -> Iterator[str]:
    if not rows:
        yield f"{path}: there are no cuts below the headings in row {table.head.number}."
    for role in _READ:
        named = [h for h, own in zip(table.headings, table.roles, strict=True) if own == role]
        if len(named) > 1:
            both = " and ".join(repr(heading[:40]) for heading in named)
            yield f"{path}, row {table.head.number}: {both} each give the {role}. Keep one."
    if len({row.cell(table.column("train")) for row in rows} - {""}) > 1:
        yield f"{path}: the list holds several trains. Give one train in a file."


def _cell_faults(
    path: Path, table: TrainTable, rows: Sequence[Row], splits_numbers: bool
) -> Iterator[str]:
    for row in rows:
        place = f"{path}, row {row.number}"
        if splits_numbers and any(cell != "" for cell in row.cells[len(table.headings) :]):
            yield f"{place}: has more cells than headings. Does a decimal comma part a number?"
            continue
        for role in _READ:
            cell, may_lack = row.cell(table.column(role)), role in ("mass", "resistance")
            if cell_number(cell) is None and not (may_lack and cell in _BLANKS):
                yield f"{place}, {role}: {not_a_number(cell)}."


def _per_car(path: Path, heading: str, cuts: Sequence[ListedCut]) -> bool:
    """Whether the masses are of one car. Where the heading is silent, the values must tell."""
    said = mass_is_per_car(heading)
    longer = [cut for cut in cuts if cut.cars > 1 and cut.car_mass_t is not None]
    if said is not None or not longer:
        return said is not False
    as_cars = all(_within(cut.car_mass_t, *_LIKELY_CAR_T) for cut in longer)
    as_cuts = all(_within(_shared_out(cut).car_mass_t, *_LIKELY_CAR_T) for cut in longer)
    if as_cars == as_cuts:
        raise InputError(
            f"{path}: {heading[:40]!r} may be the mass of one car or of the whole cut. "
            "Head the column 'Car mass, t' or 'Cut mass, t'."
        )
    events.warn(
        _("The masses in the train list are read as those of one car.")
        if as_cars
        else _("The masses in the train list are read as those of whole cuts.")
    )
    return as_cars


def _shared_out(cut: ListedCut) -> ListedCut:
    if cut.car_mass_t is None or cut.cars < 1:
        return cut
    return replace(cut, car_mass_t=cut.car_mass_t / cut.cars)
