"""A sheet as every format gives it, and what the formats of workbooks have in common."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, time

from optprofile.files.tables.cells import Cell, Row, Unreadable, cell_text
from optprofile_models.errors import InputError, Message

MAX_CELLS, MAX_LETTERS, MAX_SHEETS = 2_000_000, 50_000_000, 1_000
SAVE_AS = Message("Save it as an Excel workbook (.xlsx), without a password.")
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


@dataclass
class Expansion:
    """What a workbook has expanded to so far, over all its sheets.

    A few bytes can stand for many cells or much text, so a reader counts before it unpacks.
    """

    name: object
    sheets: int = 0
    cells: int = 0
    letters: int = 0

    def add(self, *, sheets: int = 0, cells: int = 0, letters: int = 0) -> None:
        """Raises `InputError` beyond a limit."""
        self.sheets += sheets
        self.cells += cells
        self.letters += letters
        if self.sheets > MAX_SHEETS:
            limit = Message("{0:,} sheets", MAX_SHEETS)
        elif self.cells > MAX_CELLS:
            limit = Message("{0:,} cells", MAX_CELLS)
        elif self.letters > MAX_LETTERS:
            limit = Message("{0:,} characters of text", MAX_LETTERS)
        else:
            return
        raise InputError(
            Message(
                "{0}: the workbook has more than the limit of {1}. "
                "Copy the table that you need into a new workbook.",
                self.name,
                limit,
            )
        )

    def add_row(self, values: Sequence[object]) -> None:
        """A text that cells share counts in each of them."""
        letters = sum(len(value) for value in values if isinstance(value, str))
        self.add(cells=len(values) or 1, letters=letters)


def places_below(runs: Iterable[range], end: int) -> set[int]:
    """People hide all rows or columns beyond a table. Only those within it are listed."""
    places: set[int] = set()
    reached = 0
    for run in sorted(runs, key=lambda run: run.start):
        places.update(range(max(run.start, reached), min(run.stop, end)))
        reached = max(reached, run.stop)
    return places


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
    return Unreadable(
        Message("cell {0}{1} holds the error {2}", column_letters(column), row, error)
    )


def date_cell(row: int, column: int, moment: object) -> Unreadable:
    return Unreadable(
        Message(
            "cell {0}{1} holds a date or time, which Excel makes of entries such as 1.5, 7/44"
            " and 1:18; format the cell as text and type it again",
            column_letters(column),
            row,
        ),
        moment.isoformat() if isinstance(moment, date | time) else "",
    )


def uncomputed_cell(row: int, column: int) -> Unreadable:
    return Unreadable(
        Message(
            "cell {0}{1} holds a formula with no computed value; open the workbook in a "
            "spreadsheet program and save it",
            column_letters(column),
            row,
        )
    )
