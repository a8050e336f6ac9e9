"""Brake positions as they are edited on the plan. Each edit gives a checked case."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from optprofile.web.profile_fit import lengthened
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Brake, Route
from optprofile_models.hump.retarders import SKATE
from optprofile_models.hump.tree import throat


@dataclass(frozen=True)
class Place:
    """A position that is built once, on the branch or the sample routes named in `holders`.

    `brake` has its holder's chainage. Skates that the case only takes for granted are in none yet.
    """

    brake: Brake
    holders: tuple[str, ...]
    routes: tuple[str, ...]


def brakes_on(case: Case, route: Route) -> list[Brake]:
    """From the crest down, with the skates of a route that has no park position."""
    brakes = sorted(route.brakes, key=lambda brake: brake.start_m)
    if not route.has_park_position:
        start_m = round(case.retarders_on(route)[-1].start_m, 3)
        brakes.append(Brake(position="park", start_m=start_m, retarder=SKATE, count=1))
    return brakes


def place_of(case: Case, route: str, index: int) -> Place:
    return _places(case)[route, index]


def alike(case: Case, place: Place) -> list[Place]:
    """That position on every track. A skate behind park retarders is a position apart."""
    places = _places(case)
    route, index = next(key for key, each in places.items() if each == place)

    def rank(route: str, index: int) -> tuple[str, int]:
        position = places[route, index].brake.position
        return position, sum(places[route, k].brake.position == position for k in range(index))

    wanted = rank(route, index)
    return list(dict.fromkeys(each for key, each in places.items() if rank(*key) == wanted))


def _places(case: Case) -> dict[tuple[str, int], Place]:
    own = {(r.name, k): b for r in case.routes for k, b in enumerate(brakes_on(case, r))}
    if case.plan is None:
        # Sample routes that state the same position on the descent share it.
        shared = {
            key: tuple(name for (name, _k), other in own.items() if other == brake)
            if brake.position != "park"
            else key[:1]
            for key, brake in own.items()
        }
        return {key: Place(own[key], names, names) for key, names in shared.items()}
    built = {
        (route, each.brake.position, round(each.brake.start_m + shift_m, 2)): each
        for each in throat.hump_positions(case)
        for route, shift_m in each.shifts_m.items()
    }
    places, tracks = {}, throat.track_of_route(case)
    for (route, k), brake in own.items():
        if brake in case.route(route).brakes:
            near = (key for key in built if key[:2] == (route, brake.position))
            found = built[min(near, key=lambda key: abs(key[2] - brake.start_m))]
            places[route, k] = Place(found.brake, (found.branch,), found.routes)
            continue
        track = tracks[route]
        routes = throat.routes_of_tracks(case)[track]
        shift_m = throat.built_branches(case)[track].end_m - throat.branches(case)[routes[0]].end_m
        skates = brakes_on(case, case.route(routes[0]))[-1]
        skates = skates.replace(start_m=round(skates.start_m + shift_m, 3))
        places[route, k] = Place(skates, (track,), routes)
    return places


def changed(
    case: Case, places: Sequence[Place], along_m: float = 0.0, **values: Any
) -> tuple[Case, list[str]]:
    """Each moved `along_m` and given these `values`, with what that did to the profile."""
    data = case.to_data()
    holders = {
        row["name"]: row for row in (data["plan"]["branches"] if case.plan else data["routes"])
    }
    for place in places:
        old = place.brake.to_data()
        new = old | values | {"start_m": round(place.brake.start_m + along_m, 6)}
        for name in place.holders:
            brakes = holders[name].setdefault("brakes", [])
            if old in brakes:
                brakes[brakes.index(old)] = new
            else:
                brakes.append(new)
    if values and len(places) == len(alike(case, places[0])):
        # What was assumed for a map is now the user's own.
        origins = data.get("provenance", {}).get("values", [])
        field = f"plan.positions.{places[0].brake.position}"
        origins[:] = [row for row in origins if row["field"] != field]
    return lengthened(data)
