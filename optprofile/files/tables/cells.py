"""Rows of cells, and the numbers in them."""

import re
import unicodedata
from dataclasses import dataclass
from math import isfinite

from optprofile_models.errors import Message


@dataclass(frozen=True)
class Unreadable:
    """A workbook cell with no usable value. It is a fault only where the value is needed.

    `moment` is a date or a time in ISO form, for the reader that expects one.
    """

    cause: str
    moment: str = ""

    def __str__(self) -> str:
        return self.cause


# Text is trimmed, and a blank cell is "". Only a workbook has cells that are not text.
Cell = str | float | Unreadable


@dataclass(frozen=True)
class Row:
    """A row that is not blank. `number` counts from 1, as the user's editor does."""

    number: int
    cells: tuple[Cell, ...]

    def cell(self, column: int | None) -> Cell:
        """Blank beyond the row's end, and for a column that the table lacks."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


_SIGNS = str.maketrans("−–—‒‑‐－＋：．０１２３４５６７８９", "-------+:.0123456789")
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\u00ad\ufeff]")
_DASHES = re.compile(r"[-–—−_=:\s]*")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
# Thousands are parted by a space or an apostrophe, or by the sign that is not the decimal one.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?:([ '’])\d{3})+(?:[.,]\d+)?"
    r"|[+-]?[1-9]\d{0,2}(?:(,)\d{3})+\.\d+"
    r"|[+-]?[1-9]\d{0,2}(?:(\.)\d{3})+,\d+",
    re.ASCII,
)


def trimmed(text: str) -> str:
    """Text without invisible characters and outer spaces."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip()


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_DASHES.fullmatch(cell))


def plain_signs(text: str) -> str:
    """Dashes of every length, and the wide signs of a Chinese keyboard, as ASCII."""
    return text.translate(_SIGNS)


def cell_text(cell: Cell) -> str:
    """A cell as a spreadsheet shows it: 12, not 12.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def cell_number(cell: Cell) -> float | None:
    """The finite number in a cell, or None. A lone comma or point is the decimal sign."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) and isfinite(cell) else None
    if not _PLAIN.fullmatch(text := cell):
        # A leading apostrophe, or ="...", is how Excel is told to keep a number as text.
        text = re.sub(r'^\'|^="(.*)"$', r"\1", plain_signs(" ".join(cell.split())))
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(next(filter(None, grouped.groups())), "")
        if not _PLAIN.fullmatch(text):
            return None
    value = float(text.replace(",", "."))
    return value if isfinite(value) else None


def not_a_number(cell: Cell) -> str:
    """Why `cell_number` found none, for a message."""
    if isinstance(cell, Unreadable):
        return cell.cause
    if cell == "":
        return Message("the cell is empty")
    return Message("{0!r} is not a number", cell_text(cell)[:60])
