"""A train as a list of cuts in a table file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, groupby
from numbers import Real
from pathlib import Path
from statistics import fmean
from typing import Any

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.measurements import MASSES, NOTES, NUMBER, TRACK_WORDS, masses_t
from optprofile.files.tables.cells import Row, cell_number, cell_text, is_blank, not_a_number
from optprofile.files.tables.columns import Column, Layout, Spec
from optprofile.files.tables.finding import find_table
from optprofile.files.tables.grid import read_sheets
from optprofile.files.tables.headings import TOTALS, mentions, phrases
from optprofile.files.tables.table import Table, listed, numbers_the_columns
from optprofile.files.tables.units import COUNT, RESISTANCE
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.traffic import MAX_CAR_MASS_T, MAX_CARS_PER_CUT, MIN_CAR_MASS_T
from optprofile_models.operation.trains import ListedCut

MAX_LISTED_CARS = 100_000
_MAX_RESISTANCE_NPKN = 30
# What a four-axle car can weigh, which tells a car's mass from a cut's.
_LIKELY_CAR_T = (18.0, 120.0)
_CARS = phrases(
    "cars, wagons, вагонів, вагони, вагонов, вагоны, ваг, wagen, wagenzahl, wagenanzahl, 辆数, 车数"
)
_COUNT = phrases("count, qty, quantity, кільк*, к-сть, к-ть, кол-во, колич*, число, anzahl, 数量")
_TRACK = phrases("destination*, dest, признач*, назнач*, ziel, 线路, 道号")
_NOT_BASIC = phrases("total, air, повн*, сумарн*, загальн*, повітр*, полн*, суммарн*, общ*, возд*")
_TRAIN = Layout(
    (
        Spec("other", (*NOTES, *phrases("arrival, прибут*, прибыт*"))),
        Spec(
            "other",
            phrases("loaded, empty, навантажен*, порожн*, гружен*"),
            also=_CARS,
            unless=MASSES[-1].names,
        ),
        Spec(
            "resistance",
            phrases("resistance*, w, w0, опір, опор*, сопрот*, *widerstand, 阻力"),
            RESISTANCE,
            refused={_NOT_BASIC: Message("is not the basic resistance. Give that, or none")},
        ),
        *MASSES,
        Spec("track", (*TRACK_WORDS, *_TRACK), COUNT),
        # "Номери вагонів" lists the cars, where "number of cars" counts them.
        Spec("car", phrases("numbers, номер*, #, nr, nummer*"), also=_CARS, unless=("of",)),
        Spec("car", (*NUMBER, "id"), also=phrases("car, wagon, вагона, вагону"), unless=_COUNT),
        Spec("cars", (*_CARS, *_COUNT), COUNT, words=_CARS),
        Spec("train", phrases("train, поїзд*, поезд*, потяг*, состав*, zug, zugn*, 车次")),
        Spec("cut", phrases("cut, відчеп*, отцеп*, ablauf, 钩序")),
        Spec("number", (*NUMBER, "n")),
    ),
    lambda roles: ("cars" in roles or "car" in roles) and "track" in roles,
)


def read_train(path: Path, tracks: int) -> tuple[ListedCut, ...]:
    """The cuts in the order of humping, for a yard of `tracks`. Raises `InputError`."""
    table = _only_table(path)
    rows = _rows_of_cuts(table)
    table.refuse_shifted(rows)
    if len(set(table.values(table.one("train", rows), rows)) - {None}) > 1:
        raise table.error(Message("the list holds several trains. Give one train in a file"))
    mass, masses = masses_t(table, rows)
    resistances = table.values(table.one("resistance", rows), rows)
    by_cars = all(column.role != "cars" for column in table.columns)
    if by_cars and mass and mass.says("cut") and not mass.says("car"):
        raise _whose(table, mass)
    cars = _single_cars(table, rows) if by_cars else _needed(table, "cars", rows)
    columns = (cars, _needed(table, "track", rows), masses, resistances)
    table.refuse()
    cuts = [ListedCut(*numbers) for numbers in zip(*columns, strict=True)]
    if mass and not _per_car(table, rows, mass, cuts):
        cuts = [_shared_out(cut) for cut in cuts]
    checked = check_cuts(
        {table.place(r.number): c for r, c in zip(rows, cuts, strict=True)}, tracks
    )
    table.used.update(column.index for column in table.filled("number", "cut"))
    table.warn_of_unused()
    return _coupled(table, rows, checked, tracks) if by_cars else checked


def check_cuts(cuts: Mapping[str, ListedCut], tracks: int) -> tuple[ListedCut, ...]:
    """The cuts with whole counts. Each one's key is its place, for a message."""
    if not cuts:
        raise InputError(Message("The train has no cuts."))
    if faults := [(place, fault) for place, cut in cuts.items() for fault in _faults(cut, tracks)]:
        raise InputError(listed(faults))
    if (cars := sum(cut.cars for cut in cuts.values())) > MAX_LISTED_CARS:
        problem = Message("The train has {0:,.0f} cars; the limit is {1:,}.", cars, MAX_LISTED_CARS)
        raise InputError(problem)
    return tuple(replace(cut, cars=int(cut.cars), track=int(cut.track)) for cut in cuts.values())


def _faults(cut: ListedCut, tracks: int) -> Iterator[str]:
    if not isinstance(cut, ListedCut):
        yield Message("must be a ListedCut, not {0}.", type(cut).__name__)
        return
    if not _within(cut.cars, 1, MAX_CARS_PER_CUT) or cut.cars % 1:
        yield Message(
            "a cut has 1 to {0} whole cars, not {1}.", MAX_CARS_PER_CUT, cell_text(cut.cars)
        )
    if not _within(cut.track, 1, tracks) or cut.track % 1:
        yield Message(
            "there is no track {0}. Tracks count from 1 to {1} across the yard; `tracks` in the "
            "case sets their number.",
            cell_text(cut.track),
            tracks,
        )
    for what, value, *span in (
        (Message("a car's mass"), cut.car_mass_t, MIN_CAR_MASS_T, MAX_CAR_MASS_T, "t"),
        (Message("the resistance"), cut.resistance_npkn, 0, _MAX_RESISTANCE_NPKN, "N/kN"),
    ):
        if value is not None and not _within(value, *span[:2]):
            yield Message("{0} must be {1:g} to {2:g} {3}, not {4}.", what, *span, cell_text(value))


def _within(value: Any, *span: Any) -> bool:
    return isinstance(value, Real) and bool(span[0] <= float(value) <= span[1])


def _only_table(path: Path) -> Table:
    sheets = read_sheets(path, holds=lambda sheet: find_table(sheet, _TRAIN))
    found = {s.name: table for s in sheets if (table := find_table(s, _TRAIN, str(path)))}
    if not found:
        problem = Message(
            "{0}: no row of headings names both the cars and the track of a cut. A list "
            "needs the columns 'Cars' and 'Track', and may have 'Car mass, t' and "
            "'Resistance, N/kN'.",
            path,
        )
        raise InputError(problem)
    if len(found) > 1:
        names = ", ".join(map(repr, found))
        raise InputError(
            Message("{0}: several sheets hold a train ({1}). Keep or show only one.", path, names)
        )
    return found.popitem()[1]


def _rows_of_cuts(table: Table) -> list[Row]:
    """Not the totals and the lines of text."""
    rows, at = table.rows(), {column.role: column.index for column in table.columns}
    # A real first cut may look like the numbers of the columns.
    if table.body and numbers_the_columns(first := table.body[0]):
        is_restarted = (
            bool(rows) and cell_number(rows[0].cell(at.get("number", at.get("cut")))) == 1
        )
        if not (is_restarted or "mass" in at) or len(first.cells) < 3:
            rows.insert(0, first)
    read = [column.index for column in table.columns if column.spec.dimension]

    def is_cut(row: Row) -> bool:
        has_track = cell_number(row.cell(at["track"])) is not None
        if not has_track and any(mentions(cell, TOTALS) for cell in row.cells):
            return False
        filled = [cell for cell in row.cells if cell != ""]
        is_read = any(row.cell(k) != "" for k in read)
        return is_read and (len(filled) > 1 or cell_number(filled[0]) is not None)

    if cuts := list(filter(is_cut, rows)):
        return cuts
    raise table.error(Message("there are no cuts below the headings"), table.head[0].number)


def _needed(table: Table, role: str, rows: Sequence[Row]) -> list[Any]:
    column = table.one(role, rows) or next(c for c in table.columns if c.role == role)
    for row in rows:
        if is_blank(cell := row.cell(column.index)):
            table.fault(row, column, not_a_number(cell))
    return table.values(column, rows)


def _single_cars(table: Table, rows: Sequence[Row]) -> list[int]:
    names = _needed(table, "car", rows)
    problem = Message("does not give one car's number in each row. Add a column 'Cars'")
    # Small numbers that do not run 1, 2, 3 may count the cars.
    if any(name and len(name) < 4 and name != str(k) for k, name in enumerate(names, start=1)):
        raise table.error(problem)
    for row, name in zip(rows, names, strict=True):
        if name and not re.fullmatch(r"\w+|[\d\s]{8,15}(-\d)?", name):
            table.faults.append((row.number, problem))
    return [1] * len(rows)


def _coupled(
    table: Table, rows: Sequence[Row], cars: Sequence[ListedCut], tracks: int
) -> tuple[ListedCut, ...]:
    """Neighbours for one track roll as one cut, unless the list gives them to different cuts."""
    names: Iterator[str | None] = accumulate(
        table.values(table.one("cut", rows), rows), lambda old, new: new or old
    )
    cuts = {}
    for (track, _name), group in groupby(
        zip(rows, cars, names, strict=True), lambda each: (each[1].track, each[2])
    ):
        own_rows, own, _names = zip(*group, strict=True)
        masses, resistances = [c.car_mass_t for c in own], [c.resistance_npkn for c in own]
        weights = None if None in masses else masses
        cuts[table.place(own_rows[0].number)] = ListedCut(
            len(own),
            track,
            fmean(weights) if weights else None,
            None if None in resistances else fmean(resistances, weights),
        )
    note = _("The list has a row for each car. Neighbours for one track make {count} cuts.")
    events.warn(note.format(count=len(cuts)))
    return check_cuts(cuts, tracks)


def _per_car(table: Table, rows: Sequence[Row], mass: Column, cuts: Sequence[ListedCut]) -> bool:
    """Whether the masses are of one car. Where the heading is silent, the values must tell."""
    longer = [cut for cut in cuts if cut.cars > 1 and cut.car_mass_t is not None]
    if mass.role != "mass" and longer:
        # Axles and tares show by their size whose they are.
        role, least = ("axles", 4) if mass.role == "axles" else ("tare", _LIKELY_CAR_T[0])
        sizes = zip(table.values(table.one(role, rows), rows), cuts, strict=True)
        is_a_cars = any(size and size < least * cut.cars for size, cut in sizes)
        if (
            role == "axles"
            or not is_a_cars
            or all(_within(cut.car_mass_t, *_LIKELY_CAR_T) for cut in longer)
        ):
            return is_a_cars
        problem = Message(
            "{0!r} and the tare must both be of one car, or both of the cut", mass.heading
        )
        raise table.error(problem)
    if mass.says("car") or mass.says("cut") or not longer:
        return mass.says("car") or not mass.says("cut")
    as_cars = all(_within(cut.car_mass_t, *_LIKELY_CAR_T) for cut in longer)
    as_cuts = all(_within(_shared_out(cut).car_mass_t, *_LIKELY_CAR_T) for cut in longer)
    if as_cars == as_cuts:
        raise _whose(table, mass)
    events.warn(
        _("The masses in the train list are read as those of one car.")
        if as_cars
        else _("The masses in the train list are read as those of whole cuts.")
    )
    return as_cars


def _whose(table: Table, mass: Column) -> InputError:
    return table.error(
        Message(
            "{0!r} may be the mass of one car or of the whole cut. Head the column "
            "'Car mass, t' or 'Cut mass, t'.",
            mass.heading[:40],
        )
    )


def _shared_out(cut: ListedCut) -> ListedCut:
    if cut.car_mass_t is None or cut.cars < 1:
        return cut
    return replace(cut, car_mass_t=cut.car_mass_t / cut.cars)
