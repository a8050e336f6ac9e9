"""The retarders of a whole hump, from the few routes that a case describes."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from optprofile_models.errors import CaseError, Fault
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.layout import BrakePosition, RouteLayout, route_layouts
from optprofile_models.hump.plan import Position
from optprofile_models.hump.retarders import SKATE, RetarderType

TRACKS_MISSING = Fault("tracks", "is missing. Give the number of sorting tracks.")


@dataclass(frozen=True)
class Equipment:
    """`on_route` retarders of one type at each of `places` such positions: `count` in all.

    `share_of_cuts` of all cuts pass such a position. It is below 1 where park positions differ.
    """

    position: Position
    retarder: str
    power_m: float
    on_route: int
    places: int
    count: int
    share_of_cuts: float = 1.0


def hump_equipment(case: Case, at_park: Mapping[str, int] | None = None) -> tuple[Equipment, ...]:
    """Every retarder of the hump. `at_park` replaces each route's count of park retarders."""
    tracks = route_tracks(case)
    all_tracks = sum(tracks.values())

    def row(position: Position, kind: RetarderType, each: int, places: int) -> Equipment:
        share = places / all_tracks if position == "park" else 1.0
        return Equipment(position, kind.name, kind.power_m, each, places, each * places, share)

    rows = [
        row(each.position, _type(each), len(each.retarders), _places(case, each, all_tracks))
        for each in _costed_descent(case)
    ]
    parks = Counter[tuple[RetarderType, int]]()
    for name, layout in route_layouts(case).items():
        for each in _costed_park(case, layout):
            count = at_park[name] if at_park and not each.is_skate else len(each.retarders)
            parks[_type(each), count] += tracks[name]
    return (*rows, *(row("park", *park, places) for park, places in parks.items()))


def route_tracks(case: Case) -> dict[str, int]:
    """The sorting tracks that each route stands for: equal shares, whatever the routes' order."""
    if case.tracks is None:
        raise CaseError([TRACKS_MISSING])
    each, left = divmod(case.tracks, len(case.routes))
    names = sorted(route.name for route in case.routes)
    return {name: each + (place < left) for place, name in enumerate(names)}


def needed_at_park(case: Case, needs_m: Mapping[str, float]) -> dict[str, int]:
    """The park retarders that each route needs.

    A case's routes are only samples of its tracks, so routes with the same type get the count of
    the neediest. A park position with skates stays as it is.
    """
    layouts = route_layouts(case)
    sized = {name: _type(each.park[0]) for name, each in layouts.items() if not each.skates}
    counts = {name: len(layout.park[0].retarders) for name, layout in layouts.items()}
    for name, kind in sized.items():
        alike = (other for other in sized if sized[other] == kind)
        counts[name] = max(layouts[other].park_retarders_for(needs_m[other]) for other in alike)
    return counts


def costed_types(case: Case) -> list[str]:
    parks = (each for layout in route_layouts(case).values() for each in _costed_park(case, layout))
    return list(dict.fromkeys(_type(each).name for each in (*_costed_descent(case), *parks)))


def _type(position: BrakePosition) -> RetarderType:
    return position.retarders[0].type


def _costed_descent(case: Case) -> Iterator[BrakePosition]:
    """Routes share the descent, so each position is that of the route with the most power there."""
    positions = [each for layout in route_layouts(case).values() for each in layout.descent]
    for name in ("first", "second"):
        if found := [each for each in positions if each.position == name]:
            yield max(found, key=lambda each: (each.power_m, _type(each).name))


def _costed_park(case: Case, layout: RouteLayout) -> tuple[BrakePosition, ...]:
    """Skates that are only assumed are costed only if the case has prices for them."""
    is_priced = case.economics and case.economics.has_costs_of(SKATE)
    return layout.park if layout.route.has_park_position or is_priced else ()


def _places(case: Case, position: BrakePosition, tracks: int) -> int:
    """Each switch ahead of a position doubles the ways that need one, unless the case says."""
    section = case.economics or Economics()
    given = section.first_positions if position.position == "first" else section.second_positions
    switches_ahead = max(
        sum(switch.start_m < each.start_m for switch in layout.switches)
        for layout in route_layouts(case).values()
        for each in layout.descent
        if each.position == position.position
    )
    return given or min(1 << switches_ahead, tracks)
