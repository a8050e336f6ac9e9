"""The conventional profile that Ohar compares with: the steepest start, then ever flatter."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import DESCENT_KINDS, Element, drop_m, drops_m
from optprofile_models.hump.rules import grade_bounds

# Assumed, as customary.
SWITCH_ZONE_PERMILLE = 1.5
_DECIMALS = 6


def conventional_profile(case: Case, height_m: float | None = None) -> tuple[Element, ...]:
    """The case's elements, with conventional grades that drop `height_m` (by default, as given).

    The first element is at its greatest grade, no step exceeds the case's limit, the second brake
    position is at its least and the switch zone at 1.5‰. The elements between share the rest of
    the drop, each no steeper than the one before. Only where the height leaves no other way is the
    first element flatter, or are the second position and the switch zone steeper.
    """
    if height_m is None:
        height_m = case.required_height_m or drops_m(case.profile)[-1]
    stages = _stages(case)
    for (low_m, low), (high_m, high) in pairwise(stages):
        if low_m - 1e-9 <= height_m <= high_m + 1e-9:
            # The rules are linear, so every blend of two stages keeps them.
            share = (height_m - low_m) / (high_m - low_m) if high_m > low_m else 0.0
            grades = np.round(low + share * (high - low), _DECIMALS).tolist()
            return tuple(
                element.replace(grade_permille=grade)
                for element, grade in zip(case.profile, grades, strict=True)
            )
    raise InputError(
        Message(
            "No conventional profile on these elements drops {0:g} m: within the grade rules "
            "they drop {1:.3f} to {2:.3f} m.",
            height_m,
            stages[0][0],
            stages[-1][0],
        )
    )


def conventional_heights_m(case: Case) -> tuple[float, float]:
    """The least and the greatest drop that need none of `conventional_profile`'s exceptions."""
    _, (least_m, _), (greatest_m, _), _ = _stages(case)
    return least_m, greatest_m


def possible_heights_m(case: Case) -> tuple[float, float]:
    """The least and the greatest drop of `conventional_profile`."""
    (least_m, _), *_, (greatest_m, _) = _stages(case)
    return least_m, greatest_m


def _stages(case: Case) -> list[tuple[float, Floats]]:
    """Drops and grades: the lowest profile, the flattest and steepest usual ones, the highest."""
    kinds = np.array([element.kind for element in case.profile])
    low, high = np.array([(b.low_permille, b.high_permille) for b in grade_bounds(case)]).T.copy()
    if case.approach_grade_permille is not None:
        at_crest = case.limits.max_crest_break_permille - case.approach_grade_permille
        high[0] = max(low[0], min(high[0], at_crest))
    usual_low, usual_high = low.copy(), high.copy()
    second, zone = kinds == "second_brake", kinds == "switch_zone"
    usual_high[second] = low[second]
    usual_low[zone] = usual_high[zone] = np.clip(SWITCH_ZONE_PERMILLE, low, high)[zone]

    step = case.limits.max_grade_step_permille
    concave = [kind in DESCENT_KINDS for kind in kinds]
    highest = _settled(high, min, [0.0 if c else step for c in concave], step)
    steepest = _settled(usual_high, min, [0.0 if c else step for c in concave], step)
    lowest = _settled(usual_low, max, [-step] * len(kinds), 0.0)
    flattest = _settled(np.append(steepest[0], usual_low[1:]), max, [-step] * len(kinds), 0.0)
    lengths_m = [element.length_m for element in case.profile]
    stages = (np.clip(grades, low, high) for grades in (lowest, flattest, steepest, highest))
    return [(float(drop_m(grades, lengths_m)), grades) for grades in stages]


def _settled(
    grades: Floats, pick: Callable[[float, float], float], down: list[float], up: float
) -> Floats:
    """Each grade held to its upper neighbour plus `down`, then to its lower one plus `up`."""
    settled = grades.copy()
    for index in range(1, len(settled)):
        settled[index] = pick(settled[index], settled[index - 1] + down[index])
    for index in reversed(range(len(settled) - 1)):
        settled[index] = pick(settled[index], settled[index + 1] + up)
    return settled
