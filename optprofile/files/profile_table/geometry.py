"""Lengths and grades from whichever columns a table has. The other columns must agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from optprofile.base.language import _, number
from optprofile.files.profile_table.columns import CHAINAGES, LEVELS, Role
from optprofile.files.profile_table.lines import Line, Lines
from optprofile.files.profile_table.names import kinds_named, names_a_start, names_the_crest
from optprofile.files.profile_table.rows import TableFaults

# Tables round levels and chainages to a centimetre or so, and grades to a tenth.
_LEVEL_SLACK_M, _CHAINAGE_SLACK_M, _GRADE_SLACK_PERMILLE = 0.011, 0.11, 0.05
# This hides the last bits of a difference of levels, and nothing that anybody typed.
_DECIMALS = 8
Sides = tuple[Role, Role, Role]
Marks = list[float | None]


@dataclass
class Geometry:
    """The elements' rows, with a row for the crest before them or for the far end after them."""

    elements: list[Line]
    crest: Line | None = None
    far_end: Line | None = None
    lengths_m: list[float] = field(default_factory=list)
    grades_permille: list[float] = field(default_factory=list)
    crest_level_m: float | None = None
    notes: list[str] = field(default_factory=list)


def geometry_of(table: Lines) -> Geometry:
    roles, lines = table.roles, table.lines
    if not roles & {"length", *CHAINAGES} or not roles & {"grade", *LEVELS}:
        empty = "grades or levels" if roles & {"length", *CHAINAGES} else "lengths or chainages"
        raise TableFaults((None, f"the column of {empty} is empty"))
    if "length" in roles or {"start", "end"} <= roles:
        found = _of_elements(lines, "length" in roles)
    else:
        found = _of_points(lines, "grade" in roles)
    if not found.elements:
        raise TableFaults((None, "has no elements"))
    found.lengths_m = _lengths_m(found, roles)
    found.grades_permille = _grades_permille(found, roles)
    return found


def _value(line: Line | None, sides: Sequence[Role]) -> float | None:
    return next((line.values[role] for role in sides if line and role in line.values), None)


def _of_elements(lines: list[Line], has_lengths: bool) -> Geometry:
    """A row for each element. A row with no extent at either end marks a point."""

    def is_point(line: Line) -> bool:
        values = line.values
        spans = values.get("length") if has_lengths else {"start", "end"} <= values.keys()
        return bool(values) and not spans and not values.get("grade")

    found = Geometry(list(lines))
    if is_point(lines[0]):
        found.crest = found.elements.pop(0)
    if found.elements and is_point(lines[-1]) and not kinds_named(lines[-1].label):
        found.far_end = found.elements.pop()
    return found


def _of_points(lines: list[Line], has_grades: bool) -> Geometry:
    """A row for each grade break. Its name and grade are those of the element before or after."""
    notes = []
    at_m = [_value(line, CHAINAGES) for line in lines]
    if 0 in at_m[1:] and all(m is not None and m < 0 for m in at_m[: at_m.index(0)]):
        lines = lines[at_m.index(0) :]
        notes.append(_("The rows before the crest, at negative chainages, are left out."))
    first, last = lines[0], lines[-1]
    if any(names_a_start(line.label) for line in lines[1:]) or not any(
        kinds_named(line.label) for line in (first, last)
    ):
        # These are names of points, which do not tell the elements' kinds.
        lines = [replace(line, label="") if line is not first else line for line in lines]
        last = lines[-1]
    first_m = _value(first, CHAINAGES)
    if has_grades:
        ends_here = "grade" not in first.values or (first.values["grade"], first_m) == (0, 0)
        starts_here = "grade" not in last.values
        if not ends_here and not starts_here and first_m:
            return Geometry(lines, notes=notes)
    else:
        ends_here = not kinds_named(first.label) or names_the_crest(first.label)
        starts_here = not kinds_named(last.label)
        is_sure = any(line.label for line in lines[1:]) or names_the_crest(first.label)
        if first_m and not (is_sure and (ends_here or starts_here)):
            problem = f"the first chainage is {first_m:g} m. Begin with the crest: its level at 0"
            raise TableFaults((first.row, problem))
    if ends_here:
        return Geometry(lines[1:], crest=first, notes=notes)
    if starts_here:
        return Geometry(lines[:-1], far_end=last, notes=notes)
    what = "grade" if has_grades else "name"
    problem = (
        f"every row has a {what}, so it may belong to the element that ends at the chainage or to "
        f"the one that starts there. Leave the {what} empty in the first row or in the last"
    )
    raise TableFaults((first.row, problem))


def _readings(found: Geometry, roles: frozenset[Role], sides: Sides) -> list[Marks]:
    """Chainages or levels at the crest and at each element's end, in each way that rows allow."""
    start, _middle, end = sides
    if start in roles and end in roles:
        return [_from_both_ends(found.elements, start, end)]
    own = [_value(line, sides) for line in found.elements]
    as_ends, as_starts = [_value(found.crest, sides), *own], [*own, _value(found.far_end, sides)]
    if found.crest or found.far_end:
        return [as_ends if found.crest else as_starts]
    return [as_ends, as_starts]


def _from_both_ends(elements: list[Line], start: Role, end: Role) -> Marks:
    for before, after in pairwise(elements):
        ended_m, started_m = before.values.get(end), after.values.get(start)
        if ended_m is not None and started_m is not None and abs(ended_m - started_m) > 0.0011:
            problem = f"starts at {started_m:g} m, but the element before it ends at {ended_m:g} m"
            raise TableFaults((after.row, problem))
    return [elements[0].values.get(start), *(line.values.get(end) for line in elements)]


def _given(found: Geometry, role: Role) -> list[float]:
    if empty := [line.row for line in found.elements if role not in line.values]:
        raise TableFaults(*((row, f"the {role} is missing") for row in empty))
    return [round(line.values[role], 12) for line in found.elements]


def _steps(found: Geometry, marks: Marks, what: str) -> list[float]:
    """The differences of marks, none of which may be missing."""
    lines = (found.crest or found.elements[0], *found.elements)
    lines = (*found.elements, found.far_end) if found.far_end and not found.crest else lines
    if empty := [line.row for line, mark in zip(lines, marks, strict=True) if mark is None]:
        raise TableFaults(*((row, f"the {what} is missing") for row in empty))
    return [b - a for a, b in pairwise(mark for mark in marks if mark is not None)]


def _lengths_m(found: Geometry, roles: frozenset[Role]) -> list[float]:
    readings = _readings(found, roles, CHAINAGES)
    if "length" in roles:
        lengths_m = _given(found, "length")
        slacks_m = [_CHAINAGE_SLACK_M] * len(lengths_m)
        _agree(found, readings, lengths_m, slacks_m, "the chainages give a length of")
    else:
        marks = readings[0]
        if marks[0] is None and not found.crest and not found.far_end:
            marks[0] = 0.0
        lengths_m = [round(step_m, _DECIMALS) for step_m in _steps(found, marks, "chainage")]
        if marks[0]:
            note = _("The table starts at chainage {at} m, which is taken as the crest.")
            found.notes.append(note.format(at=number(marks[0], 3, trim=True)))
    for line, length_m in zip(found.elements, lengths_m, strict=True):
        if length_m <= 0:
            what = "lengths must be above 0" if "length" in roles else "chainages must increase"
            raise TableFaults((line.row, f"the element is {length_m:g} m long; {what}"))
    return lengths_m


def _grades_permille(found: Geometry, roles: frozenset[Role]) -> list[float]:
    readings = _readings(found, roles, LEVELS)
    found.crest_level_m = readings[0][0]
    if "grade" not in roles:
        if len(readings) > 1:
            problem = "the crest's level is missing. Put it in a first row that has no length"
            raise TableFaults((found.elements[0].row, problem))
        rises_m = zip(_steps(found, readings[0], "level"), found.lengths_m, strict=True)
        return [round(-1000 * rise_m / length_m, _DECIMALS) + 0.0 for rise_m, length_m in rises_m]
    grades = _given(found, "grade")
    drops_m = [i * length_m / 1000 for i, length_m in zip(grades, found.lengths_m, strict=True)]
    slacks_m = [_LEVEL_SLACK_M + _GRADE_SLACK_PERMILLE * m / 1000 for m in found.lengths_m]
    depths = [[None if level is None else -level for level in marks] for marks in readings]
    _agree(found, depths, drops_m, slacks_m, "the levels give a drop of")
    return grades


def _agree(
    found: Geometry, readings: list[Marks], steps_m: list[float], slacks_m: list[float], what: str
) -> None:
    """Refuse marks that differ from the lengths or grades, however they are read."""

    def faults(marks: Marks) -> Iterator[tuple[int, str]]:
        rows = zip(found.elements, pairwise(marks), steps_m, slacks_m, strict=True)
        for line, (before, after), step_m, slack_m in rows:
            if before is not None and after is not None and abs(after - before - step_m) > slack_m:
                problem = f"{what} {after - before:.3f} m, but the other columns {step_m:.3f} m"
                yield line.row, f"{problem}. Mend the row, or remove a column"

    if fewest := min((list(faults(marks)) for marks in readings), key=len):
        raise TableFaults(*fewest)
