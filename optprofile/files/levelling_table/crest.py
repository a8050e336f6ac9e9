"""Where a levelling has its crest, and which way the hump falls from it."""

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.survey.elements import APPROACH_M

# The top of a hump lies this near its crest's break, and a levelling must start this near it.
NEAR_CREST_M = 12.0
# Of the levelling's whole fall: about 5 cm.
_AS_HIGH = 0.015
_APPROACH_FITTED_M, _LEAST_APPROACH_M = 35.0, 12.0


def _smoothed(at_m: Floats, level_m: Floats) -> tuple[Floats, Floats]:
    """In order, and without blunders."""
    from scipy.ndimage import median_filter

    order = np.argsort(at_m)
    return at_m[order], median_filter(level_m[order], 5, mode="mirror")


def summit_m(at_m: Floats, level_m: Floats) -> float:
    """The last point that is as high as any, which is the far end of a level platform."""
    at_m, level_m = _smoothed(at_m, level_m)
    return float(at_m[level_m >= level_m.max() - _AS_HIGH * np.ptp(level_m)][-1])


def way_down(at_m: Floats, level_m: Floats, crest_m: float) -> int:
    """1 if the chainages grow downhill, and -1 if they fall. No approach is as steep as a hump."""
    at_m, level_m = _smoothed(at_m, level_m)
    before_m, after_m = np.interp([crest_m - 60, crest_m + 60], at_m, level_m)
    return -1 if before_m < after_m and at_m[0] < crest_m - 30 else 1


def holds_the_crest(at_m: Floats, level_m: Floats) -> bool:
    """Whether the hump starts to fall at chainage 0."""
    near = at_m >= -APPROACH_M
    if not near.any() or at_m.min() > NEAR_CREST_M:
        return False
    step_m = float(np.median(np.diff(np.unique(at_m)))) if np.ptp(at_m) else 0.0
    return abs(summit_m(at_m[near], level_m[near])) <= NEAR_CREST_M + 2 * step_m


def crest_break_m(at_m: Floats, level_m: Floats, first_element_m: float) -> float:
    """Where the approach and the first grade meet. The curve's top lies some metres before that.

    Without enough of the approach, it is the highest point.
    """
    from scipy.optimize import least_squares

    top_m = summit_m(at_m, level_m)
    near = (at_m > top_m - _APPROACH_FITTED_M) & (at_m < top_m + max(first_element_m - 3, 17))
    from_top_m, level_m = at_m[near] - top_m, level_m[near]
    if from_top_m.min() > -_LEAST_APPROACH_M or near.sum() < 7:
        return top_m + float(from_top_m[np.where(from_top_m <= 0, level_m, -np.inf).argmax()])
    # The levels may be in any unit yet.
    heights = (level_m - level_m.max()) / (np.ptp(level_m) or 1.0)

    def misses(values: Floats) -> Floats:
        break_m, tangent_m, top, rise, bend = values
        past_m = from_top_m - break_m
        curved_m = np.clip(past_m + tangent_m, 0, 2 * tangent_m) ** 2 / (4 * tangent_m)
        ramp_m = curved_m + np.maximum(past_m - tangent_m, 0)
        return np.asarray(top + rise * past_m - bend * ramp_m - heights)

    bounds = ([-NEAR_CREST_M, 0.5, -1, -1, 0], [NEAR_CREST_M, 20, 1, 1, 1])
    fit = least_squares(misses, [0, 8, 0, 0, 0.04], bounds=bounds, loss="cauchy", f_scale=0.01)
    return round(top_m + float(fit.x[0]), 1)
