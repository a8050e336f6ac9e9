"""What a case's tree says of the whole hump. A case with `routes` has none of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from optprofile_models.hump.plan import Brake
from optprofile_models.hump.retarders import RetarderType
from optprofile_models.hump.tree.clearances import lay_out
from optprofile_models.hump.tree.geometry import LaidBranch, Station

if TYPE_CHECKING:
    from optprofile_models.hump.case import Case


@dataclass(frozen=True)
class Fork:
    """A turnout. Route names run from left to right, so `left[-1]` faces `right[0]`.

    `index` counts from 0 among the switches of any route through it. Past `left_fouling_m`, a car
    on any route of `left` is clear of every route of `right`, and likewise for the right.
    """

    branch: str
    index: int
    centre: Station
    left: tuple[str, ...]
    right: tuple[str, ...]
    left_fouling_m: float
    right_fouling_m: float


@dataclass(frozen=True)
class HumpPosition:
    """A brake position that exists once, with the routes through it. `brake` is in each of them."""

    branch: str
    brake: Brake
    type: RetarderType
    routes: tuple[str, ...]

    @property
    def end_m(self) -> float:
        return self.brake.start_m + self.brake.count * self.type.length_m


@dataclass(frozen=True)
class Bundle:
    """The tracks whose last descent position is `position`.

    From `own_from_m`, a turnout's centre, they share no track with another bundle. A lone bundle
    has it from the crest.
    """

    position: HumpPosition
    routes: tuple[str, ...]
    own_from_m: float


def branches(case: Case) -> Mapping[str, LaidBranch]:
    """By name, each before those behind it. A route's name gives its sorting track.

    `station(at_m)` of that branch gives the coordinates anywhere along the route.
    """
    return lay_out(case.plan).branches if case.plan else {}


def track_line(case: Case, route: str) -> list[Station]:
    """The centre line of a route as chords, from the crest to the end of its track."""
    path = branches(case)[route].path
    return [path[0].stations[0], *(point for each in path for point in each.points()[1:])]


def routes_through(case: Case) -> dict[str, tuple[str, ...]]:
    """For each branch, the routes over it from left to right."""
    through: dict[str, tuple[str, ...]] = {}
    for name, each in reversed(list(branches(case).items())):
        turnout = each.branch.turnout
        through[name] = through[turnout.left] + through[turnout.right] if turnout else (name,)
    return through


def forks(case: Case) -> tuple[Fork, ...]:
    """Every turnout, each before those behind it."""
    if case.plan is None:
        return ()
    laid, through = lay_out(case.plan), routes_through(case)
    return tuple(
        Fork(
            name,
            len(each.path) - 1,
            each.stations[-1],
            through[turnout.left],
            through[turnout.right],
            laid.clear_of_sibling_m[turnout.left],
            laid.clear_of_sibling_m[turnout.right],
        )
        for name, each in laid.branches.items()
        if (turnout := each.branch.turnout)
    )


def hump_positions(case: Case) -> tuple[HumpPosition, ...]:
    """Every position once, each before those behind it. Skates only taken for granted are none."""
    through = routes_through(case)
    return tuple(
        HumpPosition(name, brake, case.retarder_type(brake.retarder), through[name])
        for name, each in branches(case).items()
        for brake in sorted(each.branch.brakes, key=lambda brake: brake.start_m)
    )


def bundles(case: Case) -> tuple[Bundle, ...]:
    """From left to right. Where all tracks share their last descent position, there is one."""
    descent = [each for each in hump_positions(case) if each.brake.position != "park"]
    last = {route: k for k, each in enumerate(descent) for route in each.routes}
    laid, through = branches(case), routes_through(case)
    members: dict[int, list[str]] = {}
    for route in case.routes if case.plan else ():
        members.setdefault(last[route.name], []).append(route.name)

    def own_from_m(route: str) -> float:
        path = laid[route].path
        own = (b for b in path if all(last[other] == last[route] for other in through[b.name]))
        return next(own).start_m

    return tuple(
        Bundle(descent[k], tuple(routes), max(map(own_from_m, routes)))
        for k, routes in members.items()
    )
