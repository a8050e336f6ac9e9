"""An account of a levelling: its blunders, the elements through the rest, and its likelihood."""

from dataclasses import dataclass

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.survey.elements import USUAL_NOISE_M, Elements, Mask
from optprofile_models.survey.settlement import Settlement, Stretches, settlement_of

# A break or a radius leaves the design's value only if it is this many standard errors away.
_SIGNIFICANT = 3.0
# A break with a greater standard error is one that the levels cannot place.
_PLACED_WITHIN_M = 2.5
# Costs are twice the log of the odds against. Assumed: one point in fifty is wrong by some
# decimetres, one break in eight has moved, and a radius is seldom far from the design's.
_BLUNDER_COST, _BREAK_COST, _RADIUS_COST = 15.0, 4.0, 12.0
_TWO_SIDED_95 = 1.96


@dataclass(frozen=True)
class Account:
    """`good` marks the points that are no blunders. `values` are the unknowns of `elements`.

    `measured` marks those that come from the levels, and `uncertainty` is half of each one's 95%
    interval, or infinity where the levels are silent. It counts the track's waves as scatter;
    `noise_share` of it is from the noise alone. The likeliest account has the least `cost`.
    """

    good: Mask
    elements: Elements
    values: Floats
    measured: Mask
    uncertainty: Floats
    noise_share: float
    settlement: Settlement
    cost: float


def account_of(
    elements: Elements, reached: Mask, at_m: Floats, level_m: Floats, good: Mask
) -> Account:
    points, start = Points(elements, at_m[good], level_m[good]), elements.design.copy()
    start[0] = np.median(points.misfit_m(start))
    plain = points.fit_grades(start, reached)
    loose = points.fit(plain, reached)
    of_levels = points.settlement(loose, reached).covariance

    # A break that is free to wander would follow the sags, or the noise.
    errors = np.sqrt(points.covariance(loose, reached, of_levels).diagonal())
    placed = reached.copy()
    placed[elements.breaks] &= errors[elements.breaks] < _PLACED_WITHIN_M
    loose = points.fit(loose, placed)
    departing = _departing(elements, loose, placed, points.covariance(loose, placed, of_levels))

    def tried(start: Floats, measured: Mask) -> tuple[float, Floats, Mask, Settlement]:
        values = points.fit(start, measured)
        settlement = points.settlement(values, measured)
        cost = _BLUNDER_COST * (~good).sum() + _BREAK_COST * measured[elements.breaks].sum()
        cost += _RADIUS_COST * measured[elements.radii].sum()
        return float(cost + settlement.cost), values, measured, settlement

    trials = [tried(plain, elements.grades_of(reached))]
    if departing[elements.breaks[0] :].any():
        trials.append(tried(loose, departing))
    cost, values, measured, settlement = min(trials, key=lambda trial: trial[0])

    scatter_m = max(settlement.noise_m, float(points.misfit_m(values).std()))
    of_levels = np.diag(scatter_m**2 / points.stretches.counts)
    # A break that agrees with the design may still be a little off, and the grades with it.
    errors = np.sqrt(points.covariance(values, placed, of_levels).diagonal())
    uncertainty = np.where(placed, np.hypot(_TWO_SIDED_95 * errors, values - loose), np.inf)
    share = settlement.noise_m / scatter_m
    return Account(good, elements, values, measured, uncertainty, share, settlement, cost)


class Points:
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

    def fit_grades(self, start: Floats, free: Mask) -> Floats:
        return self.fit(start, self._elements.grades_of(free))

    def covariance(self, values: Floats, free: Mask, of_levels: Floats) -> Floats:
        return self._elements.covariance(values, free, self.stretches.at_m, of_levels)

    def play_m(self, values: Floats, free: Mask, at_m: Floats) -> Floats:
        return np.asarray(self._elements.slopes(values, at_m) * self._elements.spreads)[:, free]

    def settlement(self, values: Floats, free: Mask) -> Settlement:
        play = self.play_m(values, free, self.stretches.at_m) / USUAL_NOISE_M
        return settlement_of(self.stretches, self.misfit_m(values), play)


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
