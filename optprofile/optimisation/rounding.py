"""Grades on a step: a depth-first search that fixes one grade at a time and solves again."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, floor

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.result import Design, Rounding
from optprofile.checks.solving import design_of
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import drop_m, drops_m
from optprofile_models.problem.box import Box
from optprofile_models.problem.constraints import HEIGHT
from optprofile_models.problem.problem import Problem
from optprofile_solvers.solving import Solution, solve

# The search would spend all leeway on a lower hump, so it first gets little. The second figure is
# just inside the 5 mm that a rounded profile may be off its height.
HEIGHT_LEEWAYS_M = (0.0012, 0.00499)
# A held level may be off by what a check still passes.
_LEVEL_LEEWAY_M = 0.0009
_CHEAP_M = 0.003
_FINEST_PERMILLE, _COARSEST_PERMILLE = 0.001, 5.0
# Each grade is tried at this many steps, the nearest first.
_TRIED_STEPS = 6
# Solves that may be spent before the first rounded profile is found, and in bettering it.
_SOLVES_TO_FIND, _SOLVES_TO_BETTER = 400, 40
_NOT_WORTH_M = 5e-4
_DROP_CELL_M = 5e-5
_EPSILON = 1e-9


def check_step(step_permille: float) -> None:
    if not _FINEST_PERMILLE <= step_permille <= _COARSEST_PERMILLE:
        raise InputError(
            Message(
                "The rounding step must be from {0:g} to {1:g}‰, not {2:g}. The usual one is 0.1.",
                _FINEST_PERMILLE,
                _COARSEST_PERMILLE,
                step_permille,
            )
        )


def rounded(best: Solution, step_permille: float, stay_near: bool) -> tuple[Design, Rounding]:
    """The best design found from `best` whose free grades are on the step, or else `best`.

    With `stay_near` no grade moves by more than two steps, so it cannot slide to the optimum.
    """
    problem, unrounded, found = best.problem, design_of(best), list[Design]()
    for leeway_m in HEIGHT_LEEWAYS_M:
        if solved := _on_step(with_leeway(problem, leeway_m), best, step_permille, stay_near):
            found.append(passing_its_check(design_of(solved)))
        if problem.height is None or (solved and solved.power_m < best.power_m + _CHEAP_M):
            break
    design = min(found, key=lambda each: each.park_power_m, default=unrounded)
    return design, Rounding(
        step_permille,
        bool(found),
        unrounded.park_power_m,
        unrounded.park_retarders,
        design.park_power_m - unrounded.park_power_m,
        round(design.height_m - unrounded.height_m, 9),
    )


def with_leeway(problem: Problem, leeway_m: float) -> Problem:
    """Whole steps cannot add up to a height or a held level exactly."""
    eased = {HEIGHT: max(0.0, leeway_m - problem.case.limits.height_tolerance_m)}
    eased |= {r.label: _LEVEL_LEEWAY_M for r in problem.rules if r.label.kind == "level"}
    return problem.derive(eased={**problem.eased, **eased})


def passing_its_check(design: Design) -> Design:
    return replace(design, case=within_its_height(design.case))


def within_its_height(case: Case) -> Case:
    """A case that states its height must also allow what rounding has made of it."""
    if not isinstance(case.height_m, float):
        return case
    off_m = ceil(round(abs(drops_m(case.profile)[-1] - case.height_m) * 1000, 2)) / 1000
    if off_m <= case.limits.height_tolerance_m:
        return case
    return case.replace(limits=case.limits.replace(height_tolerance_m=off_m))


def _on_step(
    problem: Problem, best: Solution, step_permille: float, stay_near: bool
) -> Solution | None:
    box = problem.box.fixing(problem.ends, best.design[problem.ends])
    if stay_near:
        reach = np.full(len(best.design), np.inf)
        reach[problem.grades] = 2 * step_permille
        box = Box(box.clip(best.design - reach), box.clip(best.design + reach))
    search = _Search(problem, box, best, step_permille)
    search.dive(box, best, search.elements)
    return search.found


class _Search:
    def __init__(self, problem: Problem, box: Box, best: Solution, step_permille: float) -> None:
        self._problem, self._step = problem, step_permille
        self._lengths_m = problem.lengths_m(best.design)
        self._good_enough_m = best.power_m + _NOT_WORTH_M
        self._solves_left = _SOLVES_TO_FIND
        self.found: Solution | None = None
        # Long elements go first, so that short ones are left to make up the height finely.
        free = np.flatnonzero(box.free[problem.grades]).tolist()
        self.elements = sorted(free, key=lambda k: -self._lengths_m[k])
        self._steps = {
            k: range(
                ceil(box.lower[k] / step_permille - _EPSILON),
                floor(box.upper[k] / step_permille + _EPSILON) + 1,
            )
            for k in free
        }

    def dive(self, box: Box, relaxed: Solution, left: list[int]) -> None:
        if not left:
            self.found = relaxed
            self._solves_left = min(self._solves_left, _SOLVES_TO_BETTER)
            return
        element, *later = left
        for grade in self._nearest_grades(element, relaxed.design[element]):
            fixed = box.fixing(element, grade)
            if self._is_done(relaxed):
                return
            if not self._height_is_within_reach(fixed, later):
                continue
            solved = relaxed
            if grade != relaxed.design[element]:
                events.progress(_("Rounding the grades"))
                self._solves_left -= 1
                solved = solve(self._problem.within(fixed), relaxed.solver, relaxed, one_start=True)
            if solved.proved and not self._is_beaten(solved):
                self.dive(fixed, solved, later)

    def _is_beaten(self, solved: Solution) -> bool:
        return self.found is not None and solved.power_m > self.found.power_m - _NOT_WORTH_M

    def _is_done(self, relaxed: Solution) -> bool:
        good_enough = self.found is not None and self.found.power_m <= self._good_enough_m
        return good_enough or self._solves_left <= 0 or self._is_beaten(relaxed)

    def _nearest_grades(self, element: int, grade: float) -> Iterator[float]:
        middle = round(grade / self._step)
        near = range(middle - _TRIED_STEPS, middle + _TRIED_STEPS + 1)
        allowed = [steps for steps in near if steps in self._steps[element]]
        allowed.sort(key=lambda steps: abs(steps * self._step - grade))
        return (round(steps * self._step, 9) for steps in allowed[:_TRIED_STEPS])

    def _height_is_within_reach(self, box: Box, later: list[int]) -> bool:
        """Whether whole steps of the later grades can add up to the height: a subset sum."""
        problem = self._problem
        if problem.height is None:
            return True
        least = box.lower[problem.grades].copy()
        least[later] = [self._steps[k].start * self._step for k in later]
        lacking_m = problem.height.height_m - drop_m(least, self._lengths_m)
        low, high = (lacking_m + side * problem.height.tolerance_m for side in (-1, 1))
        if high < 0:
            return False
        # Bit n says that n cells of drop can be added. Each element's rounding may be a cell out.
        low_cell = max(0, floor(low / _DROP_CELL_M) - len(later))
        wanted = (1 << ceil(high / _DROP_CELL_M) + len(later) + 1) - 1
        sums = 1
        for k in later:
            cells_a_step = drop_m([self._step], [self._lengths_m[k]]) / _DROP_CELL_M
            before, sums = sums, 0
            for cells in {round(n * cells_a_step) for n in range(len(self._steps[k]))}:
                sums |= (before << cells) & wanted
        return sums >> low_cell > 0
