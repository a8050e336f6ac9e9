"""The rows of a profile table as numbers in metres and ‰."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import mode
from typing import Any

from optprofile.files.profile_table.columns import CHAINAGES, GRADES, LEVELS, Role
from optprofile.files.profile_table.grades import ratio_permille, says_one_in
from optprofile.files.profile_table.names import kinds_named
from optprofile.files.profile_table.rows import (
    TableFaults,
    data_rows,
    plain_text,
    refuse_split_column,
)
from optprofile.files.tables.cells import Row, Unreadable, cell_number, is_blank
from optprofile.files.tables.columns import Column, feet_note, unlike_units
from optprofile.files.tables.headings import mentions, words
from optprofile.files.tables.stations import is_station, places_m
from optprofile.files.tables.table import Table, ask_which, is_chosen
from optprofile.files.tables.units import FOOT_M, Unit
from optprofile_models.errors import Message

_THOUSAND_OR_DECIMAL = re.compile(r"[1-5]([.,])\d{3}")
_TOTAL_SLACK_M = 0.5


@dataclass(frozen=True)
class Line:
    """A row's values in metres and ‰. `label` tells its kind; `name` is any further name."""

    row: int
    label: str
    name: str
    values: dict[Role, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Lines:
    roles: frozenset[Role]
    lines: list[Line]
    in_pickets: bool
    notes: list[str]


def read_lines(table: Table) -> Lines:
    rows, totals = data_rows(table)
    table.refuse_shifted(rows, mode(len(row.cells) for row in rows))
    refuse_split_column(table, rows)
    columns, needed = _measured_columns(table, rows)
    columns, notes = _with_feet(columns, rows)
    labels, names = _name_columns(table, rows)
    table.faults += [*_order_faults(table, rows), *_doubtful_thousands(rows, columns)]
    lines = [Line(r.number, plain_text(r.cell(labels)), plain_text(r.cell(names))) for r in rows]
    plus = next((column for column in columns if column.role == "plus"), None)
    for column in columns:
        values = _values(rows, column, plus)
        # A column that is only compared with the others need not be readable.
        if column.role in needed:
            table.checked(column, rows, values)
        for line, value in zip(lines, values, strict=True):
            if isinstance(value, float):
                line.values[column.role] = value
    if faults := table.faults + [
        (r.number, c.cause) for r in rows if isinstance(c := r.cell(labels), Unreadable)
    ]:
        raise TableFaults(*faults)
    roles = frozenset(column.role for column in columns)
    along = (row.cell(c.index) for c in columns if c.role in CHAINAGES for row in rows)
    in_pickets = "plus" in roles or any(mentions(cell, ("пк", "pk")) for cell in along)
    return Lines(roles, _without_totals(lines, totals, columns), in_pickets, notes)


def _with_feet(columns: list[Column], rows: Sequence[Row]) -> tuple[list[Column], list[str]]:
    """Beside "Elevation (ft)", a bare "Station" is in feet too."""
    if not any(column.unit == Unit(FOOT_M) for column in columns):
        return columns, []
    bare = [
        column
        for column in columns
        if column.role not in GRADES
        and not column.unit
        and all(
            cell_number(c) is not None or is_station(c) or is_blank(c) for c in column.cells(rows)
        )
    ]
    in_feet = [replace(c, unit=Unit(FOOT_M)) if c in bare else c for c in columns]
    return in_feet, [*map(feet_note, bare)]


def _measured_columns(table: Table, rows: Sequence[Row]) -> tuple[list[Column], set[Role]]:
    """One column for each role, and the roles from which the profile is made."""
    filled = [c for c in table.columns if any(not is_blank(row.cell(c.index)) for row in rows)]
    columns = [_settled(column, filled, rows) for column in filled]
    chosen = {column.role for column in columns if is_chosen(column)}
    columns = [column for column in columns if is_chosen(column) or column.role not in chosen]
    roles = Counter(column.role for column in columns)
    along: Sequence[Role] = ("length",) if roles["length"] else (*CHAINAGES, "plus")
    needed = {*along, *GRADES[1:], *(("grade",) if roles["grade"] else LEVELS)}
    for role in needed:
        if roles[role] > 1:
            raise TableFaults(
                (table.head[0].number, ask_which([c for c in columns if c.role == role]))
            )
    used = ("length", "plus", *GRADES, *CHAINAGES, *LEVELS)
    return [c for c in columns if c.role in used and roles[c.role] == 1], needed


def _settled(column: Column, columns: Sequence[Column], rows: Sequence[Row]) -> Column:
    """The role of a column whose heading can mean two things."""
    others = {other.role for other in columns if other is not column}
    if column.role == "height":
        return replace(column, role="other" if others & {"grade", *LEVELS} else "level")
    if words(column.heading) == ("km",) and others & {"length", *CHAINAGES}:
        return replace(column, role="other")
    if words(column.heading)[:1] == ("x",) and any(words(c.heading)[:1] == ("y",) for c in columns):
        # A map coordinate is no chainage.
        return replace(column, role="other")
    if column.role not in ("length", "distance"):
        return column
    numbers = [n for row in rows if (n := cell_number(row.cell(column.index))) is not None]
    if len(numbers) < 3 or any(after <= before for before, after in pairwise(numbers)):
        return replace(column, role="length")
    if numbers[0] <= 0 or others & {"length", "distance"}:
        return replace(column, role="chainage")
    if column.role == "distance":
        problem = Message(
            "{0!r} may hold lengths or chainages; head it with one of these", column.heading
        )
        raise TableFaults((None, problem))
    return column


def _name_columns(table: Table, rows: Sequence[Row]) -> tuple[int | None, int | None]:
    """The column that tells the kinds best, and another that holds names."""

    def known(column: Column) -> int:
        return sum(bool(kinds_named(plain_text(row.cell(column.index)))) for row in rows)

    def has_text(column: Column) -> bool:
        return any(not is_blank(c) and cell_number(c) is None for c in column.cells(rows))

    named = [c for c in table.columns if c.role == "name" and has_text(c)]
    unnamed = [c for c in table.columns if c.role in ("other", "number")]
    named += [c for c in unnamed if known(c) > len(rows) / 2]
    named.sort(key=lambda c: (known(c), mentions(c.heading, ("kind", "тип", "вид"))), reverse=True)
    best, second = [*(column.index for column in named), None, None][:2]
    return best, second


def _values(rows: Sequence[Row], column: Column, plus: Column | None) -> list[Any]:
    if column.role in CHAINAGES:
        return places_m(rows, column, plus if column.role == "chainage" else None)
    values = column.values(cells := column.cells(rows))
    ratio = next(filter(ratio_permille, cells), None)
    if ratio and column.role in GRADES and not (column.unit or says_one_in(column.heading)):
        pairs = zip(cells, values, strict=True)
        return [unlike_units(cell, ratio) if cell_number(cell) else value for cell, value in pairs]
    return values


def _order_faults(table: Table, rows: Sequence[Row]) -> Iterator[tuple[int, str]]:
    for column in (c for c in table.columns if c.role == "number"):
        numbered = [(n, row) for row in rows if (n := cell_number(row.cell(column.index)))]
        for (before, _row), (after, row) in pairwise(numbered):
            if after < before:
                problem = Message(
                    "number {0:g} follows {1:g}; list the rows from the crest down", after, before
                )
                yield row.number, problem
                return


def _doubtful_thousands(
    rows: Sequence[Row], columns: Sequence[Column]
) -> Iterator[tuple[int, str]]:
    """1,200 m is read as a decimal only where other cells show that sign to be the decimal one."""
    texts = [
        (row, c, text) for row in rows for c in columns if (text := plain_text(row.cell(c.index)))
    ]
    for row, column, text in texts:
        found = _THOUSAND_OR_DECIMAL.fullmatch(text)
        if mentions(column.heading, ("km",)):
            continue
        if found and column.role in ("length", *CHAINAGES) and row.cell(column.index) == text:
            sign = found[1]
            if not any(sign in t and not _THOUSAND_OR_DECIMAL.fullmatch(t) for *_place, t in texts):
                yield (
                    row.number,
                    Message("{0!r} may be thousands or a decimal; write it without doubt", text),
                )


def _without_totals(lines: list[Line], totals: list[Row], columns: Sequence[Column]) -> list[Line]:
    """Test each total against the lengths above it, and drop a last row that is a bare total."""
    length = next((column for column in columns if column.role == "length"), None)
    if length is None:
        return lines
    *above, last = lines
    is_bare = not last.label and ("grade" not in last.values or any(x.label for x in above))
    if len(above) > 1 and is_bare and _sums_to(above, last.values.get("length", -1.0)):
        lines = above
    for total in totals:
        above = [line for line in lines if line.row < total.number]
        if cell_number(cell := total.cell(length.index)) is None or not above:
            continue
        total_m = length.read(cell)
        since = max((other.number for other in totals if other.number < total.number), default=0)
        if not any(_sums_to([x for x in above if x.row > row], total_m) for row in (0, since)):
            problem = Message(
                "the total length is {0:g} m, but the lengths above it add up to {1:g} m. Is a "
                "row missing, or the total out of date?",
                total_m,
                _length_m(above),
            )
            raise TableFaults((total.number, problem))
    return lines


def _length_m(lines: Sequence[Line]) -> float:
    return sum(line.values.get("length", 0.0) for line in lines)


def _sums_to(lines: Sequence[Line], total_m: float) -> bool:
    return abs(_length_m(lines) - total_m) <= _TOTAL_SLACK_M
