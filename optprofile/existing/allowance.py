"""Which misses of the profile's rules are too small to fail a levelled hump.

A design often stands on a rule's limit. No track is laid or levelled exactly, so without an
allowance every other hump that was built as designed would fail.
"""

from collections.abc import Iterable, Sequence
from math import hypot, inf

import numpy as np

from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.margins import Margins
from optprofile_models.hump.profile import drop_m
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.hump.stretches import stretches, with_grades
from optprofile_models.problem.constraints import rule_weights
from optprofile_models.problem.profile_rules import profile_rules
from optprofile_models.survey.levelling import LevellingFit
from optprofile_solvers.replay import Constraint

_BOUNDS = ("grade_min", "grade_max")
# The farthest break decides which profile is nearest. The others only settle a tie.
_FARTHEST_WEIGHT = 1000.0


def level_allowance_m(case: Case) -> float:
    """How far each break may lie from its level on a permitted profile."""
    return (case.margins or Margins()).level_m


def doubtful_misses(
    case: Case, fit: LevellingFit, misses: Sequence[Constraint]
) -> tuple[Constraint, ...]:
    """Those that the allowance and the levelling's noise explain. `case` has the fitted profile."""

    def within(level_m: float) -> tuple[Constraint, ...]:
        return tuple(miss for miss in misses if -miss.margin <= _doubt(case, fit, miss, level_m))

    by_noise = within(0.0)
    allowed = within(max(level_allowance_m(case), 2 * fit.settlement.noise_m))
    # Grades that each err a little the same way may add up to a break that is far out.
    real = [miss for miss in misses if miss not in allowed]
    return allowed if allowed == by_noise or nearest_permitted(case, fit, real) else by_noise


def _doubt(case: Case, fit: LevellingFit, miss: Constraint, level_m: float) -> float:
    if miss.kind in ("level", "level_difference"):
        # It is the difference of two levels.
        return hypot(3 * fit.settlement.noise_m, 2 * level_m)
    if miss.unit != "‰" or miss.number is None:
        return 0.0
    # The approach comes first. The two ends of an element may be out in opposite ways.
    noise = fit.noise_share * np.nan_to_num(fit.uncertainty[fit.elements.grades], posinf=0.0)
    tilts = [0.0, *(2 * level_m / drop_m([1.0], [each.length_m]) for each in case.profile)]
    grades = [miss.number] if miss.kind in _BOUNDS else [miss.number - 1, miss.number]
    return hypot(*noise[grades], sum(tilts[k] for k in grades))


def nearest_permitted(
    case: Case, fit: LevellingFit, missed: Iterable[Constraint] = ()
) -> Case | None:
    """The nearest profile that keeps every rule but the `missed`, if it is within the allowance."""
    from scipy.optimize import linprog

    found, waived = stretches(case), {(miss.kind, miss.number) for miss in missed}
    given = np.array([each.grade_permille for each in found.each])
    rules = profile_rules(case, found, list(route_layouts(case).values()), False)
    rules = [rule for rule in rules if (rule.label.kind, rule.label.number) not in waived]
    weights = rule_weights(rules, len(given)).T
    # How each break rises with the change of each grade, and of the crest's level.
    rises = [np.append(np.zeros(len(given)), 1.0)]
    for chain in found.chains:
        rise = rises[0]
        for element, index in zip(case.profile, chain, strict=True):
            rises.append(rise := rise.copy())
            rise[index] = -drop_m([1.0], [element.length_m])
    # The unknowns are those changes, each break's distance, and the greatest distance.
    count = len(rises)
    each, none, one = np.eye(count), np.zeros((count, 1)), np.ones((count, 1))
    rows = [
        np.hstack([weights, np.zeros((len(rules), count + 2))]),
        np.hstack([rises, -each, none]),
        np.hstack([np.negative(rises), -each, none]),
        np.hstack([np.zeros_like(rises), each, -one]),
    ]
    limits = [*(np.array([rule.room for rule in rules]) - weights @ given), *np.zeros(3 * count)]
    ranges = np.array([_range_permille(case, s.element, waived) for s in found.each]).T - given
    reach_m = level_allowance_m(case) + 2 * fit.settlement.noise_m
    bounds = [*ranges.T.tolist(), (-inf, inf), *[(0.0, reach_m)] * (count + 1)]
    costs = [*np.zeros(len(given) + 1), *np.ones(count), _FARTHEST_WEIGHT]
    nearest = linprog(costs, np.vstack(rows), limits, bounds=bounds)
    if not nearest.success:
        return None
    grades = (given + nearest.x[: len(given)]).round(4) + 0.0
    crest_m = round((case.crest_level_m or 0.0) + float(nearest.x[len(given)]), 3)
    return case.replace(profile=with_grades(case, grades.tolist()), crest_level_m=crest_m)


def _range_permille(
    case: Case, index: int, waived: set[tuple[str, int | None]]
) -> tuple[float, float]:
    element, bounds = case.profile[index], grade_bounds(case)[index]
    low, high = bounds.low_permille, bounds.high_permille
    if index and element.kind in ("park_brake", "yard"):
        # A bound that such an element lacks is only its given grade.
        low = -inf if element.min_grade_permille is None else low
        high = inf if element.max_grade_permille is None else high
    return (
        -inf if ("grade_min", index + 1) in waived else low,
        inf if ("grade_max", index + 1) in waived else high,
    )
