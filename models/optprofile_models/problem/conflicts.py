"""Rules of the profile that no grades can keep together."""

import numpy as np
from scipy.optimize import LinearConstraint, milp

from optprofile_models.compiled import Floats
from optprofile_models.hump.profile import MAX_GRADE_PERMILLE
from optprofile_models.problem.constraints import Label, rule_sum
from optprofile_models.problem.problem import Problem


def conflicting_rules(problem: Problem) -> list[Label]:
    """A set that cannot be met, but could without any one of them. Empty if the rules agree.

    With the lengths as given all these rules are linear, so unlike a search this is a proof.
    """
    labels, rows, limits = zip(*_linear_rules(problem), strict=True)
    grades, weights, rooms = problem.grades, np.array(rows), np.array(limits)
    named = [variable for variable, _ in problem.bound_labels.values() if variable < grades.stop]
    lower, upper = problem.permitted.lower[grades].copy(), problem.permitted.upper[grades].copy()
    lower[named], upper[named] = -MAX_GRADE_PERMILLE, MAX_GRADE_PERMILLE

    def agree(kept: list[Label]) -> bool:
        among = set(kept)
        chosen = np.array([label in among for label in labels])
        rules = LinearConstraint(weights[chosen], ub=rooms[chosen] + 1e-6) if kept else None
        return bool(milp(0 * lower, constraints=rules, bounds=(lower, upper)).success)

    def needed(kept: list[Label], tried: list[Label]) -> list[Label]:
        """The least of `tried` that conflicts beside `kept`, by halving."""
        if not agree(kept):
            return []
        if len(tried) == 1:
            return tried
        first, second = tried[: len(tried) // 2], tried[len(tried) // 2 :]
        of_second = needed(kept + first, second)
        return needed(kept + of_second, first) + of_second

    every = list(dict.fromkeys(labels))
    return [] if agree(every) else needed([], every)


def _linear_rules(problem: Problem) -> list[tuple[Label, Floats, float]]:
    """Each as weights of the grades, and the most that their sum may be."""
    grades, box, given = problem.grades, problem.permitted, problem.given
    units = np.eye(problem.shape.stop)[:, grades]
    found = [
        (label, side * units[k], side * (box.upper if side > 0 else box.lower)[k])
        for label, (k, side) in problem.bound_labels.items()
        if k < grades.stop
    ]
    if height := problem.height:
        lengths_m = problem.lengths_m(given)
        found += [
            (height.label, side * lengths_m, 1000 * (side * height.height_m + height.tolerance_m))
            for side in (-1, 1)
        ]
    rules = (rule for rule in problem.rules if rule.cost is None)
    return found + [(rule.label, rule_sum(rule, units), rule.room) for rule in rules]
