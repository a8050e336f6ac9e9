"""A sheet as every format gives it, and what the formats of workbooks have in common."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from optprofile.files.tables.cells import Cell, Row, Unreadable, cell_text
from optprofile_models.errors import InputError

MAX_CELLS = 2_000_000
SAVE_AS = "Save it as an Excel workbook (.xlsx), without a password."
_LABELS = re.compile(r'"[^"]*"|\\.')
_ONE_IN = re.compile(r"1\s*(in|:)\s*[0#?]", re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    """A text file is one sheet with no name, and with the sign that parts its cells.

    Hidden rows count from 1, as `Row.number` does, and hidden columns from 0, as cells do.
    """

    name: str
    rows: list[Row]
    hidden: bool = False
    separator: str | None = None
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def filled_rows(rows: Iterable[list[Cell]]) -> Iterator[Row]:
    for number, cells in enumerate(rows, start=1):
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Row(number, tuple(cells))


def guard_size(cells: int, name: object) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{name}: the workbook has more than the limit of {MAX_CELLS:,} cells.")


def column_letters(column: int) -> str:
    """A for column 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def shown_number(value: float, number_format: str) -> Cell:
    """A number with the meaning that its format gives it: a cell shown as 5% holds 0.05."""
    # A sign in quotes or after a backslash is only a label.
    if "%" in _LABELS.sub("", number_format):
        return f"{cell_text(100.0 * value)}%"
    if _ONE_IN.match(re.sub(r'["\\]', "", number_format)):
        return f"1:{cell_text(float(value))}"
    return float(value)


def error_cell(row: int, column: int, error: object) -> Unreadable:
    return Unreadable(f"cell {column_letters(column)}{row} holds the error {error}")


def date_cell(row: int, column: int) -> Unreadable:
    return Unreadable(
        f"cell {column_letters(column)}{row} holds a date or time, which Excel makes of entries "
        "such as 1.5, 7/44 and 1:18; format the cell as text and type it again"
    )


def uncomputed_cell(row: int, column: int) -> Unreadable:
    return Unreadable(
        f"cell {column_letters(column)}{row} holds a formula with no computed value; "
        "open the workbook in a spreadsheet program and save it"
    )
