"""What a case's tree says of the whole hump. A case with `routes` has none of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from optprofile_models.hump.description import Hump
from optprofile_models.hump.plan import Brake
from optprofile_models.hump.retarders import RetarderType
from optprofile_models.hump.tree.clearances import lay_out
from optprofile_models.hump.tree.geometry import LaidBranch, Station, tracks_behind
from optprofile_models.hump.tree.junctions import network
from optprofile_models.hump.tree.leads import LeadTree, lead_trees


@dataclass(frozen=True)
class Fork:
    """A turnout. Route names run from left to right, so `left[-1]` faces `right[0]`.

    `index` counts from 0 among the facing switches of any route through it. Past `left_fouling_m`,
    a car on any route of `left` is clear of every route of `right`, and likewise for the right.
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
    """A brake position that exists once, on one of the `built_branches`.

    For each route through it, `shifts_m` is what that route's chainage adds to the branch's.
    """

    branch: str
    brake: Brake
    type: RetarderType
    shifts_m: Mapping[str, float]

    @property
    def routes(self) -> tuple[str, ...]:
        return tuple(self.shifts_m)

    @property
    def end_m(self) -> float:
        return self.brake.start_m + self.brake.count * self.type.length_m


@dataclass(frozen=True)
class Bundle:
    """The routes whose last descent position is `position`.

    From `own_from_m`, a turnout's centre, they share no track with another bundle. A lone bundle
    has it from the crest.
    """

    position: HumpPosition
    routes: tuple[str, ...]
    own_from_m: float


def _trees(case: Hump) -> tuple[LeadTree, ...]:
    return lead_trees(case.plan) if case.plan else ()


def lead_count(case: Hump) -> int:
    return len(_trees(case)) or 1


def branches(case: Hump) -> Mapping[str, LaidBranch]:
    """As cars run over them: lead by lead, each before those behind it, and by name.

    A route's name gives its sorting track, and `station(at_m)` of that branch gives the
    coordinates anywhere along the route.
    """
    return {name: b for t in _trees(case) for name, b in lay_out(t.plan).branches.items()}


def built_branches(case: Hump) -> Mapping[str, LaidBranch]:
    """As the plan states them: each once, however many leads reach it."""
    return network(case.plan).branches if case.plan else {}


def routes_of_tracks(case: Hump) -> dict[str, tuple[str, ...]]:
    """For each sorting track from left to right, its routes: one from each lead that reaches it.

    Without a plan, each route is a track.
    """
    if case.plan is None:
        return {route.name: (route.name,) for route in case.routes}
    order, routes = list[str](), dict[str, tuple[str, ...]]()
    for tree in _trees(case):
        own = {tree.parts[each.name][-1].name: each.name for each in lay_out(tree.plan).tracks}
        place = next((order.index(track) for track in own if track in routes), len(order))
        for track, route in own.items():
            if track not in routes:
                order.insert(place, track)
            place = order.index(track) + 1
            routes[track] = (*routes.get(track, ()), route)
    return {track: routes[track] for track in order}


def track_of_route(case: Hump) -> dict[str, str]:
    return {route: track for track, own in routes_of_tracks(case).items() for route in own}


def worst_routes(case: Hump, badness: Mapping[str, Any]) -> dict[str, str]:
    """For each sorting track, the worst of its routes in `badness`. A tie goes to the first."""
    judged = {t: [r for r in own if r in badness] for t, own in routes_of_tracks(case).items()}
    return {track: max(own, key=badness.__getitem__) for track, own in judged.items() if own}


def tracks_per_route(case: Hump, tracks: int) -> dict[str, int]:
    """The sorting tracks that each route stands for: equal shares, whatever the routes' order.

    Where several leads reach a track, the first one's route stands for it.
    """
    names = sorted(routes[0] for routes in routes_of_tracks(case).values())
    each, left = divmod(tracks, len(names))
    shares = {name: each + (place < left) for place, name in enumerate(names)}
    return {route.name: shares.get(route.name, 0) for route in case.routes}


def lead_of_route(case: Hump) -> dict[str, int]:
    """Counted from 1. It is empty for a case with one lead."""
    trees = _trees(case) if lead_count(case) > 1 else ()
    return {each.name: tree.number for tree in trees for each in lay_out(tree.plan).tracks}


def track_line(case: Hump, route: str) -> list[Station]:
    """The centre line of a route as chords, from the crest to the end of its track."""
    path = branches(case)[route].path
    return [path[0].stations[0], *(point for each in path for point in each.points()[1:])]


def forks(case: Hump) -> tuple[Fork, ...]:
    """Lead by lead, every facing turnout that it reaches, each before those behind it."""
    through = tracks_behind(branches(case))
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
        for laid in (lay_out(tree.plan) for tree in _trees(case))
        for name, each in laid.branches.items()
        if (turnout := each.branch.turnout)
    )


def hump_positions(case: Hump) -> tuple[HumpPosition, ...]:
    """Every position once, branch by branch. Skates only taken for granted are none."""
    through, shifts_m = tracks_behind(branches(case)), dict[tuple[str, int], dict[str, float]]()
    for name, parts in (pair for tree in _trees(case) for pair in tree.parts.items()):
        for part in parts:
            for k in part.brakes:
                own = dict.fromkeys(through[name], part.shift_m)
                shifts_m.setdefault((part.name, k), {}).update(own)
    return tuple(
        HumpPosition(name, brake, case.retarder_type(brake.retarder), shifts_m[name, k])
        for name, each in built_branches(case).items()
        for k, brake in sorted(enumerate(each.branch.brakes), key=lambda pair: pair[1].start_m)
    )


def bundles(case: Hump) -> tuple[Bundle, ...]:
    """From left to right. Where all tracks share their last descent position, there is one.

    A track is in one bundle, so positions that are its last from different leads share it.
    """
    descent = [each for each in hump_positions(case) if each.brake.position != "park"]
    in_order = sorted(enumerate(descent), key=lambda pair: pair[1].brake.position)
    last = {route: k for k, each in in_order for route in each.routes}
    tracks = list(routes_of_tracks(case).values()) if case.plan else []
    for routes in tracks:
        if len(same := {last[route] for route in routes}) > 1:
            last = {route: min(same) if k in same else k for route, k in last.items()}
    members: dict[int, list[str]] = {}
    for routes in tracks:
        members.setdefault(last[routes[0]], []).extend(routes)
    laid = branches(case)
    through = tracks_behind(laid)

    def own_from_m(route: str) -> float:
        path = laid[route].path
        own = (b for b in path if all(last[other] == last[route] for other in through[b.name]))
        return next(own).start_m

    return tuple(
        Bundle(descent[k], tuple(routes), max(map(own_from_m, routes)))
        for k, routes in members.items()
    )
