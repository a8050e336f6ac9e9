"""Telling the rows of a profile from a table's subtitles, notes and totals."""

from collections.abc import Sequence
from itertools import pairwise

from optprofile.files.profile_table.names import kinds_named
from optprofile.files.tables.cells import Cell, Row, Unreadable, cell_number, cell_text, is_blank
from optprofile.files.tables.finding import is_like_a_number
from optprofile.files.tables.headings import TOTALS, is_only, mentions
from optprofile.files.tables.table import Fault, Table, numbers_the_columns
from optprofile.files.tables.units import GRADE, LENGTH
from optprofile_models.errors import Message
from optprofile_models.hump.profile import MAX_ELEMENTS

# A cell that holds a sentence and stands alone is a note, whatever it mentions.
_WORDS_OF_A_NAME = 4
# Room for the notes and totals of the longest profile.
_MAX_ROWS = 5 * MAX_ELEMENTS


class TableFaults(Exception):
    """Faults by row. A fault of the whole table has no row."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = faults


def plain_text(cell: Cell) -> str:
    return "" if is_blank(cell) or isinstance(cell, Unreadable) else cell_text(cell)


def data_rows(table: Table) -> tuple[list[Row], list[Row]]:
    """The rows of elements or points, of which there is at least one, and the rows of totals."""
    if len(table.body) > _MAX_ROWS:
        raise TableFaults((None, Message("has more than the limit of {0} elements", MAX_ELEMENTS)))
    headings = [row.cells for row in table.head]
    rows: list[Row] = []
    totals: list[Row] = []
    for row in table.body:
        if row.cells in headings:
            # Headings are repeated on each page. Only kinds can show that the table goes on.
            if not any(map(_names_an_element, rows)):
                problem = Message("a second table starts here; keep only one")
                raise TableFaults((row.number, problem))
        elif not _names_an_element(row) and any(mentions(cell, TOTALS) for cell in row.cells):
            totals.append(row)
        elif (rows or not numbers_the_columns(row)) and not _is_remark(table, row):
            rows.append(row)
    # Signatures and dates stand below a table. Below a total they may even hold a number.
    while rows and not _names_an_element(rows[-1]):
        is_below_total = bool(totals) and rows[-1].number > totals[-1].number
        if _numbers_in(table, rows[-1]) > (1 if is_below_total else 0):
            break
        rows.pop()
    if not rows:
        raise TableFaults((None, Message("has headings but no rows of numbers")))
    return rows, totals


def _names_an_element(row: Row) -> bool:
    return any(kinds_named(text) and ":" not in text for text in map(plain_text, row.cells))


def _measured(table: Table, row: Row) -> list[Cell]:
    """The filled cells of the columns that are meant for lengths, grades and the like."""
    columns = (c for c in table.columns if c.role not in ("number", "name", "other"))
    return [cell for column in columns if not is_blank(cell := row.cell(column.index))]


def _numbers_in(table: Table, row: Row) -> int:
    return sum(map(is_like_a_number, _measured(table, row)))


def _is_remark(table: Table, row: Row) -> bool:
    """A subtitle or a note: one cell of text, or nothing at all where the numbers stand."""
    filled = [cell for cell in row.cells if not is_blank(cell)]
    if len(filled) == 1 and len(text := plain_text(filled[0]).split()) > _WORDS_OF_A_NAME:
        return cell_number(text[-1]) is None or cell_number(text[-2]) is None
    if _names_an_element(row) or _numbers_in(table, row):
        return False
    return len(filled) == 1 or not _measured(table, row)


def refuse_split_column(table: Table, rows: Sequence[Row]) -> None:
    """A file that was once opened with the wrong separator has "Level | m" over "152 | 4"."""
    for before, column in pairwise(table.columns):
        is_unit = is_only(column.heading, (*LENGTH.words, *GRADE.words))
        if not is_unit or column.role != "other" or before.role in ("number", "name", "other"):
            continue
        cells = [cell_text(c) for row in rows if not is_blank(c := row.cell(column.index))]
        if cells and all(map(str.isdigit, cells)):
            problem = Message(
                "the column {0!r} may hold the rest of the numbers in {1!r}. Join the two, or "
                "give it a heading of its own",
                column.heading,
                before.heading,
            )
            raise TableFaults((table.head[0].number, problem))
