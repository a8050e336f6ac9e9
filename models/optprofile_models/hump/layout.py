"""Where a route's retarders and separating elements are, and what each allows.

The programme, the simulator, the exit-speed region and the costs all read this one description.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from math import ceil
from typing import Any, Literal

import numpy as np

from optprofile_models.compiled import formula
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import MAX_FEATURES, Position, Retarder, Route, Turn
from optprofile_models.hump.tree.throat import forks
from optprofile_models.memory import once_for_each

# A need this little above some power is floating point, not a reason for another retarder.
_POWER_SLACK_M = 1e-6


@dataclass(frozen=True)
class Place:
    """What a constraint is about. `number` counts from 1: along the route, or within `position`."""

    subject: Literal["switch", "retarder", "fouling_point", "park", "skate"]
    at_m: float
    position: Position | None = None
    number: int | None = None


def retarder_place(retarder: Retarder) -> Place:
    return Place("retarder", round(retarder.start_m, 6), retarder.position, retarder.number)


@dataclass(frozen=True)
class SeparatingElement:
    """A stretch that must lie free for `needed_s` between two cuts.

    Only the parting switch is thrown between two cuts, but they share every retarder before it.
    `partings` are the switches, counted from 0, at which a pair that needs this element parts.
    """

    place: Place
    start_m: float
    end_m: float
    needed_s: float
    partings: range

    @property
    def counts_the_body(self) -> bool:
        """A car fouls its neighbour with its body. Everything else feels only the wheels."""
        return self.place.subject == "fouling_point"

    def occupied_m(self, length_m: float, wheelbase_m: float) -> tuple[float, float]:
        """Where a cut's middle is as it reaches the element, and as it has left it."""
        reach_m = cut_reach_m(self.counts_the_body, length_m, wheelbase_m)
        return self.start_m - reach_m, self.end_m + reach_m


@formula
def cut_reach_m(counts_the_body: bool, length_m: float, wheelbase_m: float) -> float:
    """How far a cut reaches from its middle, as a separating element feels it."""
    return (length_m if counts_the_body else wheelbase_m) / 2


@dataclass(frozen=True)
class EntryLimit:
    """The greatest speed onto a retarder. `index` is its place in `RouteLayout.retarders`."""

    place: Place
    index: int
    start_m: float
    limit_mps: float


@dataclass(frozen=True)
class BrakePosition:
    """Retarders of one type, end to end. Skates behind park retarders are a position of their own.

    `first` is the first retarder's place in `RouteLayout.retarders`.
    """

    position: Position
    first: int
    retarders: tuple[Retarder, ...]

    @property
    def start_m(self) -> float:
        return self.retarders[0].start_m

    @property
    def end_m(self) -> float:
        return self.retarders[-1].end_m

    @property
    def each_m(self) -> float:
        return self.retarders[0].type.power_m

    @property
    def power_m(self) -> float:
        return len(self.retarders) * self.each_m

    @property
    def is_skate(self) -> bool:
        return self.retarders[0].is_skate


@formula
def retarder_share_m(position_m: Any, behind_m: Any, power_m: Any) -> Any:
    """What one retarder takes of a position's braking, with `behind_m` of power after it.

    The last retarder is used first, which keeps the cut fast for longest. Serves arrays too.
    """
    return np.minimum(np.maximum(position_m - behind_m, 0.0), power_m)


def retarders_for(need_m: float, each_m: float) -> int:
    return max(0, ceil((need_m - _POWER_SLACK_M) / each_m))


@dataclass(frozen=True)
class RouteLayout:
    """Everything is in order from the crest down. `switches` are the facing ones."""

    route: Route
    switches: tuple[Turn, ...]
    retarders: tuple[Retarder, ...]
    positions: tuple[BrakePosition, ...]
    separating: tuple[SeparatingElement, ...]
    entry_limits: tuple[EntryLimit, ...]
    # The share of its power that a retarder is sure to keep, under the case's margins.
    unworn: float = 1.0

    @cached_property
    def descent(self) -> tuple[BrakePosition, ...]:
        return tuple(each for each in self.positions if each.position != "park")

    @cached_property
    def park(self) -> tuple[BrakePosition, ...]:
        """Retarders, skates, or retarders and then skates."""
        return tuple(each for each in self.positions if each.position == "park")

    @property
    def skates(self) -> BrakePosition | None:
        return self.park[-1] if self.park[-1].is_skate else None

    @property
    def descent_power_m(self) -> float:
        return sum(each.power_m for each in self.descent)

    @property
    def park_retarders(self) -> int:
        """How many of the park position's own type are installed."""
        return len(self.park[0].retarders)

    @property
    def park_power_m(self) -> float:
        """What is installed, skates included."""
        return sum(each.power_m for each in self.park)

    @property
    def park_held_m(self) -> float:
        """What that holds when it is worn."""
        return self.park_power_with_m(self.park_retarders)

    def park_power_with_m(self, retarders: int) -> float:
        """What the park position would hold with this many of its own type, when worn."""
        own, *skates = self.park
        return self.unworn * (retarders * own.each_m + sum(each.power_m for each in skates))

    def park_end_m(self, retarders: int | None = None) -> float:
        """Where it ends as installed, or with this many retarders. Skates behind them stay."""
        own, *skates = self.park
        if retarders is None or skates:
            return self.park[-1].end_m
        return own.start_m + retarders * own.retarders[0].type.length_m

    def park_holds(self, need_m: float, retarders: int | None = None) -> bool:
        """The one test of park power: as installed, or with this many retarders."""
        count = self.park_retarders if retarders is None else retarders
        return need_m <= self.park_power_with_m(count) + _POWER_SLACK_M


def route_layout(case: Case, route: Route) -> RouteLayout:
    retarders = case.retarders_on(route)
    switches = route.facing_switches
    rows = (tuple(row) for _, row in groupby(retarders, key=lambda r: (r.position, r.is_skate)))
    positions = tuple(BrakePosition(r[0].position, retarders.index(r[0]), r) for r in rows)
    separating = _separating(route, switches, retarders, case.limits.interval_reserve_s)
    return RouteLayout(
        route,
        switches,
        retarders,
        positions,
        tuple(sorted(separating, key=lambda element: element.start_m)),
        tuple(_entry_limits(positions)),
        1.0 - (case.margins.retarder_wear if case.margins else 0.0),
    )


@once_for_each
def route_layouts(case: Case) -> Mapping[str, RouteLayout]:
    """By route name."""
    return {route.name: route_layout(case, route) for route in case.routes}


@dataclass(frozen=True)
class Parting:
    """A turnout of a plan, as one route through it sees it. The nearest of `others` comes first.

    Its `fouling` element starts where a follower on one of the others would foul this route, and
    ends where a leader on this route is clear. Each chainage is along that cut's own route.
    """

    turnout_m: float
    fouling: SeparatingElement
    others: tuple[str, ...]


def weakest_park_m(layouts: Mapping[str, RouteLayout], retarders: int) -> float:
    """What every route's park position would hold with this many retarders, and its skates."""
    return min(layout.park_power_with_m(retarders) for layout in layouts.values())


def partings(case: Case) -> dict[str, list[Parting]]:
    """By route. A case without a plan has none."""
    found: dict[str, list[Parting]] = {route.name: [] for route in case.routes}
    for fork in forks(case):
        left, right = (fork.left[::-1], fork.left_fouling_m), (fork.right, fork.right_fouling_m)
        for (routes, own_m), (others, other_m) in ((left, right), (right, left)):
            place, switch = (
                Place("fouling_point", round(own_m, 6)),
                range(fork.index, fork.index + 1),
            )
            fouling = SeparatingElement(
                place, other_m, own_m, case.limits.interval_reserve_s, switch
            )
            for name in routes:
                found[name].append(Parting(fork.centre.at_m, fouling, others))
    return found


def _separating(
    route: Route, switches: tuple[Turn, ...], retarders: tuple[Retarder, ...], reserve_s: float
) -> Iterator[SeparatingElement]:
    for k, switch in enumerate(switches):
        place = Place("switch", switch.start_m, number=k + 1)
        yield SeparatingElement(place, switch.start_m, switch.end_m, reserve_s, range(k, k + 1))
    for r in retarders:
        if r.on_descent:
            later = range(sum(switch.start_m <= r.start_m for switch in switches), MAX_FEATURES)
            needed_s = r.type.switching_time_s
            yield SeparatingElement(retarder_place(r), r.start_m, r.end_m, needed_s, later)
    # A route knows its last fouling point alone, which belongs to its last switch.
    last, at_m = max(len(switches) - 1, 0), route.fouling_point_m
    place = Place("fouling_point", at_m)
    yield SeparatingElement(place, at_m, at_m, reserve_s, range(last, last + 1))


def _entry_limits(positions: tuple[BrakePosition, ...]) -> Iterator[EntryLimit]:
    """Each retarder of the descent has its limit. A park position has one, at its start."""
    for each in positions:
        for k, r in enumerate(each.retarders[: 1 if each.position == "park" else None]):
            place = retarder_place(r)
            if not r.on_descent:
                place = Place("skate" if r.is_skate else "park", place.at_m, "park")
            yield EntryLimit(place, each.first + k, r.start_m, r.type.max_entry_mps)
