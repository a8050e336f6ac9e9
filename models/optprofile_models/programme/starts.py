"""Where local searches begin. These come from the rules alone, never from a solver."""

from collections.abc import Iterator

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.hump.profile import drop_m
from optprofile_models.programme.programme import Box, Programme


def starting_designs(
    programme: Programme, box: Box, first: Floats | None = None
) -> Iterator[Floats]:
    """`first` or the profile as given, then a gentle and a fast head, and other ways to brake."""
    yield box.clip(programme.given if first is None else first)
    grades = programme.grades
    movable = np.flatnonzero(box.free[grades])
    for order, braking_share in ((movable[::-1], 0.0), (movable, 0.5)):
        design = box.clip(programme.given)
        design[programme.braking] = braking_share * box.upper[programme.braking]
        lengths_m = programme.lengths_m(design)
        height = programme.height
        height_m = height.height_m if height else drop_m(design[grades], lengths_m)
        design[grades] = box.lower[grades]
        for element in order:
            lacking_m = height_m - drop_m(design[grades], lengths_m)
            design[element] += 1000.0 * lacking_m / lengths_m[element]
            design = box.clip(design)
        yield design
