"""The order in which a solver with a local search tries its starts."""

from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

from optprofile_models.compiled import Floats
from optprofile_models.programme.programme import Box, Programme
from optprofile_models.programme.starts import heads, other_starts

# In metres of park power. A later start must be really better, or noise would choose among flat
# optima.
_NO_GAIN_M = 1e-5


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
    search: Callable[[Box, Floats], _E],
    programme: Programme,
    box: Box,
    start: Floats | None,
    *,
    one_start: bool,
) -> _E:
    """Search both heads, and where that finds nothing feasible, the whole box from other starts."""
    if one_start:
        return search(box, box.clip(programme.given if start is None else start))
    best = _best(search(*head) for head in heads(programme, box, start))
    for design in other_starts(programme, box):
        if best.is_good:
            break
        best = _best([best, search(box, design)])
    return best


def _best(endings: Iterable[_E]) -> _E:
    best, *others = endings
    for other in others:
        if other.merit_m < best.merit_m - _NO_GAIN_M:
            best = other
    return best
