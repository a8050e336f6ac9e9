"""The order in which a solver with a local search tries its starts."""

from collections.abc import Callable
from math import inf
from typing import Protocol, TypeVar

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.programme.programme import Box, Programme
from optprofile_models.programme.starts import heads, other_starts

# In metres of park power. A later start must be really better, or noise would choose among flat
# optima.
_NO_GAIN_M = 1e-5
# A search that has nearly settled this far above another's end will not get below it.
HOPELESS_M = 0.012


class Ending(Protocol):
    @property
    def design(self) -> Floats: ...

    @property
    def merit_m(self) -> float:
        """The objective and the weighted misses."""

    @property
    def is_good(self) -> bool:
        """It converged, and misses nothing."""


_E = TypeVar("_E", bound=Ending)


def best_ending(
    search: Callable[[Box, Floats, float], _E],
    programme: Programme,
    box: Box,
    start: Floats | None,
    *,
    one_start: bool,
) -> _E:
    """Search every head, and where that finds nothing feasible, the whole box from other starts.

    `search` also gets the merit to beat, and may give up once it plainly cannot.
    """
    best = best_head(search, programme, box, start, one_start=one_start)
    for design in () if best.is_good or one_start else further_starts(programme, box, start):
        best = _better(best, search(box, design, inf))
        if best.is_good:
            break
    return best


def best_head(
    search: Callable[[Box, Floats, float], _E],
    programme: Programme,
    box: Box,
    start: Floats | None,
    *,
    one_start: bool,
) -> _E:
    if one_start:
        return search(box, box.clip(programme.given if start is None else start), inf)
    first, *later = heads(programme, box, start)
    best = search(*first, inf)
    for head in later:
        best = _better(best, search(*head, best.merit_m if best.is_good else inf))
    return best


def further_starts(programme: Programme, box: Box, start: Floats | None) -> list[Floats]:
    _, tried = heads(programme, box, start)[0]
    return [design for design in other_starts(programme, box) if not np.array_equal(design, tried)]


def _better(kept: _E, other: _E) -> _E:
    return other if other.merit_m < kept.merit_m - _NO_GAIN_M else kept
