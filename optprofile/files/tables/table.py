"""A table whose columns are known: which of them to use, their values, and its faults."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import isclose
from typing import Any

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.tables.cells import Row, cell_number, is_blank
from optprofile.files.tables.columns import Column
from optprofile_models.errors import InputError, Message, joined

_SHOWN = 20
# A fault of the whole table has no row.
Fault = tuple[int | None, str]


@dataclass
class Table:
    """`body` holds every row below the `head`. `where` names the file and sheet, for a message.

    Faults are gathered, so that `refuse` can show them all. `line` is what the table's rows are in
    the file: a table may run across the page.
    """

    columns: tuple[Column, ...]
    head: Sequence[Row]
    body: Sequence[Row]
    separator: str | None = None
    where: str = ""
    line: str = Message("row")
    faults: list[Fault] = field(default_factory=list)
    used: set[int] = field(default_factory=set)

    def rows(self) -> list[Row]:
        """Without the headings of later pages, and the 1, 2, 3 under those of a printed form."""
        headings = {row.cells for row in self.head}
        rows = [
            row
            for row in self.body
            if row.cells not in headings and not all(map(is_blank, row.cells))
        ]
        return rows[1:] if rows and numbers_the_columns(rows[0]) else rows

    def filled(self, *roles: str) -> list[Column]:
        """The columns of these roles that can be used. Raises `InputError` if all are refused."""
        found = [
            column
            for column in self.columns
            if column.role in roles and any(not is_blank(r.cell(column.index)) for r in self.body)
        ]
        found = [column for column in found if is_chosen(column)] or found
        if found and all(column.refusal for column in found):
            raise self.error(found[0].refusal)
        return [column for column in found if not column.refusal]

    def one(self, role: str, rows: Sequence[Row]) -> Column | None:
        """The column of a role. Of several, the only plausible one, or any if they agree."""
        found = self.filled(role)
        if len(found) > 1:
            read = {c: c.values(c.cells(rows)) for c in found}
            # A column of text is no rival, but one with a few slips is.
            sound = [c for c in found if _mostly_read(read[c])]
            if not sound or any(not all(map(_agree, read[sound[0]], read[c])) for c in sound[1:]):
                raise self.error(ask_which(sound or found))
            found = sound
        self.used.update(column.index for column in found[:1])
        return found[0] if found else None

    def values(self, column: Column | None, rows: Sequence[Row]) -> list[Any]:
        """Each row's value, or None where it is blank or a fault."""
        if column is None:
            return [None] * len(rows)
        return self.checked(column, rows, column.values(column.cells(rows)))

    def checked(self, column: Column, rows: Sequence[Row], values: Sequence[Any]) -> list[Any]:
        self.used.add(column.index)
        for row, value in zip(rows, values, strict=True):
            if isinstance(value, ValueError):
                self.fault(row, column, value.args[0])
        return [None if isinstance(value, ValueError) else value for value in values]

    def fault(self, row: Row, column: Column, problem: str) -> None:
        self.faults.append((row.number, Message("{0!r}: {1}", column.heading[:40], problem)))

    def refuse_shifted(self, rows: Sequence[Row], usual: int | None = None) -> None:
        """Commas or spaces that part the cells may also have parted a number or a name.

        With `usual`, no row may have a whole number beyond so many cells.
        """
        width = 1 + max(column.index for column in self.columns if column.heading)
        for row in rows if self.separator in (",", " ") else ():
            is_unusual = usual and any(str(cell).isdigit() for cell in row.cells[usual:])
            beyond = row.cells[width:]
            if is_unusual or any(usual or cell_number(c) is not None for c in beyond if c != ""):
                problem = Message(
                    "has more cells than the headings or the other rows. A decimal comma or a "
                    "space in a name may have split a cell: separate cells with semicolons or tabs"
                )
                raise self.error(problem, row.number)

    def place(self, row: int | None) -> str:
        return self.where if row is None else Message("{0}, {1} {2}", self.where, self.line, row)

    def error(self, problem: str, row: int | None = None) -> InputError:
        return InputError(self.told([(row, problem)]))

    def told(self, faults: Iterable[Fault]) -> str:
        ordered = sorted(dict.fromkeys(faults), key=lambda fault: fault[0] or 0)
        return listed([(self.place(row), problem) for row, problem in ordered])

    def refuse(self) -> None:
        if self.faults:
            raise InputError(self.told(self.faults))

    def warn_of_unused(self) -> None:
        if unused := [
            c.heading[:40] for c in self.columns if c.heading and c.index not in self.used
        ]:
            note = _("{file}: these columns are not used: {list}.")
            events.warn(note.format(file=self.where, list=", ".join(map(repr, unused[:_SHOWN]))))


def listed(faults: Sequence[tuple[str, str]]) -> str:
    """The first faults, each after its place."""

    def lines() -> Iterator[str]:
        for place, problem in faults[:_SHOWN]:
            yield joined("", (place, ": ", problem, "" if problem.endswith(("?", ".")) else "."))
        if len(faults) > _SHOWN:
            yield Message("And {0} more faults.", len(faults) - _SHOWN)

    return joined("\n", lines())


def is_chosen(column: Column) -> bool:
    return column.heading.startswith("*")


def ask_which(columns: Sequence[Column]) -> str:
    return Message(
        "the columns {0} could each serve. Type * before the heading of the one to use",
        ", ".join(repr(column.heading[:40]) for column in columns[:_SHOWN]),
    )


def numbers_the_columns(row: Row) -> bool:
    numbers = [cell_number(cell) for cell in row.cells if cell != ""]
    return len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1))


def _mostly_read(values: Sequence[Any]) -> bool:
    return 2 * sum(isinstance(v, ValueError) for v in values) < sum(v is not None for v in values)


def _agree(one: Any, other: Any) -> bool:
    """Within the rounding of a column that repeats another in a second unit."""
    if isinstance(one, float) and isinstance(other, float):
        return isclose(one, other, rel_tol=0.005)
    return bool(one == other)
