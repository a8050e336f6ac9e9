"""The points by which a plan is set out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from optprofile_models.hump.case import Case
from optprofile_models.hump.tree.geometry import LaidBranch
from optprofile_models.hump.tree.junctions import network
from optprofile_models.hump.tree.throat import (
    branches,
    built_branches,
    hump_positions,
    routes_of_tracks,
)

Kind = Literal[
    "crest",
    "turnout",
    "curve_start",
    "curve_end",
    "bend",
    "position_start",
    "position_end",
    "fouling_point",
    "design_point",
    "track_end",
]


@dataclass(frozen=True)
class PlanPoint:
    """A point on a centre line, in the drawing's coordinates. A turnout's is its centre."""

    kind: Kind
    branch: str
    at_m: float
    x_m: float
    y_m: float


def plan_points(case: Case) -> tuple[PlanPoint, ...]:
    """Branch by branch, downhill. A case with `routes` has none."""
    laid = built_branches(case)
    marks = {name: list(_own_marks(branch)) for name, branch in laid.items()}
    for junction in network(case.plan).junctions.values() if case.plan else ():
        same = [(kind, junction.centre.at_m) for kind in ("bend", "turnout")]
        kept = [mark for mark in marks[junction.joined] if mark not in same]
        marks[junction.joined] = [*kept, ("turnout", junction.centre.at_m)]
    for each in hump_positions(case):
        marks[each.branch] += [("position_start", each.brake.start_m), ("position_end", each.end_m)]
    for track, routes in routes_of_tracks(case).items() if laid else ():
        # Any lead's route gives the same places, once it is in the track's own chainage.
        route, shift_m = case.route(routes[0]), branches(case)[routes[0]].end_m - laid[track].end_m
        marks[track].append(("fouling_point", route.fouling_point_m - shift_m))
        marks[track].append(("design_point", route.design_point_m - shift_m))
    return tuple(
        PlanPoint(kind, name, *(round(value, 4) + 0.0 for value in laid[name].station(at_m)[:3]))
        for name, own in marks.items()
        for kind, at_m in sorted(own, key=lambda mark: mark[1])
    )


def _own_marks(branch: LaidBranch) -> Iterator[tuple[Kind, float]]:
    if branch.parent is None:
        yield "crest", 0.0
    for start, piece in branch.pieces():
        if piece.trailing:
            yield "turnout", start.at_m
        elif piece.turn_deg and piece.length_m:
            yield "curve_start", start.at_m
            yield "curve_end", start.at_m + piece.length_m
        elif piece.turn_deg:
            yield "bend", start.at_m
    if branch.branch.joins is None:
        yield "turnout" if branch.branch.turnout else "track_end", branch.end_m
