"""Where a skate worker's task starts and ends, after Hrevtsov. Chainages are of the first axle."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, inf

from optprofile_models.hump.limits import Skates
from optprofile_models.hump.plan import Retarder


@dataclass(frozen=True)
class SkateZone:
    """The worker is needed from `control_m`. The skate acts from `braking_m` for `clearing_m`.

    With `waits_for_retarder`, the cut is in the braking zone before it has left a retarder.
    """

    control_m: float
    braking_m: float
    clearing_m: float
    waits_for_retarder: bool


def park_skate(retarders: Sequence[Retarder]) -> Retarder | None:
    """The start of a route's park skates, if it has any."""
    return next((r for r in retarders if r.is_skate and not r.on_descent), None)


def skate_zone(retarders: Sequence[Retarder], skates: Skates, wheelbase_m: float) -> SkateZone:
    """The zones of a route whose park position ends in skates. Their number changes nothing."""
    last = retarders[-1]
    assert last.is_skate
    retarder_end_m = max((r.end_m for r in retarders if not r.is_skate), default=-inf)
    return zone_before(last.end_m, last.type.length_m, retarder_end_m, skates, wheelbase_m)


def zone_before(
    thrower_m: float, length_m: float, retarder_end_m: float, skates: Skates, wheelbase_m: float
) -> SkateZone:
    """The zones for a braking zone of `length_m` that ends at the skate thrower.

    A retarder and a skate never brake a cut at once, so the skate waits until the last axle has
    left the retarder. That is all that parts Hrevtsov's first two formulas.
    """
    start_m, released_m = thrower_m - length_m, retarder_end_m + wheelbase_m
    braking_m = max(start_m, released_m)
    control_m = min(thrower_m - skates.control_zone_m, start_m)
    clearing_m = thrower_m + wheelbase_m - braking_m
    return SkateZone(control_m, braking_m, clearing_m, released_m > start_m)


def walk_s(skates: Skates, tracks_apart: int) -> float:
    return tracks_apart * skates.track_spacing_m / skates.walking_speed_mps


def longest_walk_s(skates: Skates, tracks: int, workers: int) -> float:
    """The walk between the outermost tracks of the worker who serves the most."""
    return walk_s(skates, ceil(tracks / workers) - 1)
