"""A refused drawing: what is wrong, and where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optprofile.base.language import _
from optprofile_models.errors import InputError, joined

MAX_MARKS = 20
Line = Sequence[complex]


class Mark(NamedTuple):
    """A fault at a point, x + iy. A fault of the whole drawing has none."""

    problem: str
    at: complex | None = None


@dataclass
class Sheet:
    """What is known of a drawing so far. Points are in metres, and are told in its own units."""

    file: str
    unit_m: float = 1.0
    tracks: list[Line] = field(default_factory=list)
    retarders: list[Line] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[Mark] = field(default_factory=list)
    # The key of the plan that was assumed, and how.
    assumed: list[tuple[str, str]] = field(default_factory=list)
    # What the reader has made of it, for a user who chooses by clicking.
    layer_roles: dict[str, str] = field(default_factory=dict)
    crests: list[complex] = field(default_factory=list)
    sorting_tracks: dict[str, Line] = field(default_factory=dict)

    def in_file(self, points: Line) -> list[complex]:
        return [at / self.unit_m for at in points]

    def where(self, at: complex) -> str:
        # With a decimal point in every language, as they are typed into CAD.
        return f"x = {at.real / self.unit_m:z.2f}, y = {at.imag / self.unit_m:z.2f}"

    def told(self, mark: Mark) -> str:
        place = "" if mark.at is None else f"{self.where(mark.at)}: "
        return joined("", (self.file, ": ", place, mark.problem))

    def note(self, text: str, at: complex | None = None) -> None:
        self.notes.append(self.told(Mark(text, at)))

    def assume(self, key: str, how: str, advice: str, at: complex | None = None) -> None:
        """A note that the case's provenance keeps too."""
        self.assumed.append((key, how))
        self.note(how + " " + advice, at)

    def fault(self, problem: str, at: complex | None = None) -> None:
        """One that lets the reading go on. It is told with those that end it."""
        self.faults.append(Mark(problem, at))

    def refusal(self, problem: str, at: complex | None = None) -> "DrawingError":
        return DrawingError(self, [Mark(problem, at)])

    def refuse(self, marks: Iterable[Mark]) -> None:
        """Raises `DrawingError`, if there are any."""
        if found := list(dict.fromkeys(marks)):
            raise DrawingError(self, found)


class DrawingError(InputError):
    """The faults of a drawing, with its lines for a picture of them."""

    def __init__(self, sheet: Sheet, marks: Sequence[Mark]) -> None:
        marks = list(dict.fromkeys([*sheet.faults, *marks]))
        self.sheet, self.marks, self._count = sheet, marks[:MAX_MARKS], len(marks)
        super().__init__(sheet, marks)

    def __str__(self) -> str:
        # The notes say which units and layers were taken, which may be the cause.
        lines = [*map(self.sheet.told, self.marks)]
        if more := self._count - len(self.marks):
            lines.append(_("Further faults: {count}.").format(count=more))
        return joined("\n", [*lines, *dict.fromkeys(self.sheet.notes)])
