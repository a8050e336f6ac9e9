"""Where local searches begin. These come from the rules alone, never from a solver."""

from collections.abc import Iterator

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.problem.box import Box
from optprofile_models.problem.problem import Problem


def heads(problem: Problem, first: Floats) -> list[tuple[Box, Floats]]:
    """The parts of a problem's box that every solver searches, each with its start.

    A gentle and a fast head are often separate optima, millimetres apart, and a local search can
    slide from one's start into the other. So each has half of the first grade's range to itself.
    A high hump has a third, whose gentle first element is followed by a steep one.
    """
    box = problem.box
    if not box.free[0] or np.count_nonzero(box.free[problem.grades]) < 2:
        return [(box, box.clip(first))]
    gentle, fast = (Box(box.lower.copy(), box.upper.copy()) for _ in range(2))
    gentle.upper[0] = fast.lower[0] = (box.lower[0] + box.upper[0]) / 2
    return [
        (gentle, _head(problem, gentle, first, fast=False)),
        (fast, _head(problem, fast, first, fast=True)),
        (gentle, _head(problem, gentle, first, fast=True)),
    ]


def other_starts(problem: Problem) -> Iterator[Floats]:
    """For when a search has found nothing feasible: both heads, with other ways to brake."""
    for fast in (False, True):
        design = problem.given.copy()
        design[problem.braking] = 0.5 * fast * problem.box.upper[problem.braking]
        yield _head(problem, problem.box, design, fast=fast)


def _head(problem: Problem, box: Box, design: Floats, *, fast: bool) -> Floats:
    """The height is spent as early as the bounds allow, or as late."""
    design, grades = box.clip(design), problem.grades
    lengths_m, height = problem.lengths_m(design), problem.height
    height_m = height.height_m if height else problem.height_m(design)
    design[grades] = box.lower[grades]
    for element in np.flatnonzero(box.free[grades])[:: 1 if fast else -1]:
        lacking_m = height_m - problem.height_m(design)
        design[element] += 1000.0 * lacking_m / lengths_m[element]
        design = box.clip(design)
    return design
