"""What tables of measurements share: a row for each point, and a column of chainages."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.profile_table.columns import CHAINAGES, role_of
from optprofile.files.profile_table.rows import is_blank
from optprofile.files.profile_table.units import LENGTH_UNITS, measure, unit_size
from optprofile.files.tables.cells import Cell, Row, cell_number, cell_text
from optprofile.files.tables.headings import mentions, phrases, without, words
from optprofile.files.tables.sheet import Sheet
from optprofile.files.tables.stations import PICKET_M, is_station, stations_m
from optprofile_models.errors import InputError

TRACK_WORDS = phrases("track*, route*, колі*, маршрут*, путь, пути, gleis*")
_OF_A_NAME = (*TRACK_WORDS, *phrases("#, no, nr, name, number, номер, назва"))
_UNITS = phrases("m/s, м/с, km/h, км/год, км/ч, °c, °, deg, mm, cm, km, m, t, s, т, с, in, в, у")
_ROWS_SEARCHED, _MOST_ROWS_AHEAD = 100, 12
_FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Measurements:
    """`where` names the file and the sheet, for a message."""

    where: str
    headings: Sequence[str]
    rows: Sequence[Row]
    cells_may_shift: bool

    def columns(self, wanted: Callable[[str], bool]) -> list[int]:
        return [k for k, heading in enumerate(self.headings) if wanted(heading)]

    def fault(self, row: Row, column: int, problem: object) -> str:
        return f"{self.where}, row {row.number}, {self.headings[column][:40]!r}: {problem}."

    def warn_of_unread(self, read: set[int]) -> None:
        if unread := [h[:40] for k, h in enumerate(self.headings) if words(h) and k not in read]:
            note = _("{file}: these columns are not used: {list}.")
            events.warn(note.format(file=self.where, list=", ".join(map(repr, unread[:20]))))

    def shifted_rows(self) -> Iterator[str]:
        for row in self.rows if self.cells_may_shift else ():
            if any(cell_number(cell) is not None for cell in row.cells[len(self.headings) :]):
                yield (
                    f"{self.where}, row {row.number}: has more cells than headings. If a decimal "
                    "comma has split a number, separate cells with semicolons."
                )


def is_chainage(heading: str) -> bool:
    return role_of(heading) in ("distance", "length", *CHAINAGES)


def names_the_track(heading: str) -> bool:
    """A column that says whose each row is, and not one of a single track's values."""
    return mentions(heading, TRACK_WORDS) and not without(heading, _OF_A_NAME)


def measurements_on(
    sheet: Sheet, where: str, leads: Callable[[str], bool] = is_chainage
) -> Measurements | None:
    """The first headings with numbers under one that `leads`. They may take several rows."""
    may_shift = sheet.separator in (",", " ")
    for index, row in enumerate(sheet.rows[:_ROWS_SEARCHED]):
        top = _with_units(row.cells) if may_shift else row.cells
        along = [k for k, cell in enumerate(top) if leads(cell_text(cell))]
        below = sheet.rows[index + 1 : index + 1 + _MOST_ROWS_AHEAD]
        filled = [n for n, r in enumerate(below) if any(is_measure(r.cell(k)) for k in along)]
        if not filled or sum(cell != "" for cell in top) < 2:
            continue
        between = below[: filled[0]]
        if any(leads(cell_text(cell)) for r in between for cell in r.cells):
            continue
        head = [r for r in between if _is_subheading(r)]
        rows = [r for r in sheet.rows[index + 1 :] if r.cells != row.cells and r not in head]
        # A printed form numbers its columns.
        if [cell_number(cell) for cell in rows[0].cells] == list(range(1, len(top) + 1)):
            del rows[0]
        return Measurements(where, _joined(top, head), rows, may_shift)
    return None


def _is_subheading(row: Row) -> bool:
    """Units, or names under a merged heading. A lone first cell is a subtitle."""
    numbers = [cell_number(cell) for cell in row.cells]
    if row.cells[0] == "":
        # Tracks have whole numbers, and a level has not.
        return all(number is None or number.is_integer() for number in numbers)
    return sum(cell != "" for cell in row.cells) > 1 and not any(map(is_measure, row.cells))


def _with_units(cells: Sequence[Cell]) -> tuple[Cell, ...]:
    """Without quotes, a comma or a space parts "Level, m" into two cells."""
    joined: list[Cell] = []
    for cell in cells:
        last = joined[-1] if joined else ""
        is_unit = bool(words(cell)) and not without(cell, _UNITS)
        if is_unit and words(last) and without(last, _UNITS) == words(last):
            joined[-1] = f"{cell_text(last)}, {cell}"
        else:
            joined.append(cell)
    return tuple(joined)


def _joined(top: Sequence[Cell], head: Sequence[Row]) -> list[str]:
    """A merged cell keeps its text in its first column only."""
    headings: list[str] = []
    merged: Cell = ""
    for own, *below in zip_longest(top, *(row.cells for row in head), fillvalue=""):
        merged = merged if own == "" and any(below) else own
        headings.append(" ".join(cell_text(cell) for cell in (merged, *below) if cell != ""))
    return headings


def is_measure(cell: Cell) -> bool:
    return is_station(cell) or isinstance(_metres(cell, None), float)


def _metres(cell: Cell, unit_m: float | None) -> float | ValueError:
    try:
        return measure(cell, LENGTH_UNITS, unit_m)
    except ValueError as error:
        return error


def places_m(
    table: Measurements, rows: Sequence[Row], along: int, plus: int | None = None
) -> Iterator[float | ValueError]:
    """Each row's chainage, or why it has none. `plus` is a column of metres past a picket.

    A field book writes a picket once, and then only the metres past it.
    """
    cells, unit_m = [row.cell(along) for row in rows], length_unit_m(table, along)
    picket_m = None
    for row, cell, station_m in zip(rows, cells, stations_m(cells), strict=True):
        at_m = (
            _metres(cell, unit_m if plus is None else PICKET_M) if station_m is None else station_m
        )
        if not is_blank(past := row.cell(plus)):
            at_m, past_m = (
                picket_m if cell == "" and picket_m is not None else at_m,
                _metres(past, None),
            )
            if isinstance(at_m, float):
                picket_m = at_m
                at_m = at_m + past_m if isinstance(past_m, float) else past_m
        elif isinstance(at_m, float) and (station_m is not None or plus is not None):
            picket_m = at_m // PICKET_M * PICKET_M
        elif isinstance(at_m, float) and picket_m is not None and 0 < at_m < PICKET_M:
            # Excel drops the sign of +30.
            at_m += picket_m
        yield at_m


def length_unit_m(table: Measurements, column: int) -> float | None:
    try:
        return unit_size(table.headings[column], LENGTH_UNITS)
    except ValueError as error:
        raise InputError(f"{table.where}: {error}.") from None


def refuse(faults: Sequence[str]) -> None:
    if faults:
        more = [f"And {len(faults) - _FAULTS_SHOWN} more faults."] * (len(faults) > _FAULTS_SHOWN)
        raise InputError("\n".join([*faults[:_FAULTS_SHOWN], *more]))


def route_named(name: str, routes: Sequence[str]) -> str | None:
    """The route that a name such as "Track 11" stands for, if there is exactly one."""
    same = [route for route in routes if route == name] or [
        route for route in routes if without(route, _OF_A_NAME) == without(name, _OF_A_NAME) != ()
    ]
    return same[0] if len(same) == 1 else None
