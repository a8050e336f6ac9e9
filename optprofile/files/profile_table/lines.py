"""The rows of a profile table as numbers, without its titles, notes and totals."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import mode

from optprofile.files.profile_table.columns import CHAINAGES, GRADES, LEVELS, Column, Role, Table
from optprofile.files.profile_table.names import kinds_named
from optprofile.files.profile_table.units import (
    GRADE_UNITS,
    LENGTH_UNITS,
    PICKET_M,
    measure,
    station_m,
    unit_size,
)
from optprofile.files.tables.cells import Cell, Row, Unreadable, cell_number, cell_text
from optprofile.files.tables.headings import mentions, phrases
from optprofile_models.hump.profile import MAX_ELEMENTS

_TOTALS = phrases(
    "total*, subtotal*, sum, Σ, разом, всього, усього, підсум*, сума, загал*, итог*, всего, сумма, "
    "общая"
)
_DASHES = re.compile(r"[-–—−_=:\s]*")
_THOUSAND_OR_DECIMAL = re.compile(r"[1-5]([.,])\d{3}")
_TOTAL_SLACK_M = 0.5
# Room for the notes and totals of the longest profile.
_MAX_ROWS = 5 * MAX_ELEMENTS


class TableFaults(Exception):
    """Faults by row. A fault of the whole table has no row."""

    def __init__(self, *faults: tuple[int | None, str]) -> None:
        self.faults = faults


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


def read_lines(table: Table, *, cells_may_shift: bool) -> Lines:
    """`cells_may_shift` says that commas or spaces part the cells, as they also part numbers."""
    if len(table.body) > _MAX_ROWS:
        raise TableFaults((None, f"has more than the limit of {MAX_ELEMENTS} elements"))
    rows, totals = _data_rows(table)
    if not rows:
        raise TableFaults((None, "has headings but no rows of numbers"))
    if cells_may_shift:
        _refuse_shifted(table, rows)
    columns, needed = _measured_columns(table, rows)
    labels, names = _name_columns(table, rows)
    faults = [*_order_faults(table, rows), *_doubtful_thousands(rows, columns)]
    lines = []
    for row in rows:
        line = Line(row.number, _text(row.cell(labels)), _text(row.cell(names)))
        for column in columns:
            try:
                if not _is_blank(cell := row.cell(column.index)):
                    line.values[column.role] = _value(cell, column)
            except ValueError as error:
                # A column that is only compared with the others need not be readable.
                if column.role in needed:
                    faults.append((row.number, f"{column.heading!r}: {error}"))
        if isinstance(label := row.cell(labels), Unreadable):
            faults.append((row.number, label.cause))
        if "plus" in line.values and "chainage" in line.values:
            line.values["chainage"] += line.values["plus"]
        lines.append(line)
    if faults:
        raise TableFaults(*faults)
    return Lines(frozenset(c.role for c in columns), _without_totals(lines, totals, columns))


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_DASHES.fullmatch(cell))


def _text(cell: Cell) -> str:
    return "" if _is_blank(cell) or isinstance(cell, Unreadable) else cell_text(cell)


def _has_digit(cell: Cell) -> bool:
    """Whether a cell is, or is meant for, a number."""
    return not isinstance(cell, str) or bool(re.match(r"\W{0,3}\d|(пк|pk|км|km)\s*\d", cell, re.I))


def _data_rows(table: Table) -> tuple[list[Row], list[Row]]:
    """The rows of elements or points, and the rows of totals."""
    measured = [c.index for c in table.columns if c.role not in ("number", "name", "other")]
    rows: list[Row] = []
    totals: list[Row] = []
    for row in table.body:
        texts = [cell for cell in row.cells if isinstance(cell, str) and not _is_blank(cell)]
        is_element = any(kinds_named(text) and ":" not in text for text in texts)
        if row.cells == table.head[0].cells and not _has_kinds(rows):
            raise TableFaults((row.number, "a second table starts here; keep one profile a file"))
        if any(mentions(text, _TOTALS) for text in texts) and not is_element:
            totals.append(row)
        elif (rows or not _numbers_the_columns(row)) and not _is_remark(row, measured, is_element):
            rows.append(row)
    # Signatures and dates stand below a table, but never with two numbers in its columns.
    while totals and rows and rows[-1].number > totals[-1].number:
        if sum(_has_digit(rows[-1].cell(index)) for index in measured) > 1:
            break
        rows.pop()
    return rows, totals


def _has_kinds(rows: Sequence[Row]) -> bool:
    return any(kinds_named(_text(cell)) for row in rows for cell in row.cells)


def _is_remark(row: Row, measured: Sequence[int], is_element: bool) -> bool:
    """A note, a subtitle or headings repeated on a new page."""
    filled = [cell for cell in row.cells if not _is_blank(cell)]
    if len(filled) == 1 and isinstance(filled[0], str) and len(filled[0].split()) > 4:
        return True
    return not is_element and not any(_has_digit(row.cell(index)) for index in measured)


def _numbers_the_columns(row: Row) -> bool:
    """The row 1, 2, 3 that stands under the headings of a formal table."""
    numbers = [cell_number(cell) for cell in row.cells if cell != ""]
    return len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1))


def _refuse_shifted(table: Table, rows: Sequence[Row]) -> None:
    headed = [column.index for column in table.columns if column.heading]
    usual = mode(len(row.cells) for row in rows)
    for row in rows:
        unusual = any(cell_text(cell).isdigit() for cell in row.cells[usual:])
        if unusual or any(row.cells[max(headed) + 1 :]):
            raise TableFaults(
                (
                    row.number,
                    "has more cells than the other rows. A decimal comma or a space in a name "
                    "may have split a cell: part the cells with semicolons or tabs",
                )
            )


def _measured_columns(table: Table, rows: Sequence[Row]) -> tuple[list[Column], set[Role]]:
    """One column for each role, and the roles from which the profile is made."""
    filled = [c for c in table.columns if any(not _is_blank(row.cell(c.index)) for row in rows)]
    columns = [_settled(column, filled, rows) for column in filled]
    roles = Counter(column.role for column in columns)
    along: Sequence[Role] = ("length",) if roles["length"] else (*CHAINAGES, "plus")
    needed = {*along, *GRADES[1:], *(("grade",) if roles["grade"] else LEVELS)}
    for role in needed:
        if roles[role] > 1:
            both = " and ".join(repr(c.heading) for c in columns if c.role == role)
            raise TableFaults(
                (table.head[0].number, f"the columns {both} hold the same thing; keep one")
            )
    used = ("length", "plus", *GRADES, *CHAINAGES, *LEVELS)
    return [c for c in columns if c.role in used and roles[c.role] == 1], needed


def _settled(column: Column, columns: Sequence[Column], rows: Sequence[Row]) -> Column:
    """The role of a column whose heading can mean two things."""
    others = {other.role for other in columns if other is not column}
    if column.role == "height":
        return replace(column, role="other" if others & {"grade", *LEVELS} else "level")
    if column.role == "chainage" and "plus" in others:
        return replace(column, scale=PICKET_M)
    if column.role not in ("length", "distance"):
        return column
    numbers = [n for row in rows if (n := cell_number(row.cell(column.index))) is not None]
    if len(numbers) < 3 or any(after <= before for before, after in pairwise(numbers)):
        return replace(column, role="length")
    if numbers[0] <= 0 or others & {"length", "distance"}:
        return replace(column, role="chainage")
    if column.role == "distance":
        problem = f"{column.heading!r} may hold lengths or chainages; head it with one of these"
        raise TableFaults((None, problem))
    return column


def _name_columns(table: Table, rows: Sequence[Row]) -> tuple[int | None, int | None]:
    """The column that tells the kinds best, and another that holds names."""

    def known(column: Column) -> int:
        return sum(bool(kinds_named(_text(row.cell(column.index)))) for row in rows)

    def has_text(column: Column) -> bool:
        cells = (row.cell(column.index) for row in rows)
        return any(not _is_blank(cell) and cell_number(cell) is None for cell in cells)

    named = [c for c in table.columns if c.role == "name" and has_text(c)]
    unnamed = [c for c in table.columns if c.role in ("other", "number")]
    named += [c for c in unnamed if known(c) > len(rows) / 2]
    named.sort(key=lambda c: (known(c), mentions(c.heading, ("kind", "тип", "вид"))), reverse=True)
    best, second = [*(column.index for column in named), None, None][:2]
    return best, second


def _value(cell: Cell, column: Column) -> float:
    if column.role in CHAINAGES and (at_m := station_m(cell)) is not None:
        return at_m
    units = GRADE_UNITS if column.role in GRADES else LENGTH_UNITS
    return measure(cell, units, column.scale or unit_size(column.heading, units))


def _order_faults(table: Table, rows: Sequence[Row]) -> Iterator[tuple[int, str]]:
    for column in (c for c in table.columns if c.role == "number"):
        numbered = [(n, row) for row in rows if (n := cell_number(row.cell(column.index)))]
        for (before, _), (after, row) in pairwise(numbered):
            if after < before:
                problem = f"number {after:g} follows {before:g}; list the rows from the crest down"
                yield row.number, problem
                return


def _doubtful_thousands(
    rows: Sequence[Row], columns: Sequence[Column]
) -> Iterator[tuple[int, str]]:
    """1,200 m is read as a decimal only where other cells show that sign to be the decimal one."""
    texts = [(row, c, text) for row in rows for c in columns if (text := _text(row.cell(c.index)))]
    for row, column, text in texts:
        found = _THOUSAND_OR_DECIMAL.fullmatch(text)
        if found and column.role in ("length", *CHAINAGES) and row.cell(column.index) == text:
            sign = found[1]
            if not any(sign in t and not _THOUSAND_OR_DECIMAL.fullmatch(t) for _, _, t in texts):
                yield row.number, f"{text!r} may be thousands or a decimal; write it without doubt"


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
        total_m = _value(cell, length)
        since = max((other.number for other in totals if other.number < total.number), default=0)
        if not any(_sums_to([x for x in above if x.row > row], total_m) for row in (0, since)):
            problem = (
                f"the total length is {total_m:g} m, but the lengths above it add up to "
                f"{_length_m(above):g} m. Is a row missing, or the total out of date?"
            )
            raise TableFaults((total.number, problem))
    return lines


def _length_m(lines: Sequence[Line]) -> float:
    return sum(line.values.get("length", 0.0) for line in lines)


def _sums_to(lines: Sequence[Line], total_m: float) -> bool:
    return abs(_length_m(lines) - total_m) <= _TOTAL_SLACK_M
