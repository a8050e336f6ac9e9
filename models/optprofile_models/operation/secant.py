"""The controller's search for a braking. It runs inside a kernel, where SciPy cannot."""

from math import inf
from typing import NamedTuple

from optprofile_models.compiled import in_place

_TOLERANCE_M = 0.001
# A lack that is still not met after so many trials has kinks, and is found by halving.
_MOST_SECANTS = 7


class Search(NamedTuple):
    """Braking of `low_m` is too little, and of `high_m` enough. Once done, `trial_m` is found."""

    trial_m: float
    is_done: bool
    most_m: float
    low_m: float
    high_m: float
    last_m: float
    last_lack_m: float
    trials: int


@in_place
def search_up_to(most_m: float) -> Search:
    return Search(0.0, False, most_m, 0.0, inf, 0.0, 0.0, 0)


@in_place
def narrowed(search: Search, lack_m: float) -> Search:
    """The next trial, now that this one is known to lack about so much braking."""
    trial_m, _, most_m, low_m, high_m, last_m, last_lack_m, trials = search
    low_m, high_m = (trial_m, high_m) if lack_m > 0.0 else (low_m, trial_m)
    slope = (last_lack_m - lack_m) / (trial_m - last_m) if trials else 1.0
    next_m = trial_m + lack_m / slope if slope > 0.0 else -inf
    is_done = low_m >= most_m or high_m - low_m < _TOLERANCE_M
    if low_m <= next_m <= high_m and trials < _MOST_SECANTS:
        is_done |= trials > 0 and max(abs(next_m - trial_m), abs(lack_m)) < _TOLERANCE_M
    else:
        next_m = (low_m + high_m) / 2
    return Search(min(next_m, most_m), is_done, most_m, low_m, high_m, trial_m, lack_m, trials + 1)
