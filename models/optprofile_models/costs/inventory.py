"""The retarders of a whole hump: those of its plan, or an estimate from its few routes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, get_args

from optprofile_models.errors import CaseError, Fault
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.layout import BrakePosition, RouteLayout, route_layouts
from optprofile_models.hump.plan import Position
from optprofile_models.hump.retarders import SKATE, RetarderType
from optprofile_models.hump.tree.throat import hump_positions, tracks_per_route

TRACKS_MISSING = Fault("tracks", "is missing. Give the number of sorting tracks.")


@dataclass(frozen=True)
class Equipment:
    """`on_route` retarders of one type at each of `places` such positions: `count` in all.

    `share_of_cuts` of all cuts pass such a position. It is below 1 where such positions differ.
    """

    position: Position
    retarder: str
    power_m: float
    on_route: int
    places: int
    count: int
    share_of_cuts: float = 1.0


class _Standing(NamedTuple):
    """`places` positions that are alike, on the way to `tracks` sorting tracks."""

    position: Position
    type: RetarderType
    on_route: int
    places: int
    tracks: float


def hump_equipment(case: Case, at_park: Mapping[str, int] | None = None) -> tuple[Equipment, ...]:
    """Every retarder of the hump. `at_park` replaces each route's count of park retarders."""
    all_tracks = sum(route_tracks(case).values())
    alike: dict[tuple[Position, RetarderType, int], list[_Standing]] = {}
    for each in _standing(case, at_park or {}, all_tracks):
        alike.setdefault(each[:3], []).append(each)
    rows = (
        Equipment(position, kind.name, kind.power_m, count, places, count * places, share)
        for (position, kind, count), group in alike.items()
        for places in [sum(each.places for each in group)]
        for share in [sum(each.tracks for each in group) / all_tracks]
    )
    return tuple(sorted(rows, key=lambda row: get_args(Position).index(row.position)))


def _standing(case: Case, at_park: Mapping[str, int], all_tracks: int) -> Iterator[_Standing]:
    for real in hump_positions(case):
        position, count = real.brake.position, real.brake.count
        if position == "park" and real.type.name != SKATE:
            count = max(at_park.get(name, count) for name in real.routes)
        # Each route is taken to carry as many cuts as any other, from whichever lead.
        yield _Standing(
            position, real.type, count, 1, len(real.routes) * all_tracks / len(case.routes)
        )
    for each in () if case.plan else _costed_descent(case):
        places = _places(case, each, all_tracks)
        yield _Standing(each.position, _type(each), len(each.retarders), places, all_tracks)
    tracks = route_tracks(case) if case.tracks else {}
    for name, layout in route_layouts(case).items():
        is_counted = case.plan and (layout.route.has_park_position or not tracks[name])
        for each in () if is_counted else _costed_park(case, layout):
            own = len(each.retarders)
            count = own if each.is_skate else at_park.get(name, own)
            yield _Standing("park", _type(each), count, tracks.get(name, 1), tracks.get(name, 1))


def route_tracks(case: Case) -> dict[str, int]:
    """`tracks_per_route` for a case that must state its tracks."""
    if case.tracks is None:
        raise CaseError([TRACKS_MISSING])
    return tracks_per_route(case, case.tracks)


def needed_at_park(case: Case, needed: Mapping[str, int]) -> dict[str, int]:
    """The park retarders to build on each route, from those that each needs.

    With a plan each position is sized for its own tracks. A case's `routes` are only samples, so
    those with the same type get the count of the neediest. A position with skates stays as it is.
    """
    layouts = route_layouts(case)
    sized = {name: _type(each.park[0]) for name, each in layouts.items() if not each.skates}
    counts = {name: len(layout.park[0].retarders) for name, layout in layouts.items()}
    groups = [[name for name in sized if sized[name] == kind] for kind in set(sized.values())]
    if case.plan:
        parks = (each for each in hump_positions(case) if each.brake.position == "park")
        groups = [list(each.routes) for each in parks if sized.keys() >= set(each.routes)]
    for names in groups:
        most = max(needed[name] for name in names)
        counts |= dict.fromkeys(names, most)
    return counts


def costed_types(case: Case) -> list[str]:
    return list(dict.fromkeys(each.type.name for each in _standing(case, {}, case.tracks or 1)))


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
