"""Where a sorting track first parts from its neighbours for long enough."""

from collections.abc import Mapping
from math import ceil, floor
from typing import Any, NamedTuple

from optprofile_models.hump.tree.geometry import LaidBranch

# Tracks have parted once they stay apart for a cut of three or four cars.
_APART_M = 50.0
# Over that length they may waver by as much as mapped lines do, which is warned of.
_WAVER_M = 0.3
# A fouling point is looked for this far past the start of the park position, or the last turnout.
_PAST_TURNOUT_M, _PAST_PARK_M = 150.0, 50.0
# Tracks that stay nearer than this are not two tracks, however roughly they are drawn.
_LEAST_SPACING_M = 2.5
# Tracks near their widest spacing so slowly that the last decimetre would take tens of metres.
_SHORT_OF_WIDEST_M = 0.1


class Narrowing(NamedTuple):
    """A track that is `gap_m` from a neighbour at `at_m`, which is less than the fouling spacing.

    If `is_fouling_point`, it parts no farther than that. If not, it comes near again there.
    """

    track: str
    at_m: float
    gap_m: float
    is_fouling_point: bool


class Fouling(NamedTuple):
    """`clear_m` is by each branch of the way: where it is clear of all behind the sibling."""

    clear_m: dict[str, float]
    narrowing: Narrowing | None


def fouling(
    track: LaidBranch,
    chainages: Mapping[LaidBranch, Any],
    gaps: Mapping[LaidBranch, Mapping[LaidBranch, Any]],
    spacing_m: float,
) -> Fouling | None:
    """None if the track never parts from a neighbour.

    `gaps[branch][side]` are the distances, at that branch's `chainages`, to the nearest track
    behind the sibling of `side`.
    """
    import numpy as np

    if track.parent is None:
        return Fouling({}, None)
    at_m = np.concatenate([chainages[each] for each in track.path])
    far = {each: np.full(len(chainages[each]), 2 * spacing_m) for each in track.path}
    by_side = {
        side.name: np.concatenate([gaps[each].get(side, far[each]) for each in track.path])
        for side in track.path[1:]
    }
    own_m = chainages[track]
    nearest_m = np.min(list(by_side.values()), axis=0)[-len(own_m) :]
    # A position that lies off its branch is refused later, for that fault.
    on_track = (b for b in track.branch.brakes if b.start_m >= track.start_m)
    parks_m = (b.start_m + _PAST_PARK_M for b in on_track if b.position == "park")
    latest_m = max(parks_m, default=track.start_m + _PAST_TURNOUT_M)
    starts_m = own_m[own_m <= max(latest_m, own_m[0])]
    ends = np.searchsorted(own_m, starts_m + _APART_M, side="right")
    least_m = np.array([nearest_m[k:end].min() for k, end in enumerate(ends)])
    kept_m = np.minimum(nearest_m[: len(ends)], least_m + _WAVER_M)
    taken_m = spacing_m
    if kept_m.max() < spacing_m - 1e-6:
        # A track that is drawn too short has not shown what it reaches.
        reached_m = least_m[starts_m + _APART_M <= track.end_m].max(initial=0.0)
        if reached_m < min(_LEAST_SPACING_M, spacing_m):
            return None
        taken_m = floor((reached_m - _SHORT_OF_WIDEST_M) * 100) / 100
    parted = int((kept_m >= taken_m - 1e-6).argmax())
    count = len(at_m) - len(own_m) + parted + 1
    clear_m = {n: _last_within_m(at_m[:count], m[:count], taken_m) for n, m in by_side.items()}
    if taken_m < spacing_m:
        return Fouling(clear_m, Narrowing(track.name, max(clear_m.values()), taken_m, True))
    k = parted + int(nearest_m[parted:].argmin())
    narrowing = Narrowing(track.name, float(own_m[k]), float(nearest_m[k]), False)
    return Fouling(clear_m, narrowing if narrowing.gap_m < spacing_m - 0.005 else None)


def _last_within_m(chainages_m: Any, gaps_m: Any, spacing_m: float) -> float:
    """Rounded up to the centimetre. The last of the gaps is wide enough."""
    k = (gaps_m < spacing_m - 1e-6).nonzero()[0][-1]
    share = min((spacing_m - gaps_m[k]) / (gaps_m[k + 1] - gaps_m[k]), 1.0)
    at_m = chainages_m[k] + share * (chainages_m[k + 1] - chainages_m[k])
    return float(ceil(at_m * 100) / 100)
