"""What a column of a table may hold, and what one with a given heading does hold."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from math import inf
from typing import Any

from optprofile.base.language import _
from optprofile.files.tables.cells import Cell, Row, Unreadable, cell_number, cell_text, is_blank
from optprofile.files.tables.headings import mentions, without
from optprofile.files.tables.units import Dimension, Unit
from optprofile_models.errors import Message

Phrases = tuple[str, ...]
IN = ("in", "в", "у")


@dataclass(frozen=True, eq=False)
class Spec:
    """A heading has this `role` if it mentions one of the `names`, or is one of the `symbols`.

    It must also mention one of `also`, and none of `unless`, and pass `when`, where those are
    given. A column without a `dimension` holds text, unless `parse` reads its cells. `plausible`
    is in the dimension's unit. `qualifiers` are honoured by whoever asks `Column.says`; `refused`
    gives the reason against each of the others. `words` change nothing.
    """

    role: str
    names: Phrases = ()
    dimension: Dimension | None = None
    plausible: tuple[float, float] = (-inf, inf)
    symbols: Phrases = ()
    also: Phrases = ()
    unless: Phrases = ()
    when: Callable[[str], object] | None = None
    words: Phrases = ()
    qualifiers: Mapping[str, Phrases] = field(default_factory=dict)
    refused: Mapping[Phrases, str] = field(default_factory=dict)
    parse: Callable[[Cell, "Column"], Any] | None = None

    def fits(self, heading: str) -> bool:
        if (self.names or self.symbols) and not mentions(heading, self.names):
            if not mentions(heading, self.symbols):
                return False
            # A symbol may carry an index, and any more words make it something else.
            units = self.dimension.words if self.dimension else ()
            beside = [word for word in self.words if word not in self.symbols]
            first, *rest = without(heading, beside) or ("",)
            rest = list(without(" ".join(rest), (*units, *IN)))
            if not mentions(first, self.symbols) or any(len(w) > 2 and w.isalpha() for w in rest):
                return False
        return (
            (not self.also or mentions(heading, self.also))
            and not mentions(heading, self.unless)
            and (self.when is None or bool(self.when(heading)))
        )


UNKNOWN = Spec("other")


@dataclass(frozen=True)
class Column:
    """`unit` is None where the heading names none. `refusal` says why it cannot be used."""

    index: int
    heading: str
    role: str
    spec: Spec
    unit: Unit | None = None
    refusal: str = ""

    def says(self, qualifier: str) -> bool:
        return mentions(self.heading, self.spec.qualifiers.get(qualifier, ()))

    def cells(self, rows: Sequence[Row]) -> list[Cell]:
        return [row.cell(self.index) for row in rows]

    def read(self, cell: Cell) -> Any:
        """A filled cell's text, or its value in the dimension's unit. Raises `ValueError`."""
        spec = self.spec
        if self.refusal or isinstance(cell, Unreadable):
            raise ValueError(self.refusal or str(cell))
        if spec.parse:
            value = spec.parse(cell, self)
        else:
            value = spec.dimension.measure(cell, self.unit) if spec.dimension else cell_text(cell)
        if spec.dimension and not spec.plausible[0] <= value <= spec.plausible[1]:
            problem = Message(
                "must be {0:g} to {1:g} {2}, not {3:g}. Is its unit right?",
                *spec.plausible,
                spec.dimension.name,
                value,
            )
            raise ValueError(problem)
        return value

    def values(self, cells: Sequence[Cell]) -> list[Any]:
        """Each cell's value, or None for a blank, or the `ValueError` that says why it has none."""
        # Long tables repeat their values, so each is read once.
        read: dict[Cell, Any] = dict.fromkeys(cells)
        for cell in read:
            try:
                read[cell] = None if is_blank(cell) else self.read(cell)
            except ValueError as error:
                read[cell] = error.with_traceback(None)
        if self.spec.dimension and not self.unit:
            bare = {cell for cell in read if cell_number(cell)}
            if odd := next((c for c in read if c not in bare and self._is_converted(c)), None):
                read |= {cell: unlike_units(cell, odd) for cell in bare}
        return [read[cell] for cell in cells]

    def _is_converted(self, cell: Cell) -> bool:
        with suppress(ValueError):
            return bool(self.spec.dimension and self.spec.dimension.with_unit(cell)[1] != Unit())
        return False


def feet_note(column: Column) -> str:
    note = _("Column {heading} names no unit, and is read in feet like the others.")
    return note.format(heading=repr(column.heading))


def unlike_units(bare: Cell, odd: Cell) -> ValueError:
    problem = Message("{0} has no unit, but {1!r} has. Write them alike", cell_text(bare), odd)
    return ValueError(problem)


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of table. A heading has the first of the `specs` that it fits.

    `suffices` tells whether columns of these roles make such a table. With `numbered`, a heading
    may be a number, such as that of a track.
    """

    specs: Sequence[Spec]
    suffices: Callable[[Collection[str]], object]
    numbered: bool = False

    def column(self, index: int, heading: str) -> Column:
        spec, unit = spec_of(self, heading), None
        refusal = next((why for said, why in spec.refused.items() if mentions(heading, said)), "")
        if spec.dimension and not refusal:
            qualifiers = (word for said in spec.qualifiers.values() for word in said)
            known = (*spec.names, *spec.symbols, *spec.also, *spec.words, *qualifiers)
            try:
                unit = spec.dimension.unit_in(heading, known)
            except ValueError as error:
                return Column(index, heading, spec.role, spec, None, error.args[0])
        refusal = refusal and Message("{0!r} {1}", heading[:60], refusal)
        return Column(index, heading, spec.role, spec, unit, refusal)


# Every row may be a heading, so a sheet of prose asks about the same texts again and again.
@lru_cache(maxsize=16384)
def spec_of(layout: Layout, heading: str) -> Spec:
    return next((spec for spec in layout.specs if spec.fits(heading)), UNKNOWN)
