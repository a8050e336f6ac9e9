"""The points by which a plan is set out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from optprofile_models.hump.case import Case
from optprofile_models.hump.tree.geometry import LaidBranch
from optprofile_models.hump.tree.throat import branches, hump_positions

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
    laid = branches(case)
    marks = {name: list(_own_marks(branch)) for name, branch in laid.items()}
    for each in hump_positions(case):
        marks[each.branch] += [("position_start", each.brake.start_m), ("position_end", each.end_m)]
    for route in case.routes if laid else ():
        marks[route.name].append(("fouling_point", route.fouling_point_m))
        marks[route.name].append(("design_point", route.design_point_m))
    return tuple(
        PlanPoint(kind, name, *(round(value, 4) + 0.0 for value in laid[name].station(at_m)[:3]))
        for name, own in marks.items()
        for kind, at_m in sorted(own, key=lambda mark: mark[1])
    )


def _own_marks(branch: LaidBranch) -> Iterator[tuple[Kind, float]]:
    if branch.parent is None:
        yield "crest", 0.0
    for start, piece in branch.pieces():
        if piece.turn_deg and piece.length_m:
            yield "curve_start", start.at_m
            yield "curve_end", start.at_m + piece.length_m
        elif piece.turn_deg:
            yield "bend", start.at_m
    yield "turnout" if branch.branch.turnout else "track_end", branch.end_m
