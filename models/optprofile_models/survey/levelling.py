"""The levels of one track, and the elements, blunders and smoothed shape that are found in them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.rolling.grades import Shape
from optprofile_models.rolling.tables import BREAK
from optprofile_models.survey.account import Account
from optprofile_models.survey.blunders import likeliest_account
from optprofile_models.survey.elements import Elements, Mask
from optprofile_models.survey.settlement import Stretches

# Points farther past the profile's end lie on grades that the case lacks.
PAST_END_M = 10.0
LEAST_POINTS = 8
_LEAST_LEVELLED_M = 5.0
_NODE_STEP_M, _MOST_NODES = 2.0, 300


@dataclass(frozen=True)
class Levelling:
    """One track's points, in any order. Chainages are from the crest, and may repeat."""

    track: str
    at_m: Floats
    level_m: Floats


@dataclass(frozen=True)
class LevellingFit(Account):
    """`at_m` and `level_m` are the points that were used, in order."""

    track: str
    at_m: Floats
    level_m: Floats

    def element_levels_m(self, at_m: Floats) -> Floats:
        """On the fitted elements and their vertical curves."""
        return self.elements.levels_m(self.values, at_m)

    def smoothed_levels_m(self, at_m: Floats) -> Floats:
        """On the track as it lies: without noise and blunders, but with its sags."""
        return self.element_levels_m(at_m) + np.interp(at_m, *self._waves)

    @cached_property
    def _waves(self) -> tuple[Floats, Floats]:
        nodes_m = _nodes_m(self.at_m[0], self.at_m[-1], _NODE_STEP_M / 4, 4 * _MOST_NODES)
        return nodes_m, self.settlement.waves_m(nodes_m)

    @cached_property
    def shape(self) -> Shape:
        """What cars roll over: the elements' breaks, and small ones that follow the waves."""
        rows = list(zip(*self.elements.rounded_breaks(self.values), strict=True))
        shape = Shape(float(self.values[self.elements.grades[0]]), np.array(rows, BREAK))
        if not self.settlement.wave_m:
            return shape
        return with_waves(shape, self.settlement.waves_m, self.at_m[0], self.at_m[-1])


def with_waves(
    shape: Shape, above_m: Callable[[Floats], Floats], first_m: float, last_m: float
) -> Shape:
    """With small breaks that follow a rail which lies `above_m` the shape, between two places."""
    crest, *rows = shape.breaks.tolist()
    # Ahead of the crest's curve a car is still pushed, whatever the track does.
    nodes_m = _nodes_m(max(crest[0] - crest[2], first_m), last_m, _NODE_STEP_M, _MOST_NODES)
    step_m = nodes_m[1] - nodes_m[0]
    changes = np.diff(-1000 * np.diff(above_m(nodes_m)) / step_m, prepend=0.0, append=0.0)
    rows += [(at_m, by, step_m / 2) for at_m, by in zip(nodes_m, changes, strict=True) if by]
    return shape._replace(breaks=np.array([crest, *sorted(rows)], BREAK))


def _nodes_m(first_m: float, last_m: float, step_m: float, most: int) -> Floats:
    return np.linspace(first_m, last_m, min(int((last_m - first_m) / step_m) + 2, most))


def fit_levelling(case: Case, levelling: Levelling) -> LevellingFit:
    """Fit the case's elements to one track. Raises `InputError` if there are too few points."""
    # The matrices are small, and threads would only wait for each other.
    with threadpool_limits(limits=1, user_api="blas"):
        return _fitted(Elements(case), levelling)


def _fitted(elements: Elements, levelling: Levelling) -> LevellingFit:
    order = np.lexsort((levelling.level_m, levelling.at_m))
    at_m, level_m = levelling.at_m[order], levelling.level_m[order]
    used = (at_m >= elements.start_m) & (at_m <= elements.end_m + PAST_END_M)
    at_m, level_m = at_m[used], level_m[used]
    if not used.any() or len(Stretches(at_m).at_m) < LEAST_POINTS:
        raise InputError(
            Message(
                "A levelling needs at least {0} points, a metre or more apart, between the "
                "chainages {1:g} and {2:g} m.",
                LEAST_POINTS,
                elements.start_m,
                elements.end_m + PAST_END_M,
            )
        )
    account = likeliest_account(elements, _reached(elements, at_m), at_m, level_m)
    return LevellingFit(**vars(account), track=levelling.track, at_m=at_m, level_m=level_m)


def _reached(elements: Elements, at_m: Floats) -> Mask:
    """The unknowns that lie within the levelling."""
    edges_m = np.hstack([elements.start_m, elements.design[elements.breaks], elements.end_m])
    levelled_m = np.diff(np.clip(edges_m, at_m[0], at_m[-1]))
    levelled = levelled_m >= np.minimum(_LEAST_LEVELLED_M, np.diff(edges_m) / 2)
    reached = np.ones(len(elements.design), bool)
    reached[elements.grades], reached[elements.breaks] = levelled, levelled[:-1] & levelled[1:]
    return reached
