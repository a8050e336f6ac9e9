"""Where a skate worker's task starts and ends, after Hrevtsov. Chainages are of the first axle."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

from optprofile_models.hump.limits import Skates
from optprofile_models.hump.plan import Retarder


@dataclass(frozen=True)
class SkateZone:
    """The worker is needed from `control_m`. The skate acts from `braking_m` for `clearing_m`."""

    control_m: float
    braking_m: float
    clearing_m: float


def park_skate(retarders: Sequence[Retarder]) -> Retarder | None:
    """The start of a route's park skates, if it has any."""
    return next((r for r in retarders if r.is_skate and not r.on_descent), None)


def skate_zone(retarders: Sequence[Retarder], skates: Skates, wheelbase_m: float) -> SkateZone:
    """The zones of a route whose park position ends in skates.

    A retarder and a skate never brake a cut at once, so the skate waits until the last axle has
    left the retarder. That is all that parts Hrevtsov's first two formulas.
    """
    skate = park_skate(retarders)
    assert skate is not None
    thrower_m = retarders[-1].end_m
    acting_to_m = [r.end_m + wheelbase_m for r in retarders if not r.is_skate]
    braking_m = max([skate.start_m, *acting_to_m])
    return SkateZone(
        thrower_m - skates.control_zone_m, braking_m, thrower_m + wheelbase_m - braking_m
    )


def longest_walk_s(skates: Skates, tracks: int, workers: int) -> float:
    """The walk between the outermost tracks of the worker who serves the most."""
    return (ceil(tracks / workers) - 1) * skates.track_spacing_m / skates.walking_speed_mps
