"""Where each car is at each moment, for playing a design back."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from optprofile.checks.result import Design
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import retarder_share_m, route_layout
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.tree.leads import name_from_lead
from optprofile_models.hump.tree.one_lead import from_lead, widest_lead
from optprofile_models.hump.tree.throat import forks, lead_count
from optprofile_models.operation.destinations import track_count
from optprofile_models.operation.trains import draw_trains
from optprofile_models.rolling.trajectory import roll_runner
from optprofile_solvers.replay import BrakingPlan, Constraint

_STEP_M = 2.0
_BRAKES_M = 1e-3
# A bad runner before and behind a good one shows the intervals of both orders.
_ORDER = ("bad", "good", "bad")
Span = tuple[float, float]


@dataclass(frozen=True)
class Motion:
    """The middle of one cut. It is pushed until its first time, and stands after its last.

    `braked_m` are the spans of the retarders that act on it. `runner` is None in a train.
    """

    route: str
    runner: str | None
    cars: int
    length_m: float
    wheelbase_m: float
    time_s: Floats
    at_m: Floats
    speed_mps: Floats
    braked_m: tuple[Span, ...]


@dataclass(frozen=True)
class Moment:
    """When and where an interval is to be seen."""

    time_s: float
    at_m: float
    margin_s: float


def tightest_interval(design: Design) -> Constraint | None:
    intervals = (c for c in design.constraints if c.kind == "interval")
    return min(intervals, key=lambda c: c.margin, default=None)


def runner_motions(case: Case, plan: BrakingPlan, other_route: str | None = None) -> list[Motion]:
    """The design runners, one behind the other, braked by the plan.

    With `other_route`, the bad ones turn off to that track, and are not braked behind the turnout.
    """
    end_m = chainages_m(case.profile)[-1]
    asked_m = np.union1d(np.arange(0.0, end_m, _STEP_M), [end_m])
    motions, behind_m = [], -case.runner(_ORDER[0]).length_m / 2
    for name in _ORDER:
        car, braking_m = case.runner(name), list(_braking_m(case, plan, name))
        route = case.route(plan.route)
        if other_route and name == "bad":
            turnout_m = _parting_m(case, plan.route, other_route)[0]
            route = case.route(other_route)
            braking_m = braking_m[: sum(r.start_m < turnout_m for r in case.retarders_on(route))]
        run = roll_runner(case, route, car, plan.weather, asked_m, braking_m)
        points = np.array([run.time_s, run.at_m, run.speed_mps])
        if run.stopped_at_m is not None:
            points = np.column_stack([points, [run.stopped_at_s or 0.0, run.stopped_at_m, 0.0]])
        points[0] += (behind_m + car.length_m / 2) / case.humping_speed_mps
        behind_m += car.length_m
        braked_m = _braked_m(case, route, braking_m)
        time_s, at_m, speed_mps = points
        motions.append(
            Motion(
                route.name,
                name,
                1,
                car.length_m,
                car.wheelbase_m,
                time_s,
                at_m,
                speed_mps,
                braked_m,
            )
        )
    return motions


def _braked_m(case: Case, route: Route, braking_m: Iterable[float]) -> tuple[Span, ...]:
    acting = zip(case.retarders_on(route), braking_m, strict=False)
    return tuple((r.start_m, r.end_m) for r, taken_m in acting if taken_m > _BRAKES_M)


def _parting_m(case: Case, route: str, other: str) -> tuple[float, float]:
    """The turnout at which two tracks part, and its fouling point on the other track."""
    return next(
        (fork.centre.at_m, fork.right_fouling_m if route in fork.left else fork.left_fouling_m)
        for fork in reversed(forks(case))
        if {route, other} <= {*fork.left, *fork.right}
    )


def _braking_m(case: Case, plan: BrakingPlan, runner: str) -> Iterator[float]:
    """The plan's own retarders, then the park power that it leaves, as far as that is installed."""
    is_good = runner == "good"
    planned = [use.braking_m if is_good else use.bad_runner_braking_m for use in plan.retarders]
    yield from planned
    left_m = plan.good_runner_park_power_m if is_good else plan.bad_runner_park_power_m
    left_m -= sum(
        m for m, use in zip(planned, plan.retarders, strict=True) if use.position == "park"
    )
    rest = [r.type.power_m for r in case.retarders_on(case.route(plan.route))[len(planned) :]]
    for k, power_m in enumerate(rest):
        yield float(retarder_share_m(left_m, sum(rest[k + 1 :]), power_m))


def moment_of(case: Case, interval: Constraint, motions: list[Motion]) -> Moment:
    """When the leader among `runner_motions` has just cleared an interval's element."""
    leader, at_m = motions[_ORDER.index(interval.runner or "bad")], interval.at_m or 0.0
    clear_m = at_m
    for element in route_layout(case, case.route(interval.route)).separating:
        if (element.place.subject, element.place.at_m) == (interval.subject, at_m):
            clear_m = element.occupied_m(leader.length_m, leader.wheelbase_m)[1]
    if interval.other_route:
        _turnout_m, other_m = _parting_m(case, interval.route or "", interval.other_route)
        clear_m = (other_m if leader.runner == "bad" else at_m) + leader.length_m / 2
    return Moment(float(np.interp(clear_m, leader.at_m, leader.time_s)), at_m, interval.margin)


@dataclass(frozen=True)
class TrainRun:
    """`tightest` is when the follower of the pair with the least margin comes to their switch.

    `follower` counts the cuts from 1. The margin is -inf where its leader has stopped in the way.
    """

    cuts: list[Motion]
    tightest: Moment | None
    follower: int


def train_run(case: Case, weather: str, seed: int) -> TrainRun:
    """One random train of the case's traffic, braked by the simulator's controller."""
    from optprofile_models.operation.filming import film_train
    from optprofile_models.operation.yard import build_yard, traffic_car

    if lead_count(case) > 1:
        lead = widest_lead(case)
        alone = train_run(from_lead(case, lead), weather, seed)
        named = [replace(cut, route=name_from_lead(cut.route, lead)) for cut in alone.cuts]
        return replace(alone, cuts=named)
    if (tracks := track_count(case)) < 2:
        raise InputError("tracks = 1: trains cannot be sorted into fewer than 2 tracks.")
    trains = draw_trains(case.traffic, tracks, 1, 1, np.random.default_rng(seed))
    outcomes, filmed = film_train(case, build_yard(case, (weather,)), trains)
    car, cuts = traffic_car(case), []
    for cut, cars in zip(filmed, np.diff(trains.first_car).tolist(), strict=True):
        route, length_m = case.routes[cut.route], cars * car.length_m
        base_m = length_m - car.length_m + car.wheelbase_m
        run = (cut.time_s, cut.at_m, cut.speed_mps, _braked_m(case, route, cut.braking_m))
        cuts.append(Motion(route.name, None, cars, length_m, base_m, *run))
    margins_s = np.nan_to_num(outcomes["margin_s"], nan=np.inf, posinf=np.inf, neginf=-np.inf)
    k = int(np.argmin(margins_s))
    if margins_s[k] == np.inf:
        return TrainRun(cuts, None, 0)
    follower, switches = cuts[k], route_layout(case, case.route(cuts[k].route)).switches
    at_m = switches[min(outcomes["parting"][k], len(switches) - 1)].start_m if switches else 0.0
    time_s = np.interp(at_m - follower.wheelbase_m / 2, follower.at_m, follower.time_s)
    return TrainRun(cuts, Moment(float(time_s), at_m, float(margins_s[k])), k + 1)
