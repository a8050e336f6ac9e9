"""Where local searches begin. These come from the rules alone, never from a solver."""

from collections.abc import Iterator

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.programme.programme import Box, Programme


def heads(programme: Programme, box: Box, first: Floats | None) -> list[tuple[Box, Floats]]:
    """The parts of a box that every solver searches, each with its start.

    A gentle and a fast head are often separate optima, millimetres apart, and a local search can
    slide from one's start into the other. So each has half of the first grade's range to itself.
    A high hump has a third, whose gentle first element is followed by a steep one.
    """
    if not box.free[0] or np.count_nonzero(box.free[programme.grades]) < 2:
        return [(box, box.clip(programme.given if first is None else first))]
    gentle, fast = (Box(box.lower.copy(), box.upper.copy()) for _ in range(2))
    gentle.upper[0] = fast.lower[0] = (box.lower[0] + box.upper[0]) / 2
    braked = programme.given if first is None else first
    return [
        (gentle, _head(programme, gentle, braked, fast=False)),
        (fast, _head(programme, fast, braked, fast=True)),
        (gentle, _head(programme, gentle, braked, fast=True)),
    ]


def other_starts(programme: Programme, box: Box) -> Iterator[Floats]:
    """For when a search has found nothing feasible: both heads, with other ways to brake."""
    for fast in (False, True):
        design = programme.given.copy()
        design[programme.braking] = 0.5 * fast * box.upper[programme.braking]
        yield _head(programme, box, design, fast=fast)


def _head(programme: Programme, box: Box, design: Floats, *, fast: bool) -> Floats:
    """The height is spent as early as the bounds allow, or as late."""
    design, grades = box.clip(design), programme.grades
    lengths_m, height = programme.lengths_m(design), programme.height
    height_m = height.height_m if height else programme.height_m(design)
    design[grades] = box.lower[grades]
    for element in np.flatnonzero(box.free[grades])[:: 1 if fast else -1]:
        lacking_m = height_m - programme.height_m(design)
        design[element] += 1000.0 * lacking_m / lengths_m[element]
        design = box.clip(design)
    return design
