"""Finding the crest in a table that may begin with the approach to it."""

from optprofile.base.language import _, number
from optprofile.files.profile_table.geometry import Geometry
from optprofile.files.profile_table.names import kinds_named, names_an_approach
from optprofile.files.profile_table.rows import TableFaults
from optprofile_models.errors import Message

# Levels that are rounded to a millimetre leave a platform with a grade below this.
_LEVEL_PERMILLE = 0.1
# No hump ends so many times steeper than it starts.
_UPSIDE_DOWN_RATIO = 3


def descent_of(shape: Geometry) -> Geometry:
    """The elements from the crest down, and what the table tells of the approach."""
    first = _first_of_descent(shape)
    if first >= len(shape.elements):
        raise TableFaults((shape.elements[-1].row, Message("the table ends at the crest")))
    notes = list(shape.notes)
    if at_m := shape.chainages_m[first]:
        note = (
            _("The crest is taken to be at chainage {at} m, where the descent begins.")
            if first
            else _("The table starts at chainage {at} m, which is taken as the crest.")
        )
        notes.append(note.format(at=_chainage(at_m, shape.in_pickets)))
    approach = _approach_permille(shape, first)
    if first:
        note = _("The {length} m before the crest are left out of the profile.")
        notes.append(note.format(length=number(sum(shape.lengths_m[:first]), 3, trim=True)))
    if approach:
        note = _("The table's approach rises to the crest at {grade}‰.")
        notes.append(note.format(grade=number(approach, 2, trim=True)))
    elif any(grade > _LEVEL_PERMILLE for grade in shape.grades_permille[:first]):
        notes.append(_("They fall towards the crest, so they give no approach grade."))
    top, foot = shape.grades_permille[first], shape.grades_permille[-1]
    if foot == max(shape.grades_permille) and foot > _UPSIDE_DOWN_RATIO * abs(top):
        notes.append(_("The last element is the steepest. The rows must run from the crest down."))
    return Geometry(
        shape.elements[first:],
        lengths_m=shape.lengths_m[first:],
        grades_permille=shape.grades_permille[first:],
        levels_m=shape.levels_m[first:],
        approach_grade_permille=approach,
        notes=notes,
    )


def _chainage(at_m: float, in_pickets: bool) -> str:
    shown = number(at_m, 3, trim=True)
    if not in_pickets or at_m < 0:
        return shown
    picket, plus_m = divmod(round(at_m, 3), 100)
    plus = f"+{number(plus_m, 3, trim=True)}" if plus_m else ""
    return _("picket {picket} = {at}").format(picket=f"{picket:.0f}{plus}", at=shown)


def _first_of_descent(shape: Geometry) -> int:
    """By a row named as the crest; else by chainage 0 after negative ones; else by the shape."""
    if shape.named_crest is not None:
        return shape.named_crest
    at_m = shape.chainages_m
    if any(m is not None and m < 0 for m in at_m):
        if 0 in at_m:
            return at_m.index(0)
        if (after := next((k for k, m in enumerate(at_m) if m and m > 0), 0)) > 0:
            problem = Message("the element runs across chainage 0. Give the crest a row of its own")
            raise TableFaults((shape.elements[after - 1].row, problem))
    grades, labels = shape.grades_permille, [line.label for line in shape.elements]
    unnamed = [0.0 if names_an_approach(n) else i for n, i in zip(labels, grades, strict=True)]
    if (steepest := max(unnamed)) <= 0:
        return 0
    first = next(k for k, grade in enumerate(unnamed) if grade >= steepest / 2)
    while first and unnamed[first - 1] > _LEVEL_PERMILLE:
        first -= 1
    # What is named as an element of the descent stays in it, whatever its grade.
    return next((k for k in range(first) if kinds_named(labels[k])), first)


def _approach_permille(shape: Geometry, first: int) -> float | None:
    """The grade nearest to the crest that is not level, if it rises."""
    for line, grade in reversed(
        [*zip(shape.elements[:first], shape.grades_permille, strict=False)]
    ):
        if abs(grade) > _LEVEL_PERMILLE:
            # Beside its name, an approach is often written with no sign.
            is_unsigned = names_an_approach(line.label) and "grade" in line.values
            return round(abs(grade), 3) if grade < 0 or is_unsigned else None
    return None
