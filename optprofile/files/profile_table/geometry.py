"""Lengths and grades from whichever columns a table has. The other columns must agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from optprofile.base.language import _
from optprofile.files.profile_table.columns import CHAINAGES, LEVELS, Role, lacking_words
from optprofile.files.profile_table.lines import Line, Lines
from optprofile.files.profile_table.names import (
    kinds_named,
    names_a_start,
    names_an_approach,
    names_the_crest,
)
from optprofile.files.profile_table.rows import TableFaults
from optprofile_models.errors import Message

# Tables round levels and chainages to a centimetre or so, and grades to a tenth.
_LEVEL_SLACK_M, _CHAINAGE_SLACK_M, _GRADE_SLACK_PERMILLE = 0.011, 0.11, 0.05
# This hides the last bits of a difference of levels, and nothing that anybody typed.
_DECIMALS = 8
# A first chainage up to this may be the end of an element that starts at the crest.
_LONGEST_FIRST_ELEMENT_M = 99.0
Sides = tuple[Role, Role, Role]
Marks = list[float | None]
_WORDS = {"length": Message("length"), "grade": Message("grade")}


@dataclass
class Geometry:
    """The elements' rows, with a row for the first point before them or for the last after them.

    Chainages and levels are those of the breaks, both ends included. `named_crest` counts the
    elements before a row that is named as the crest.
    """

    elements: list[Line]
    near_end: Line | None = None
    far_end: Line | None = None
    named_crest: int | None = None
    lengths_m: list[float] = field(default_factory=list)
    grades_permille: list[float] = field(default_factory=list)
    chainages_m: Marks = field(default_factory=list)
    levels_m: Marks = field(default_factory=list)
    in_pickets: bool = False
    approach_grade_permille: float | None = None
    notes: list[str] = field(default_factory=list)


def geometry_of(table: Lines) -> Geometry:
    roles, lines = table.roles, table.lines
    has_along = bool(roles & {"length", *CHAINAGES})
    if not has_along or not roles & {"grade", *LEVELS}:
        empty = lacking_words(has_along=has_along)
        raise TableFaults((None, Message("the column of {0} is empty", empty)))
    if "length" in roles or {"start", "end"} <= roles:
        found = _of_elements(lines, "length" in roles)
    else:
        found = _of_points(lines, "grade" in roles)
    if not found.elements:
        raise TableFaults((None, Message("has no elements")))
    found.in_pickets, found.notes = table.in_pickets, list(table.notes)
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
        found.near_end = found.elements.pop(0)
    if found.elements and is_point(lines[-1]) and not kinds_named(lines[-1].label):
        found.far_end = found.elements.pop()
    for index, line in enumerate(found.elements):
        if names_the_crest(line.label) and (is_point(line) or not line.values):
            found.named_crest = index
            del found.elements[index]
            break
    return found


def _of_points(lines: list[Line], has_grades: bool) -> Geometry:
    """A row for each grade break. Its name and grade are those of the element before or after."""
    at_m = [_value(line, CHAINAGES) for line in lines]
    named = next((k for k, line in enumerate(lines) if _is_the_crest(line)), None)
    crest = named or (at_m.index(0) if 0 in at_m and (at_m[0] or 0) < 0 else 0)
    if crest and "grade" in lines[0].values and "grade" not in lines[crest].values:
        lines = _graded_towards(lines, crest)
    first, top, last, first_m = lines[0], lines[crest], lines[-1], at_m[0] or 0.0
    is_element = bool(kinds_named(top.label)) or (not crest and names_an_approach(top.label))
    if any(names_a_start(line.label) for line in lines[crest + 1 :]) or not (
        is_element or kinds_named(last.label)
    ):
        # These are names of points, which do not tell the elements' kinds.
        lines = [replace(line, label="") if line is not top else line for line in lines]
        last = lines[-1]
    may_lack_crest = 0 < first_m <= _LONGEST_FIRST_ELEMENT_M
    if has_grades:
        ends_here = "grade" not in first.values or (first.values["grade"], first_m) == (0, 0)
        starts_here = "grade" not in last.values
        # A level row at 0 may also be a platform that starts there.
        ends_here &= not (starts_here and "grade" in first.values)
        if not ends_here and not starts_here and may_lack_crest:
            return Geometry(lines, named_crest=None if named is None else named + 1)
    else:
        ends_here = not is_element or names_the_crest(top.label)
        starts_here = not kinds_named(last.label)
        is_sure = any(line.label for line in lines[1:]) or named is not None or _rises(lines)
        if may_lack_crest and not (is_sure and (ends_here or starts_here)):
            problem = Message(
                "the first chainage is {0:g} m. Begin with the crest: its level at 0, or in a row"
                " that is named 'crest'",
                first_m,
            )
            raise TableFaults((first.row, problem))
    if ends_here:
        return Geometry(lines[1:], near_end=first, named_crest=named)
    if starts_here:
        return Geometry(lines[:-1], far_end=last, named_crest=named)
    what = Message("grade") if has_grades else Message("name")
    problem = Message(
        "every row has a {0}, so it may belong to the element that ends at the chainage "
        "or to the one that starts there. Leave the {1} empty in the first row or in the "
        "last",
        what,
        what,
    )
    raise TableFaults((first.row, problem))


def _is_the_crest(line: Line) -> bool:
    return any(names_the_crest(text) and not kinds_named(text) for text in (line.label, line.name))


def _rises(lines: list[Line]) -> bool:
    """Whether the table begins before the crest."""
    levels_m = [level for line in lines[:2] if (level := _value(line, LEVELS)) is not None]
    return len(levels_m) == 2 and levels_m[1] >= levels_m[0]


def _graded_towards(lines: list[Line], crest: int) -> list[Line]:
    """With the crest's row empty, each grade stands at the end that is farther from the crest."""
    moved = [replace(line, values=dict(line.values)) for line in lines]
    for before, after in reversed(list(pairwise(moved[: crest + 1]))):
        if "grade" in before.values:
            after.values["grade"] = before.values.pop("grade")
    return moved


def _readings(found: Geometry, roles: frozenset[Role], sides: Sides) -> list[Marks]:
    """Chainages or levels at the start and at each element's end, in each way that rows allow."""
    start, _middle, end = sides
    if start in roles and end in roles:
        return [_from_both_ends(found.elements, start, end)]
    own = [_value(line, sides) for line in found.elements]
    as_ends, as_starts = [_value(found.near_end, sides), *own], [*own, _value(found.far_end, sides)]
    if found.near_end or found.far_end:
        return [as_ends if found.near_end else as_starts]
    return [as_ends, as_starts]


def _from_both_ends(elements: list[Line], start: Role, end: Role) -> Marks:
    for before, after in pairwise(elements):
        ended_m, started_m = before.values.get(end), after.values.get(start)
        if ended_m is not None and started_m is not None and abs(ended_m - started_m) > 0.0011:
            problem = Message(
                "starts at {0:g} m, but the element before it ends at {1:g} m", started_m, ended_m
            )
            raise TableFaults((after.row, problem))
    return [elements[0].values.get(start), *(line.values.get(end) for line in elements)]


def _given(found: Geometry, role: Role) -> list[float]:
    if empty := [line.row for line in found.elements if role not in line.values]:
        raise TableFaults(*((row, Message("the {0} is missing", _WORDS[role])) for row in empty))
    return [round(line.values[role], 12) for line in found.elements]


def _steps(found: Geometry, marks: Marks, what: str) -> list[float]:
    """The differences of marks, none of which may be missing."""
    lines = (found.near_end or found.elements[0], *found.elements)
    lines = (*found.elements, found.far_end) if found.far_end and not found.near_end else lines
    if empty := [line.row for line, mark in zip(lines, marks, strict=True) if mark is None]:
        raise TableFaults(*((row, Message("the {0} is missing", what)) for row in empty))
    return [b - a for a, b in pairwise(mark for mark in marks if mark is not None)]


def _lengths_m(found: Geometry, roles: frozenset[Role]) -> list[float]:
    readings = _readings(found, roles, CHAINAGES)
    if "length" in roles:
        lengths_m = _given(found, "length")
        slacks_m = [_CHAINAGE_SLACK_M] * len(lengths_m)
        what, rule = Message("the chainages give a length of"), Message("lengths must be above 0")
        marks = _agreed(found, readings, lengths_m, slacks_m, what)
    else:
        what, rule = Message("chainage"), Message("chainages must increase")
        marks = readings[0]
        if marks[0] is None and not found.near_end and not found.far_end:
            marks[0] = 0.0
        lengths_m = [round(step_m, _DECIMALS) for step_m in _steps(found, marks, what)]
    found.chainages_m = marks
    for line, length_m in zip(found.elements, lengths_m, strict=True):
        if length_m <= 0:
            problem = Message("the element is {0:g} m long; {1}", length_m, rule)
            raise TableFaults((line.row, problem))
    return lengths_m


def _grades_permille(found: Geometry, roles: frozenset[Role]) -> list[float]:
    readings = _readings(found, roles, LEVELS)
    found.levels_m = readings[0]
    if "grade" not in roles:
        if len(readings) > 1:
            problem = Message(
                "the crest's level is missing. Put it in a first row that has no length"
            )
            raise TableFaults((found.elements[0].row, problem))
        rises_m = zip(_steps(found, readings[0], Message("level")), found.lengths_m, strict=True)
        return [round(-1000 * rise_m / length_m, _DECIMALS) + 0.0 for rise_m, length_m in rises_m]
    grades = _given(found, "grade")
    if _falls_are_negative(grades) and not roles & {"min_grade", "max_grade"}:
        grades = [0.0 - grade for grade in grades]
        found.notes.append(_("The table writes falling grades as negative; the signs are turned."))
    drops_m = [i * length_m / 1000 for i, length_m in zip(grades, found.lengths_m, strict=True)]
    slacks_m = [_LEVEL_SLACK_M + _GRADE_SLACK_PERMILLE * m / 1000 for m in found.lengths_m]
    depths = [[None if level is None else -level for level in marks] for marks in readings]
    depths_m = _agreed(found, depths, drops_m, slacks_m, Message("the levels give a drop of"))
    found.levels_m = [None if depth_m is None else -depth_m for depth_m in depths_m]
    return grades


def _falls_are_negative(grades: list[float]) -> bool:
    """The steepest grade is at the head of the descent, and those after it go the same way."""
    steepest, *after = grades[grades.index(max(grades, key=abs)) :]
    return steepest < 0 and len(after) > 1 and after[0] < 0 and sum(after) < 0


def _agreed(
    found: Geometry, readings: list[Marks], steps_m: list[float], slacks_m: list[float], what: str
) -> Marks:
    """The marks that fit the lengths or grades. They are refused if no way to read them does."""

    def faults(marks: Marks) -> Iterator[tuple[int, str]]:
        rows = zip(found.elements, pairwise(marks), steps_m, slacks_m, strict=True)
        for line, (before, after), step_m, slack_m in rows:
            if before is not None and after is not None and abs(after - before - step_m) > slack_m:
                problem = Message(
                    "{0} {1:.3f} m, but the other columns {2:.3f} m", what, after - before, step_m
                )
                yield line.row, Message("{0}. Mend the row, or remove a column", problem)

    if fewest := min((list(faults(marks)) for marks in readings), key=len):
        raise TableFaults(*fewest)
    return next(marks for marks in readings if not any(faults(marks)))
