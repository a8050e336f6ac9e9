"""Which points of a levelling are blunders.

Near a break, a wrong level can pass for another radius or a moved break, and the other way round.
So several accounts of the levels are drawn up, and the most likely one is taken.
"""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.special import ndtri

from optprofile_models.compiled import Floats
from optprofile_models.survey.account import Account, Points, account_of
from optprofile_models.survey.elements import USUAL_NOISE_M, Elements, Mask
from optprofile_models.survey.settlement import Stretches

# A smaller error is never called a blunder, however exact the other levels are.
LEAST_BLUNDER_M = 0.025
# The share of faultless levellings in which noise alone would pass for a blunder.
_FALSE_ALARMS = 0.02
_GROSS_M, _DEEPEST_SAG_M = 0.2, 0.12
_ROUNDS, _MOST_SWAPS = 10, 12
# With points closer than this, each has neighbours enough to settle the matter.
_DENSE_M = 1.5


def likeliest_account(elements: Elements, reached: Mask, at_m: Floats, level_m: Floats) -> Account:
    """`reached` are the unknowns that lie within the levelling, whose points are in order."""
    accounts: dict[bytes, Account] = {}

    def best_with(good: Mask) -> Account:
        if (key := good.tobytes()) not in accounts:
            accounts[key] = account_of(elements, reached, at_m, level_m, good)
        return min(accounts.values(), key=lambda account: account.cost)

    grades_only, no_radii = elements.grades_of(reached), reached.copy()
    no_radii[elements.radii] = False
    best_with(_good_points(elements, reached, at_m, level_m))
    if np.median(np.diff(at_m)) > _DENSE_M:
        best_with(_good_points(elements, no_radii, at_m, level_m))
    best = best_with(_good_points(elements, grades_only, at_m, level_m, trusting=True))
    for _, good in zip(range(_MOST_SWAPS), _swaps(best, at_m), strict=False):
        best = best_with(good)
    return best


def _swaps(account: Account, at_m: Floats) -> Iterator[Mask]:
    """Near a break or an end, the wrong point may be the neighbour of the one that looks wrong."""
    wrong = np.flatnonzero(~account.good)
    loose = np.searchsorted(at_m, [at_m[0], *account.values[account.elements.breaks], at_m[-1]])
    for k in np.setdiff1d([wrong - 1, wrong + 1], [-1, len(at_m), *wrong]):
        if np.abs(loose - k).min() <= 2 and np.ptp(at_m[max(k - 1, 0) : k + 2]) > 2 * _DENSE_M:
            good = account.good.copy()
            good[max(k - 1, 0) : k + 2], good[k] = True, False
            yield good


def _off_the_median_m(at_m: Floats, misfit_m: Floats) -> Floats:
    """Against the nearest five points, or those within a metre or two where there are more."""
    each_side = max(2, round(2 * len(at_m) / float(np.ptp(at_m))))
    off_m: Floats = np.abs(misfit_m - median_filter(misfit_m, 2 * each_side + 1, mode="mirror"))
    return off_m


def _good_points(
    elements: Elements, free: Mask, at_m: Floats, level_m: Floats, *, trusting: bool = False
) -> Mask:
    """Set aside what looks wrong, then try every point against what the good ones foretell.

    `trusting` first doubts all that is far off the elements, which finds blunders in a row.
    """
    values = elements.design.copy()
    misfit_m = level_m - elements.levels_m(values, at_m)
    values[0], off_m = np.median(misfit_m), _off_the_median_m(at_m, misfit_m)
    good = off_m <= max(_GROSS_M, float(np.quantile(off_m, 0.7)))
    points = Points(elements, at_m[good], level_m[good])
    values = points.fit(points.fit_grades(values, free), free, f_scale=USUAL_NOISE_M)
    misfit_m = level_m - elements.levels_m(values, at_m)
    off_m = _off_the_median_m(at_m, misfit_m)
    next_good = off_m <= max(LEAST_BLUNDER_M, 2 * float(np.quantile(off_m, 0.7)))
    if trusting and (near := np.abs(misfit_m) <= _DEEPEST_SAG_M).mean() > 0.8:
        next_good &= near

    every, limit = Stretches(at_m), -ndtri(_FALSE_ALARMS / (2 * len(at_m)))
    for _ in range(_ROUNDS):
        good = next_good
        points = Points(elements, at_m[good], level_m[good])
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
    return good
