"""The retarders of a whole hump, from the few routes that a case describes."""

from collections.abc import Iterator
from dataclasses import dataclass

from optprofile_models.errors import CaseError, Fault
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.plan import Brake, Position, Route
from optprofile_models.hump.skate_zone import park_skate

TRACKS_MISSING = Fault("tracks", "is missing. Give the number of sorting tracks.")


@dataclass(frozen=True)
class Equipment:
    """`on_route` retarders of one type at each of `places` such positions: `count` in all."""

    position: Position
    retarder: str
    power_m: float
    on_route: int
    places: int
    count: int


def hump_equipment(case: Case, park_retarders: int) -> tuple[Equipment, ...]:
    """Every retarder of the hump, with `park_retarders` on each track.

    Where routes differ, each position is equipped like the route that is strongest there. A park
    position with skates is taken as the case has it.
    """
    if case.tracks is None:
        raise CaseError([TRACKS_MISSING])
    rows = []
    for route, brake in equipped_brakes(case):
        kind, on_route, places = case.retarder_type(brake.retarder), brake.count, case.tracks
        if brake.position != "park":
            places = _descent_places(case, brake.position, case.tracks)
        elif not park_skate(case.retarders_on(route)):
            on_route = park_retarders
        rows.append(
            Equipment(brake.position, kind.name, kind.power_m, on_route, places, on_route * places)
        )
    return tuple(rows)


def equipped_brakes(case: Case) -> Iterator[tuple[Route, Brake]]:
    """For each position, the brakes of the route that has the most power there."""
    positions: tuple[Position, ...] = ("first", "second", "park")
    for position in positions:
        powers_m = [installed_power_m(case, route, position) for route in case.routes]
        route = case.routes[powers_m.index(max(powers_m))]
        yield from ((route, brake) for brake in route.brakes if brake.position == position)


def installed_power_m(case: Case, route: Route, position: Position) -> float:
    return sum(r.type.power_m for r in case.retarders_on(route) if r.position == position)


def _descent_places(case: Case, position: Position, tracks: int) -> int:
    """Each switch ahead of a position doubles the ways that need one, unless the case says."""
    section = case.economics or Economics()
    given = section.first_positions if position == "first" else section.second_positions
    switches_ahead = max(
        sum(switch.start_m < brake.start_m for switch in route.switches)
        for route in case.routes
        for brake in route.brakes
        if brake.position == position
    )
    return given or min(1 << switches_ahead, tracks)
