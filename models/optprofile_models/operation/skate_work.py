"""A skate worker's busy time after Hrevtsov, and the staffing norm that he criticises."""

from collections.abc import Sequence
from dataclasses import dataclass

from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.limits import Skates
from optprofile_models.hump.plan import Route
from optprofile_models.hump.skate_zone import SkateZone, skate_zone
from optprofile_models.rolling.resistance import travel_time_s
from optprofile_models.rolling.trajectory import roll_runner

# Up to this many tracks, from this many workers to this many.
NORM_ROWS = ((6, 1, 2), (10, 2, 3), (16, 4, 5), (21, 5, 6), (27, 6, 7))


@dataclass(frozen=True)
class Task:
    """One cut at the skates: which formula applies, its speed as the skate acts, and the time."""

    formula: int
    speed_mps: float
    busy_s: float


def braked_task(
    zone: SkateZone, skates: Skates, approach_s: float, speed_mps: float, walk_s: float
) -> Task:
    """Formulas 1 and 2. `approach_s` is from the control zone's start until the skate acts."""
    braking_s = travel_time_s(zone.clearing_m, speed_mps, skates.exit_speed_mps)
    return Task(2 if zone.waits_for_retarder else 1, speed_mps, approach_s + walk_s + braking_s)


def unbraked_busy_s(skates: Skates, walk_s: float) -> float:
    """Formula 3."""
    return walk_s + skates.judging_time_s


def steady_task(zone: SkateZone, skates: Skates, speed_mps: float) -> Task:
    """Without a walk, for a cut that keeps its speed until the skate acts."""
    return braked_task(zone, skates, (zone.braking_m - zone.control_m) / speed_mps, speed_mps, 0.0)


def rolled_task(
    case: Case,
    route: Route,
    runner: Runner,
    weather: str,
    braking_m: Sequence[float],
    walk_s: float,
) -> Task | None:
    """The task for a car rolled with this braking, or None if it stops short of the skates."""
    zone = skate_zone(case.retarders_on(route), case.skates, runner.wheelbase_m)
    axle_m = (zone.control_m, zone.braking_m, zone.braking_m + zone.clearing_m)
    centre_m = [at_m - runner.wheelbase_m / 2 for at_m in axle_m]
    run = roll_runner(case, route, runner, weather, centre_m, braking_m)
    times_s, speeds_mps = run.time_s.tolist(), run.speed_mps.tolist()
    if len(times_s) < 2:
        return None
    if len(times_s) < 3 or speeds_mps[2] <= case.skates.exit_speed_mps:
        return Task(3, speeds_mps[1], unbraked_busy_s(case.skates, walk_s))
    return braked_task(zone, case.skates, times_s[1] - times_s[0], speeds_mps[1], walk_s)


def norm_workers(tracks: int) -> tuple[int, int] | None:
    """The least and most workers of the norm's table, or None beyond its end."""
    return next(((low, high) for most, low, high in NORM_ROWS if tracks <= most), None)


def norm_tracks_per_worker(
    cut_length_m: float, humping_speed_mps: float, braking_s: float, walk_s: float
) -> float:
    return cut_length_m / (humping_speed_mps * (braking_s + walk_s))
