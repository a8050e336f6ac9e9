"""The blocks of a summary or a report. The terminal, the page and the workbook all render these."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

from optprofile.base.language import number

Tone = Literal["plain", "good", "bad", "warning", "note"]
Value = str | float | int | None

# Control codes, line separators, direction overrides and what XML cannot hold.
_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """One line of text that can steer no terminal and break no file."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


class Formula(float):
    """A number that a workbook works out again from other cells of its table.

    Each `{}` of `pattern` is one of `cells`, a row and a column counted from 0. Only this type
    becomes a formula, so no text can.
    """

    pattern: str
    cells: tuple[tuple[int, int], ...]

    def __new__(cls, value: float, pattern: str = "", *cells: tuple[int, int]) -> Self:
        made = super().__new__(cls, value)
        made.pattern, made.cells = pattern, cells
        return made


def column_sum(rows: Sequence[Sequence[Value]], column: int) -> Formula:
    """Of the numbers in a table's first rows."""
    total = sum(value for row in rows if isinstance(value := row[column], int | float))
    return Formula(total, "SUM({}:{})", (0, column), (len(rows) - 1, column))


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Bullets:
    title: str
    items: Sequence[str]
    tone: Tone = "plain"


@dataclass(frozen=True)
class Column:
    """A column of text, or with `decimals`, of numbers. Whole numbers are shown whole."""

    title: str
    decimals: int | None = None
    trim: bool = False

    def shown(self, value: Value) -> str:
        if value is None:
            return "–"
        if isinstance(value, str | int):
            return str(value)
        return number(value, 6 if self.decimals is None else self.decimals, trim=self._trims)

    @property
    def _trims(self) -> bool:
        return self.trim or self.decimals is None


@dataclass(frozen=True)
class Table:
    """Numbers stay numbers until they are rendered. `tones` has one entry for each row, or none.

    The page shows the first `grouped` columns once, as a heading over the rows that share them.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    note: str | None = None
    tones: Sequence[Tone] = ()
    grouped: int = 0


Block = Heading | Text | Bullets | Table
