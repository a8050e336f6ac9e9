"""Locked grades and levels, by the number of their element. Only the optimiser sees them."""

from collections.abc import Collection
from itertools import pairwise

from optprofile.base import words
from optprofile.base.language import _
from optprofile.files.changes import Data
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.hump.rules import grade_bounds

_SAME_M, _SAME_PERMILLE = 1e-4, 1e-4


def locked(
    case: Case, grades: Collection[int], levels: Collection[int], *, by_bundle: bool = False
) -> Case:
    """The case that the optimiser gets. The draft keeps its own bounds, which judge the result."""
    rows, bounds = [element.to_data() for element in case.profile], grade_bounds(case)
    apart = {k for k, element in enumerate(case.profile) if element.bundle_offsets_permille}
    if apart & set(grades) or any(k >= min(apart, default=len(rows)) for k in levels):
        raise InputError(_("A grade or a level that differs between bundles cannot be locked."))
    for index in grades:
        grade = rows[index]["grade_permille"]
        if not bounds[index].low_permille - 1e-3 <= grade <= bounds[index].high_permille + 1e-3:
            problem = _("Element {number} is locked at {grade}, outside its allowed range.")
            raise InputError(problem.format(number=index + 1, grade=words.amount(grade, "‰")))
        rows[index] |= {"min_grade_permille": grade, "max_grade_permille": grade}
    held = _held_levels(case, levels, by_bundle or bool(apart))
    own = case.to_data().get("levels", [])
    held = [level for level in held if level not in own]
    return case.replace(profile=rows, levels=[*own, *held] or None)


def _held_levels(case: Case, levels: Collection[int], by_bundle: bool) -> list[Data]:
    """With a `crest_level_m` the sorting tracks stay, and another height moves the crest."""
    ends_m, drops = chainages_m(case.profile)[1:], drops_m(case.profile)[1:]
    below_m, form = 0.0, {}
    if case.crest_level_m is not None and not by_bundle:
        below_m, form = drops[-1], {"from_end": True}
        levels = set(levels) - {len(drops) - 1}
    elif case.crest_level_m is not None and levels:
        # Each bundle has its own end, so the depth must count from the crest as it will lie.
        if case.required_height_m is None:
            raise InputError(_("With bundles, a level can be locked only at a fixed height."))
        below_m = drops[-1] - case.required_height_m
    return [
        {"at_m": ends_m[k], "drop_m": round(drops[k] - below_m, 9)} | form for k in sorted(levels)
    ]


def unlocked(found: Case, case: Case) -> Case:
    """What the optimiser found, whole, with the case's own bounds and levels for the locks."""
    rows = [
        new.replace(
            min_grade_permille=own.min_grade_permille, max_grade_permille=own.max_grade_permille
        )
        for own, new in zip(case.profile, found.profile, strict=True)
    ]
    return found.replace(profile=rows, levels=case.levels or None)


def following(
    old: Case, new: Case, grades: set[int], levels: set[int]
) -> tuple[set[int], set[int]]:
    """The locks after an edit. Where breaks come or go, each stays at its place on the hump."""
    if len(old.profile) == len(new.profile):
        return grades, levels
    old_m, new_m = chainages_m(old.profile), chainages_m(new.profile)
    spans_m = list(enumerate(pairwise(new_m)))
    new_grades = {
        k
        for k, (start_m, end_m) in spans_m
        for was in grades
        if min(end_m, old_m[was + 1]) - max(start_m, old_m[was]) > _SAME_M
        and abs(new.profile[k].grade_permille - old.profile[was].grade_permille) < _SAME_PERMILLE
    }
    held_m = [old_m[was + 1] for was in levels]
    return new_grades, {k for k, span_m in spans_m for m in held_m if abs(span_m[1] - m) < _SAME_M}
