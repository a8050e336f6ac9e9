"""Changes of a profile by hand. Elements and their ends count from 0. Each gives a checked case."""

from collections.abc import Callable, Collection, Sequence
from itertools import zip_longest

from optprofile.base import words
from optprofile.base.language import _
from optprofile.files.changes import Data
from optprofile.output.levels import break_levels_m
from optprofile.web.typing_numbers import is_number, typed_number
from optprofile_models.errors import InputError
from optprofile_models.hump.case import MAX_HEIGHT_M, Case
from optprofile_models.hump.fields import MAX_CHAINAGE_M
from optprofile_models.hump.profile import MAX_GRADE_PERMILLE, Element, chainages_m, drops_m
from optprofile_models.hump.stretches import has_bundle_profiles, route_grades_permille

COLUMNS = ("length", "grade", "level")
_SHORTEST_M = 1.0
# Enough decimals that the levels behind a moved break stay where they were.
_DECIMALS = 6


def seen_from(case: Case, route: str) -> Case:
    """The case with the profile that this route has, where bundles have their own grades."""
    if not has_bundle_profiles(case) or all(route != other.name for other in case.routes):
        return case
    grades = zip(case.profile, route_grades_permille(case, route), strict=True)
    profile = (e.replace(grade_permille=i, bundle_offsets_permille=None) for e, i in grades)
    return case.model_copy(update={"profile": tuple(profile)})


def on_route(case: Case, route: str, edit: Callable[[Case], Case]) -> Case:
    """An edit of the profile that this route has. Every bundle's grades change by as much."""
    if (seen := seen_from(case, route)) is case:
        return edit(case)
    edited = edit(seen)
    if len(edited.profile) != len(case.profile):
        problem = _(
            "The bundles have their own grades on {own} elements, and the cells have {new}. "
            "Add or remove grade breaks first, so that the bundles keep them."
        )
        raise InputError(problem.format(own=len(case.profile), new=len(edited.profile)))
    rows = _rows(edited)
    for row, own, old in zip(rows, case.profile, seen.profile, strict=True):
        grade_permille = own.grade_permille + row["grade_permille"] - old.grade_permille
        row["grade_permille"] = round(grade_permille, _DECIMALS)
        if own.bundle_offsets_permille:
            row["bundle_offsets_permille"] = own.bundle_offsets_permille
    return edited.replace(profile=rows)


def _rows(case: Case) -> list[Data]:
    return [element.to_data() for element in case.profile]


def _grade_permille(fall_m: float, length_m: float) -> float:
    return round(1000 * fall_m / length_m, _DECIMALS) + 0.0


def _falls_m(element: Element, length_m: float) -> tuple[float, float]:
    """The least and greatest fall that a case takes. Only an element's own bound lets it rise."""
    may_rise = min(element.min_grade_permille or 0.0, element.grade_permille) < 0
    steepest_m = length_m * MAX_GRADE_PERMILLE / 1000
    return -steepest_m if may_rise else 0.0, steepest_m


def moved(case: Case, index: int, at_m: float, level_m: float, *, carry: bool = False) -> Case:
    """The end of an element at a new place, or as near to it as a profile can be.

    The other breaks stay. With `carry`, the next grade stays, and all behind rises or falls.
    """
    rows, points = _rows(case), break_levels_m(case)
    (from_m, top_m), (old_m, _old), *behind = points[index : index + 3]
    if behind:
        least_m, most_m = from_m + _SHORTEST_M, behind[0][0] - _SHORTEST_M
        at_m = min(max(at_m, min(least_m, old_m)), max(most_m, old_m))
    else:
        at_m = old_m
    for to_m, foot_m in [] if carry else behind:
        least_m, most_m = _falls_m(case.profile[index + 1], to_m - at_m)
        level_m = min(max(level_m, foot_m + least_m), foot_m + most_m)
    least_m, most_m = _falls_m(case.profile[index], at_m - from_m)
    level_m = min(max(level_m, top_m - most_m), top_m - least_m)
    rows[index]["length_m"] = round(at_m - from_m, _DECIMALS)
    rows[index]["grade_permille"] = _grade_permille(top_m - level_m, at_m - from_m)
    for to_m, foot_m in behind:
        rows[index + 1]["length_m"] = round(to_m - at_m, _DECIMALS)
        if not carry:
            rows[index + 1]["grade_permille"] = _grade_permille(level_m - foot_m, to_m - at_m)
    return case.replace(profile=rows)


def nudged(case: Case, index: int, along_m: float, up_m: float, *, carry: bool = False) -> Case:
    at_m, level_m = break_levels_m(case)[index + 1]
    return moved(case, index, at_m + along_m, level_m + up_m, carry=carry)


def is_block_of_numbers(cells: Sequence[Sequence[str]]) -> bool:
    return all(is_number(cell) for row in cells for cell in row if cell.strip())


def filled(case: Case, first: int, column: str, cells: Sequence[Sequence[str]]) -> Case:
    """Typed or pasted cells, from this row and column on. An empty cell changes nothing.

    A length moves the break, so the next element makes up for it. A level moves the break alone,
    and a grade carries all behind it.
    """
    rows, columns = _rows(case), COLUMNS[COLUMNS.index(column) :]
    if first + len(cells) > len(rows) or max(map(len, cells)) > len(columns):
        raise InputError(
            _("The cells do not fit here. To replace the profile, copy its headings with them.")
        )
    given: dict[str, dict[int, float]] = {name: {} for name in COLUMNS}
    most = {
        "length": MAX_CHAINAGE_M,
        "grade": MAX_GRADE_PERMILLE,
        "level": abs(case.crest_level_m or 0.0) + MAX_HEIGHT_M,
    }
    for index, row in enumerate(cells, first):
        for name, cell in zip(columns, row, strict=False):
            if cell.strip():
                given[name][index] = typed_number(cell, most[name])
    for index, length_m in given["length"].items():
        rows[index]["length_m"] = length_m
    if given["length"] and (after := max(given["length"]) + 1) < len(rows):
        longer_m = sum(row["length_m"] for row in rows) - chainages_m(case.profile)[-1]
        rows[after]["length_m"] = round(rows[after]["length_m"] - longer_m, _DECIMALS)
        if rows[after]["length_m"] <= 0:
            problem = _(
                "A length moves only its own break, so element {number} would be {length} long. "
                "Move the breaks behind it first."
            )
            length = words.amount(rows[after]["length_m"], "m")
            raise InputError(problem.format(number=after + 1, length=length))
    for index, grade_permille in given["grade"].items():
        rows[index]["grade_permille"] = grade_permille
    return _with_levels(case.replace(profile=rows), given["level"], given["grade"])


def _with_levels(case: Case, levels_m: dict[int, float], graded: Collection[int]) -> Case:
    rows, old_m = _rows(case), [level_m for _at, level_m in break_levels_m(case)]
    new_m = [levels_m.get(index - 1, level_m) for index, level_m in enumerate(old_m)]
    for index in sorted(levels_m.keys() & graded):
        # Levels are copied to the millimetre or the centimetre.
        if abs(levels_m[index] - old_m[index + 1]) > 0.01:
            problem = _("The level and the grade of element {number} disagree. Paste only one.")
            raise InputError(problem.format(number=index + 1))
        new_m[index + 1] = old_m[index + 1]
    for index, row in enumerate(rows):
        if new_m[index : index + 2] != old_m[index : index + 2]:
            fall_m = new_m[index] - new_m[index + 1]
            row["grade_permille"] = _grade_permille(fall_m, row["length_m"])
    return case.replace(profile=rows) if levels_m else case


def split(case: Case, at_m: float) -> Case:
    """A new break on the profile's line."""
    rows, ends_m = _rows(case), chainages_m(case.profile)
    for index, row in enumerate(rows):
        parts_m = (at_m - ends_m[index], ends_m[index + 1] - at_m)
        if min(parts_m) >= _SHORTEST_M:
            rows[index : index + 1] = [row | {"length_m": round(m, _DECIMALS)} for m in parts_m]
            break
    return case.replace(profile=rows)


def joined(case: Case, index: int) -> Case:
    """Without the break at the end of this element."""
    rows, drops = _rows(case), drops_m(case.profile)
    if index + 1 == len(rows) or rows[index]["kind"] != rows[index + 1]["kind"]:
        raise InputError(_("Only a break between two elements of one kind can be removed."))
    length_m = round(rows[index]["length_m"] + rows.pop(index + 1)["length_m"], _DECIMALS)
    grade_permille = _grade_permille(drops[index + 2] - drops[index], length_m)
    rows[index] |= {"length_m": length_m, "grade_permille": grade_permille}
    pair = case.profile[index : index + 2]
    falls = [[e.length_m * offset for offset in e.bundle_offsets_permille or ()] for e in pair]
    if any(falls):
        # Every bundle keeps its level at the end.
        sums = map(sum, zip_longest(*falls, fillvalue=0.0))
        rows[index]["bundle_offsets_permille"] = [round(s / length_m, _DECIMALS) for s in sums]
    return case.replace(profile=rows)
