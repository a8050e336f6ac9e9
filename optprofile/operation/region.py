"""The permissible exit speeds of the middle cut in a group of three, after Hrevtsov."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from optprofile.checks.solving import checked
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.traffic import MAX_CAR_MASS_T, MIN_CAR_MASS_T
from optprofile_models.operation.cut_group import (
    GroupCar,
    Neighbour,
    RegionLimit,
    Rolled,
    Rule,
    group_walk_s,
    is_parting,
)
from optprofile_models.operation.destinations import parting_layouts, route_across
from optprofile_models.operation.exit_region import Plane, RegionBoundary
from optprofile_models.operation.yard import fleet_car

# Hrevtsov's example: medium, heavy and medium cars, which part at the third and fifth switches.
# The masses are assumed.
MASSES_T, _SWITCHES = (50.0, 85.0, 50.0), (3, 5)


@dataclass(frozen=True, kw_only=True)
class BrakedCut:
    """A car and its braking, retarder by retarder from the crest down.

    Unless `within_limits`, no braking keeps the car's own limits, and this is the nearest.
    """

    route: str
    mass_t: float
    resistance_npkn: float
    first_exit_mps: float
    second_exit_mps: float
    braking_m: tuple[float, ...]
    within_limits: bool


@dataclass(frozen=True, kw_only=True)
class BestCut(BrakedCut):
    """`least_margin_s` is the tightest interval where the pairs part, less the time it needs."""

    least_margin_s: float
    limited_by: RegionLimit


@dataclass(frozen=True, kw_only=True)
class Region:
    """An `empty` region has no `boundaries` and no `best`, but limits in `conflict`.

    `walk_s` is the skate worker's walk, and None where no worker serves two of the cuts.
    """

    name: str
    reconstruction: bool
    route: str
    weather: str
    humping_speed_mps: float
    switches: tuple[int, int]
    skates: bool
    walk_s: float | None
    middle_mass_t: float
    ahead: BrakedCut
    behind: BrakedCut
    empty: bool
    best: BestCut | None
    conflict: tuple[RegionLimit, ...]
    boundaries: tuple[RegionBoundary, ...] = field(repr=False)


def region(
    case: Case,
    weather: str = "favourable",
    *,
    route: str | None = None,
    switches: Sequence[int] | None = None,
    masses_t: Sequence[float] = MASSES_T,
    humping_speed_mps: float | None = None,
) -> Region:
    """Find the exit speeds from the first and second positions that suit the middle cut.

    Three single cars follow each other. The one ahead rolls as fast as its own limits allow, and
    the one behind as slowly. With a plan, each of the two takes the nearest track beyond the
    turnout at which it parts from the middle one.

    Args:
        case: A hump with a second brake position. Its `rolling` says how the cars roll.
        weather: The name of one of the case's weathers.
        route: The middle car's route. By default the first.
        switches: The switches, counted from 1 at the crest, at which the first pair and the
            second pair part. By default 3 and 5, or the last that there is.
        masses_t: The gross masses of the three cars in tonnes, in the order of humping.
        humping_speed_mps: The humping speed in m/s, in place of the case's.

    Returns:
        The boundaries of the region in m/s, each with its limit, and the best point. An empty
        region names the limits in conflict.

    Example:
        >>> import optprofile
        >>> found = optprofile.region(optprofile.load_case("large-32"), switches=(3, 5))
        >>> found.empty, found.best.first_exit_mps > found.best.second_exit_mps
        (False, True)
    """
    case = checked(case)
    if humping_speed_mps is not None:
        case = case.replace(humping_speed_mps=humping_speed_mps)
    way = case.route(route)
    parting, runners, layouts = (
        _parting(way, switches),
        _runners(case, masses_t),
        parting_layouts(case),
    )
    before, after = (route_across(case, way.name, number - 1) for number in parting)
    first, middle, third = (
        GroupCar(case, layouts[name], weather, runner)
        for name, runner in zip((before, way.name, after), runners, strict=True)
    )
    ahead, ahead_is_within = Plane(first, first.own_rules()).extreme(fast=True)
    behind, behind_is_within = Plane(third, third.own_rules()).extreme(fast=False)
    intervals = middle.interval_rules(
        Neighbour(first, ahead, parting[0] - 1), Neighbour(third, behind, parting[1] - 1)
    )
    plane = Plane(middle, [*middle.own_rules(), *intervals])
    spans = plane.spans()
    has_skates = layouts[way.name].skates is not None
    return Region(
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        route=way.name,
        weather=weather,
        humping_speed_mps=case.humping_speed_mps,
        switches=parting,
        skates=has_skates,
        walk_s=group_walk_s(case) if has_skates else None,
        middle_mass_t=runners[1].mass_t,
        ahead=_cut(runners[0], first, ahead, ahead_is_within),
        behind=_cut(runners[2], third, behind, behind_is_within),
        empty=not spans,
        best=_best(runners[1], middle, plane.best(spans), intervals) if spans else None,
        conflict=() if spans else tuple(plane.conflict()),
        boundaries=tuple(
            edge for part, span in enumerate(spans, 1) for edge in plane.boundaries(span, part)
        ),
    )


def _parting(route: Route, switches: Sequence[int] | None) -> tuple[int, int]:
    if all(brake.position != "second" for brake in route.brakes):
        problem = Message(
            "Route {0!r} has no second brake position, so a cut has one exit speed and no "
            "region of two. `check` gives its braking.",
            route.name,
        )
        raise InputError(problem)
    count = len(route.facing_switches)
    if not count:
        raise InputError(Message("Route {0!r} has no switch at which cuts could part.", route.name))
    numbers = [min(number, count) for number in _SWITCHES] if switches is None else list(switches)
    if len(numbers) != 2 or any(number not in range(1, count + 1) for number in numbers):
        problem = Message(
            "The switches must be two whole numbers from 1 to {0}, such as 1,{1}: where the "
            "first pair parts, and where the second does. They are {2}.",
            count,
            count,
            numbers,
        )
        raise InputError(problem)
    return int(numbers[0]), int(numbers[1])


def _runners(case: Case, masses_t: Sequence[float]) -> list[Runner]:
    """Cars of the good runner's size, each with the mean resistance of its weight class."""
    if len(masses_t) != 3 or not all(MIN_CAR_MASS_T <= t <= MAX_CAR_MASS_T for t in masses_t):
        problem = Message(
            "The masses must be three numbers from {0:g} to {1:g} t, such as 50,85,50. They "
            "are {2}.",
            MIN_CAR_MASS_T,
            MAX_CAR_MASS_T,
            list(masses_t),
        )
        raise InputError(problem)
    fleet = case.traffic.fleet
    classes = (next((c for c in fleet if t <= c.max_mass_t), fleet[-1]) for t in masses_t)
    return [
        fleet_car(case, mass_t=float(t), basic_resistance_npkn=found.resistance_npkn)
        for t, found in zip(masses_t, classes, strict=True)
    ]


def _cut(runner: Runner, car: GroupCar, run: Rolled, within_limits: bool) -> BrakedCut:
    return BrakedCut(
        route=car.route,
        mass_t=runner.mass_t,
        resistance_npkn=runner.basic_resistance_npkn,
        first_exit_mps=car.exit_mps(run, "first"),
        second_exit_mps=car.exit_mps(run, "second"),
        braking_m=tuple(run.braking_m.tolist()),
        within_limits=within_limits,
    )


def _best(runner: Runner, car: GroupCar, run: Rolled, intervals: Sequence[Rule]) -> BestCut:
    parting = (rule for rule in intervals if is_parting(rule.limit))
    tightest = min(parting, key=lambda rule: rule.margin(run))
    return BestCut(
        **vars(_cut(runner, car, run, True)),
        least_margin_s=tightest.margin(run),
        limited_by=tightest.limit,
    )
