"""Grades "as flat, or as steep, as the height and the rules allow"."""

from collections.abc import Iterable
from copy import copy
from typing import Self

import numpy as np
from scipy.optimize import LinearConstraint, milp

from optprofile_models.compiled import Floats
from optprofile_models.problem.constraints import rule_sum
from optprofile_models.problem.problem import Problem

FLAT, STEEP = -1, 1
# The room that a settled grade keeps, in ‰, so that rounding cannot make the next step impossible.
_ROOM = 1e-6


class Grades:
    """The grades that keep the bounds, the rules and the height. They are settled one by one.

    The rules are linear, so each extreme is a small linear programme. A height that they cannot
    give is replaced by the nearest that they can. Rules that contradict the bounds are dropped;
    the replay reports either miss.
    """

    def __init__(self, problem: Problem, design: Floats, height_m: float) -> None:
        box = problem.box
        self._lower, self._upper = box.lower[problem.grades], box.upper[problem.grades]
        units = np.eye(problem.shape.stop)[:, problem.grades]
        live = problem.within(box.fixing(problem.ends, design[problem.ends])).live_rules()
        self._rules = [
            (rule_sum(rule, units), -np.inf, rule.room)
            for rule, is_live in zip(problem.rules, live, strict=True)
            if is_live
        ]
        # Drop in millimetres for each ‰, which suits the tolerances of the linear solver.
        lengths_m = problem.lengths_m(design)
        if self._least(lengths_m) is None:
            self._rules = []
        lowest_mm, highest_mm = (self._extreme(lengths_m, side) for side in (FLAT, STEEP))
        drop_mm = min(max(1000 * height_m, lowest_mm), highest_mm)
        self._rules.append((lengths_m, drop_mm, drop_mm))

    @property
    def values(self) -> Floats:
        """The grades, once all are settled."""
        return (self._lower + self._upper) / 2

    def extreme(self, element: int, side: int) -> float:
        if self._upper[element] - self._lower[element] <= 3 * _ROOM:
            return float(self.values[element])
        return self._extreme(np.eye(len(self._lower))[element], side)

    def setting(self, element: int, grade_permille: float) -> Self:
        """Settle an element on a grade between its extremes."""
        settled = copy(self)
        settled._lower, settled._upper = self._lower.copy(), self._upper.copy()
        settled._lower[element] = max(grade_permille - _ROOM, self._lower[element])
        settled._upper[element] = min(grade_permille + _ROOM, self._upper[element])
        return settled

    def nearest(self, element: int, grade_permille: float) -> Self:
        """Settle an element as near to a grade as is allowed."""
        least, greatest = self.extreme(element, FLAT), self.extreme(element, STEEP)
        return self.setting(element, min(max(grade_permille, least), greatest))

    def pushing(self, elements: Iterable[int], side: int) -> Self:
        """Settle each element in turn at its flattest or steepest."""
        settled = self
        for element in elements:
            settled = settled.setting(element, settled.extreme(element, side))
        return settled

    def _extreme(self, weights: Floats, side: int) -> float:
        least = self._least(-side * weights)
        assert least is not None, "settling a grade within its extremes keeps the rules solvable"
        return -side * least

    def _least(self, weights: Floats) -> float | None:
        columns = [np.array(column) for column in zip(*self._rules, strict=True)]
        rules = LinearConstraint(*columns) if columns else None
        found = milp(weights, constraints=rules, bounds=(self._lower, self._upper))
        return float(found.fun) if found.success else None
