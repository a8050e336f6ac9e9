"""The levels of one track, and the elements, blunders and smoothed shape that are found in them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.rolling.grades import Shape
from optprofile_models.rolling.tables import BREAK
from optprofile_models.survey.elements import USUAL_NOISE_M, Elements, Mask
from optprofile_models.survey.settlement import Settlement, Stretches, settlement_of

# Points farther before the crest or past the profile's end lie on grades that the case lacks.
APPROACH_M, PAST_END_M = 50.0, 10.0
LEAST_POINTS = 8
# A smaller error is never called a blunder, however exact the other levels are.
LEAST_BLUNDER_M = 0.025
# The share of faultless levellings in which noise alone would pass for a blunder.
_FALSE_ALARMS = 0.02
_GROSS_M = 0.2
_ROUNDS = 10
# A break or a radius leaves the design's value only if it is this many standard errors away.
_SIGNIFICANT = 3.0
# A break with a greater standard error is one that the levels cannot place.
_PLACED_WITHIN_M = 2.5
_LEAST_LEVELLED_M = 5.0
_NODE_STEP_M, _MOST_NODES = 2.0, 300
_TWO_SIDED_95 = 1.96


@dataclass(frozen=True)
class Levelling:
    """One track's points, in any order. Chainages are from the crest, and may repeat."""

    track: str
    at_m: Floats
    level_m: Floats


@dataclass(frozen=True)
class LevellingFit:
    """`at_m` and `level_m` are the points that were used, in order, and `good` is no blunder.

    `values` are the unknowns of `elements`. `measured` marks those that come from the levels,
    and `uncertainty` is half of each one's 95% interval, or infinity where the levels are silent.
    """

    track: str
    at_m: Floats
    level_m: Floats
    good: Mask
    elements: Elements
    values: Floats
    measured: Mask
    uncertainty: Floats
    settlement: Settlement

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
        if self.settlement.wave_m:
            # Ahead of the crest's curve a car is still pushed, whatever the track does.
            first_m = max(rows[0][0] - rows[0][2], self.at_m[0])
            nodes_m = _nodes_m(first_m, self.at_m[-1], _NODE_STEP_M, _MOST_NODES)
            step_m = nodes_m[1] - nodes_m[0]
            grades = -1000 * np.diff(self.settlement.waves_m(nodes_m)) / step_m
            changes = np.diff(grades, prepend=0.0, append=0.0)
            rows += [(at_m, by, step_m / 2) for at_m, by in zip(nodes_m, changes, strict=True)]
        breaks = np.array([rows[0], *sorted(rows[1:])], BREAK)
        return Shape(float(self.values[self.elements.grades[0]]), breaks)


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
    used = (at_m >= -APPROACH_M) & (at_m <= elements.end_m + PAST_END_M)
    at_m, level_m = at_m[used], level_m[used]
    if not used.any() or len(Stretches(at_m).at_m) < LEAST_POINTS:
        raise InputError(
            f"A levelling needs at least {LEAST_POINTS} points, a metre or more apart, between "
            f"the chainages {-APPROACH_M:g} and {elements.end_m + PAST_END_M:g} m."
        )
    reached = _reached(elements, at_m)
    good, values, settlement = _without_blunders(elements, reached, at_m, level_m)
    points = _Points(elements, at_m[good], level_m[good])

    # A break that is free to wander would follow the sags, or the noise.
    errors = np.sqrt(points.covariance(values, reached, settlement.covariance).diagonal())
    placed = reached.copy()
    placed[elements.breaks] &= errors[elements.breaks] < _PLACED_WITHIN_M
    values = points.fit(values, placed)
    covariance = points.covariance(values, placed, settlement.covariance)
    measured = _departing(elements, values, placed, covariance)
    values = points.fit(values, measured)

    scatter_m = max(settlement.noise_m, float(points.misfit_m(values).std()))
    of_levels = np.diag(scatter_m**2 / points.stretches.counts)
    # A break that agrees with the design may still be a little off, and the grades with it.
    errors = np.sqrt(points.covariance(values, placed, of_levels).diagonal())
    uncertainty = np.where(placed, _TWO_SIDED_95 * errors, np.inf)
    settlement = points.settlement(values, measured)
    return LevellingFit(
        levelling.track, at_m, level_m, good, elements, values, measured, uncertainty, settlement
    )


class _Points:
    """Points that are taken for good."""

    def __init__(self, elements: Elements, at_m: Floats, level_m: Floats) -> None:
        self._elements, self._at_m, self._level_m = elements, at_m, level_m
        self.stretches = Stretches(at_m)

    def misfit_m(self, values: Floats) -> Floats:
        return self._level_m - self._elements.levels_m(values, self._at_m)

    def fit(self, start: Floats, free: Mask, **loss: object) -> Floats:
        at_m = self.stretches.at_m
        # A mean of the levels themselves would cut across the vertical curves.
        level_m = self._elements.levels_m(start, at_m) + self.stretches.means(self.misfit_m(start))
        return self._elements.fit(start, free, at_m, level_m, **loss)

    def covariance(self, values: Floats, free: Mask, of_levels: Floats) -> Floats:
        return self._elements.covariance(values, free, self.stretches.at_m, of_levels)

    def play_m(self, values: Floats, free: Mask, at_m: Floats) -> Floats:
        return np.asarray(self._elements.slopes(values, at_m) * self._elements.spreads)[:, free]

    def settlement(self, values: Floats, free: Mask) -> Settlement:
        play = self.play_m(values, free, self.stretches.at_m) / USUAL_NOISE_M
        return settlement_of(self.stretches, self.misfit_m(values), play)


def _reached(elements: Elements, at_m: Floats) -> Mask:
    """The unknowns that lie within the levelling."""
    edges_m = np.hstack([-APPROACH_M, elements.design[elements.breaks], elements.end_m])
    levelled_m = np.diff(np.clip(edges_m, at_m[0], at_m[-1]))
    levelled = levelled_m >= np.minimum(_LEAST_LEVELLED_M, np.diff(edges_m) / 2)
    reached = np.ones(len(elements.design), bool)
    reached[elements.grades], reached[elements.breaks] = levelled, levelled[:-1] & levelled[1:]
    return reached


def _off_the_median_m(at_m: Floats, misfit_m: Floats) -> Floats:
    """Against the nearest five points, or those within a metre or two where there are more."""
    each_side = max(2, round(2 * len(at_m) / float(np.ptp(at_m))))
    off_m: Floats = np.abs(misfit_m - median_filter(misfit_m, 2 * each_side + 1, mode="mirror"))
    return off_m


def _without_blunders(
    elements: Elements, free: Mask, at_m: Floats, level_m: Floats
) -> tuple[Mask, Floats, Settlement]:
    """Set aside what looks wrong, then try every point against what the good ones foretell."""
    values = elements.design.copy()
    misfit_m = level_m - elements.levels_m(values, at_m)
    values[0], off_m = np.median(misfit_m), _off_the_median_m(at_m, misfit_m)
    good = off_m <= max(_GROSS_M, float(np.quantile(off_m, 0.7)))
    points, grades_only = _Points(elements, at_m[good], level_m[good]), free.copy()
    grades_only[elements.breaks[0] :] = False
    values = points.fit(points.fit(values, grades_only), free, f_scale=USUAL_NOISE_M)
    off_m = _off_the_median_m(at_m, level_m - elements.levels_m(values, at_m))
    next_good = off_m <= max(LEAST_BLUNDER_M, 2 * float(np.quantile(off_m, 0.7)))

    every, limit = Stretches(at_m), -ndtri(_FALSE_ALARMS / (2 * len(at_m)))
    for _ in range(_ROUNDS):
        good = next_good
        points = _Points(elements, at_m[good], level_m[good])
        values = points.fit(values, free)
        settlement = points.settlement(values, free)
        plays_m = (points.play_m(values, free, s.at_m) for s in (every, points.stretches))
        expected_m, variance = settlement.expected_m(every.at_m, *plays_m)
        error_m = (
            level_m - elements.levels_m(values, at_m) - np.interp(at_m, every.at_m, expected_m)
        )
        # A good point has drawn the forecast towards itself, by its share in it.
        share = variance[every.of_point] / settlement.noise_m**2
        left = np.where(good, np.maximum(1 - share, 1e-6), 1.0)
        score = np.abs(error_m) / (settlement.noise_m * np.sqrt(np.where(good, left, 1 + share)))
        wrong = (score > limit) & (np.abs(error_m) / left > LEAST_BLUNDER_M)
        # A blunder that is still among the good points makes its neighbours look wrong too.
        worst = score >= maximum_filter1d(np.where(good & wrong, score, 0.0), 7)
        next_good = ~(wrong & (worst | ~good))
        if np.array_equal(next_good, good):
            break
    return good, values, settlement


def _departing(elements: Elements, values: Floats, free: Mask, covariance: Floats) -> Mask:
    """Put back to the design, the nearest first, each break and radius that agrees with it."""
    free, away = free.copy(), values - elements.design
    optional = np.append(elements.breaks, elements.radii)
    while len(left := optional[free[optional]]):
        scores = np.abs(away[left]) / np.sqrt(np.maximum(covariance.diagonal()[left], 1e-18))
        if scores.min() > _SIGNIFICANT:
            break
        held = left[scores.argmin()]
        follows = covariance[:, held] / covariance[held, held]
        away = away - follows * away[held]
        covariance = covariance - np.outer(follows, covariance[held])
        free[held] = False
    return free
