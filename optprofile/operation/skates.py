"""A park position worked with skates: busy times, separation, speed and staff."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil, inf

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.solving import checked
from optprofile.checks.trials import SpeedLimit, Trial, Trials
from optprofile_models.errors import CaseError, Fault, InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Retarder
from optprofile_models.hump.skate_zone import (
    longest_walk_s,
    park_skate,
    skate_zone,
    walk_s,
    zone_before,
)
from optprofile_models.operation.skate_work import (
    norm_tracks_per_worker,
    norm_workers,
    rolled_task,
    steady_task,
    unbraked_busy_s,
)
from optprofile_solvers.replay import Constraint

_CHART_CARS = range(1, 11)
_CHART_SPEEDS_MPS = (2.0, 3.0, 4.0)


@dataclass(frozen=True)
class BusyTime:
    """A design runner under the braking plan. `busy_s` includes the longest walk."""

    route: str
    weather: str
    out_of_service: int | None
    runner: str
    formula: int
    speed_mps: float
    busy_s: float


@dataclass(frozen=True)
class BusyTimePoint:
    """The busy time without a walk: with skates alone (formula 1), and behind a retarder."""

    cars: int
    cut_length_m: float
    speed_mps: float
    alone_s: float
    behind_retarder_s: float
    behind_retarder_formula: int


@dataclass(frozen=True)
class StaffNorm:
    """The staff by the norm's table (None beyond it), and by its formula for the mean cut."""

    table_workers: tuple[int, int] | None
    tracks_per_worker: float
    formula_workers: int


@dataclass(frozen=True, kw_only=True)
class SkateStudy:
    """`workers_needed` is for `humping_speed_mps`, and None if no staff makes that speed work.

    The other figures are for `workers`. Without `workers_given`, that is the staff needed, but at
    most one for two tracks. `misses` are what that staff misses at that speed.
    """

    name: str
    reconstruction: bool
    solver: str
    tracks: int
    humping_speed_mps: float
    workers_needed: int | None
    workers: int
    workers_given: bool
    walk_s: float
    speed_limit: SpeedLimit
    norm: StaffNorm
    busy_times: tuple[BusyTime, ...] = field(repr=False)
    separation: tuple[Constraint, ...] = field(repr=False)
    misses: tuple[Constraint, ...] = field(repr=False)
    rule_misses: tuple[Constraint, ...] = field(repr=False)
    unbraked_s: float
    chart_retarder_gap_m: float
    chart: tuple[BusyTimePoint, ...] = field(repr=False)


def skates(
    case: Case,
    solver: str = "ipopt",
    *,
    workers: int | None = None,
    humping_speed_mps: float | None = None,
    ipopt: str | None = None,
) -> SkateStudy:
    """Study a park position with skates: the staff that it needs, and the speed that it allows.

    Args:
        case: A hump with skates and with `tracks`. Its profile is taken as given.
        solver: "ipopt", "coordinate-descent", "slsqp" or "ohar".
        workers: The number of skate workers, in place of the case's.
        humping_speed_mps: The humping speed in m/s, in place of the case's.
        ipopt: The path of an Ipopt executable, as in `check`.

    Returns:
        The staff needed, the greatest humping speed in m/s, the staffing norm, and each design
        runner's busy time and separation in seconds.

    Example:
        >>> import optprofile
        >>> case = optprofile.load_case("skates-32")
        >>> study = optprofile.skates(case, "coordinate-descent", workers=8)
        >>> round(study.walk_s, 1), study.speed_limit.max_humping_speed_mps < 0.6
        (10.6, True)
    """
    case = checked(case)
    retarders, tracks = _skate_route(case)
    if humping_speed_mps is not None:
        case = case.replace(humping_speed_mps=humping_speed_mps)
    if workers is not None:
        case = _staffed(case, workers)
    trials = Trials(solver, ipopt)

    def trial(staff: int) -> Trial:
        events.progress(_("Trying a staff of {workers}").format(workers=staff))
        return trials.run(_staffed(case, staff))

    # Only these staffs shorten the longest walk, and a shorter walk never harms.
    staffs = sorted({ceil(tracks / each) for each in range(1, tracks + 1)})
    enough = bisect_left(staffs, True, key=lambda staff: not trial(staff).misses)
    needed = staffs[enough] if enough < len(staffs) else None
    staff = case.skates.workers or min(needed or tracks, ceil(tracks / 2))
    shown, walk = trial(staff), longest_walk_s(case.skates, tracks, staff)
    gap_m = _retarder_gap_m(case, retarders)
    return SkateStudy(
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        speed_limit=trials.speed_limit(_staffed(case, staff)),
        solver=trials.solver,
        tracks=tracks,
        humping_speed_mps=case.humping_speed_mps,
        workers_needed=needed,
        workers=staff,
        workers_given=case.skates.workers is not None,
        walk_s=walk,
        norm=_norm(case, retarders, tracks),
        busy_times=tuple(_busy_times(shown, walk)),
        separation=tuple(c for c in shown.constraints if c.name.startswith("interval.skate")),
        misses=tuple(shown.misses),
        rule_misses=shown.rule_misses,
        unbraked_s=unbraked_busy_s(case.skates, 0.0),
        chart_retarder_gap_m=gap_m,
        chart=tuple(_chart(case, retarders[-1], gap_m)),
    )


def _skate_route(case: Case) -> tuple[Sequence[Retarder], int]:
    """The retarders of the first route with skates, and the number of tracks."""
    with_skates = [found for found in map(case.retarders_on, case.routes) if park_skate(found)]
    if not with_skates:
        raise InputError(
            'No route has skates. Give a park brake retarder = "skate", as in the example '
            "skates-32."
        )
    if case.tracks is None:
        problem = Message("is missing. Skate workers share the tracks, so give their number.")
        raise CaseError([Fault("tracks", problem)])
    return with_skates[0], case.tracks


def _staffed(case: Case, workers: int) -> Case:
    return case.replace(skates=case.skates.to_data() | {"workers": workers})


def _busy_times(trial: Trial, walk: float) -> Iterator[BusyTime]:
    case = trial.design.case
    for plan in trial.design.plans:
        route, weather = case.route(plan.route), plan.weather
        braking_m = {
            "good": [use.braking_m for use in plan.retarders],
            "bad": [use.bad_runner_braking_m for use in plan.retarders],
        }
        for name in braking_m if park_skate(case.retarders_on(route)) else ():
            if task := rolled_task(case, route, case.runner(name), weather, braking_m[name], walk):
                yield BusyTime(plan.route, plan.weather, plan.out_of_service, name, **vars(task))


def _retarder_gap_m(case: Case, retarders: Sequence[Retarder]) -> float:
    """From the park retarders to the thrower. Without any, one ends at the control zone."""
    ends_m = [r.end_m for r in retarders if not r.on_descent and not r.is_skate]
    skate = retarders[-1]
    if ends_m:
        return round(skate.end_m - ends_m[-1], 6)
    return max(case.skates.control_zone_m, skate.type.length_m)


def _cut_m(case: Case, cars: float) -> tuple[float, float]:
    """The length and the wheelbase of a cut of good runners."""
    car = case.runners.good
    return cars * car.length_m, (cars - 1) * car.length_m + car.wheelbase_m


def _chart(case: Case, skate: Retarder, gap_m: float) -> Iterator[BusyTimePoint]:
    limit_mps = skate.type.max_entry_mps
    slower = (v for v in _CHART_SPEEDS_MPS if case.skates.exit_speed_mps < v < limit_mps)
    for speed_mps in (*slower, limit_mps):
        for cars in _CHART_CARS:
            length_m, base_m = _cut_m(case, cars)
            zones = (
                zone_before(0.0, skate.type.length_m, end_m, case.skates, base_m)
                for end_m in (-inf, -gap_m)
            )
            alone, behind = (steady_task(zone, case.skates, speed_mps) for zone in zones)
            yield BusyTimePoint(
                cars, length_m, speed_mps, alone.busy_s, behind.busy_s, behind.formula
            )


def _norm(case: Case, retarders: Sequence[Retarder], tracks: int) -> StaffNorm:
    """The norm names no braking time or walk: these are the shortest that the mean cut allows."""
    length_m, base_m = _cut_m(case, case.traffic.mean_cars_per_cut)
    zone = skate_zone(retarders, case.skates, base_m)
    braking_s = steady_task(zone, case.skates, retarders[-1].type.max_entry_mps).busy_s
    each = norm_tracks_per_worker(
        length_m, case.humping_speed_mps, braking_s, walk_s(case.skates, 1)
    )
    return StaffNorm(norm_workers(tracks), each, min(ceil(tracks / each), tracks))
