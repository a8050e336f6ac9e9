"""How near the branches of a plan come to each other: fouling points, and crossings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, cos, radians, sin
from typing import Any

from optprofile_models.errors import CaseError, Fault
from optprofile_models.hump.field_faults import at_most
from optprofile_models.hump.tree.branches import Plan
from optprofile_models.hump.tree.geometry import LaidBranch, Station, laid_branches, where

_STEP_M = 1.0
_SAME_POINT_M = 1e-3
# How far behind a turnout its branches are told apart.
_PARTED_M = 5.0


@dataclass(frozen=True)
class Clash(Fault):
    """A fault that has a place in the drawing."""

    x_m: float = 0.0
    y_m: float = 0.0


@dataclass(frozen=True)
class LaidPlan:
    """`branches` come each before those behind it, and left before right.

    Past `clear_of_all_m` of a sorting track, no other track is within the fouling spacing. Past
    `clear_of_sibling_m` of a branch, every track behind it is that far from every track behind
    the other branch of its turnout. Both are by name.
    """

    branches: Mapping[str, LaidBranch]
    clear_of_all_m: Mapping[str, float]
    clear_of_sibling_m: Mapping[str, float]

    @property
    def tracks(self) -> list[LaidBranch]:
        """From left to right, looking downhill."""
        return [each for each in self.branches.values() if each.branch.turnout is None]


@lru_cache(maxsize=32)
def lay_out(plan: Plan) -> LaidPlan:
    """Raises `CaseError` for what is no tree, or cannot lie flat."""
    import numpy as np
    import shapely

    branches = laid_branches(plan)
    laid, spacing_m = list(branches.values()), plan.fouling_spacing_m
    lines = [shapely.LineString([point[1:3] for point in each.points()]) for each in laid]
    samples = [np.array(each.points(_STEP_M)) for each in laid]
    near = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=spacing_m).T.tolist()
    crossings = (_crossing(laid[a], laid[b], lines[a], lines[b]) for a, b in near if a <= b)
    if faults := list(at_most(filter(None, crossings))) or list(_swapped(branches)):
        raise CaseError(faults)
    fouled_m, clear_of_sibling_m = dict.fromkeys(branches, 0.0), dict[str, float]()
    for a, b in near:
        own, other = laid[a], laid[b]
        parted = (x for x, y in zip(own.path, other.path, strict=False) if x is not y)
        if (side := next(parted, None)) is None:
            continue
        gaps_m = shapely.distance(shapely.points(samples[a][:, 1:3]), lines[b])
        if (at_m := _last_within_m(samples[a][:, 0], gaps_m, spacing_m)) is None:
            continue
        if own.branch.turnout is None and at_m >= own.end_m:
            problem = (
                f"track {own.name!r} ends {gaps_m[-1]:.2f} m from {other.name!r}, so it has no "
                f"fouling point, for which they must be {spacing_m:g} m apart"
            )
            faults.append(_clash(own, problem, own.stations[-1]))
        fouled_m[own.name] = max(fouled_m[own.name], at_m)
        clear_of_sibling_m[side.name] = max(clear_of_sibling_m.get(side.name, 0.0), at_m)
    if faults:
        raise CaseError(at_most(iter(faults)))
    tracks = (each for each in laid if each.branch.turnout is None)
    clear_m = {track.name: max(fouled_m[each.name] for each in track.path) for track in tracks}
    return LaidPlan(branches, clear_m, clear_of_sibling_m)


def _last_within_m(chainages_m: Any, gaps_m: Any, spacing_m: float) -> float | None:
    """Rounded up to the centimetre. Tracks may part and come near again, so the last counts."""
    (within,) = (gaps_m < spacing_m - 1e-6).nonzero()
    if not len(within):
        return None
    k = within[-1]
    at_m = chainages_m[k]
    if k + 1 < len(gaps_m):
        share = min((spacing_m - gaps_m[k]) / (gaps_m[k + 1] - gaps_m[k]), 1.0)
        at_m += share * (chainages_m[k + 1] - at_m)
    return float(ceil(at_m * 100) / 100)


def _crossing(one: LaidBranch, other: LaidBranch, line: Any, other_line: Any) -> Fault | None:
    import shapely

    if one is other:
        return None if line.is_simple else _clash(one, "crosses itself", one.stations[0])
    joint = other.stations[0] if other.parent in (one, one.parent) else None
    for x_m, y_m in shapely.get_coordinates(line.intersection(other_line)).tolist():
        if not joint or max(abs(x_m - joint.x_m), abs(y_m - joint.y_m)) > _SAME_POINT_M:
            problem = f"branch {one.name!r} crosses branch {other.name!r}"
            return _clash(one, problem, Station(0.0, x_m, y_m, 0.0))
    return None


def _swapped(branches: Mapping[str, LaidBranch]) -> Iterator[Fault]:
    """Branches that leave at one angle are told apart by their curves."""
    for each in branches.values():
        if (turnout := each.branch.turnout) and turnout.left_deg == turnout.right_deg:
            pair = branches[turnout.left], branches[turnout.right]
            at_m = min(each.end_m + _PARTED_M, *(branch.end_m for branch in pair))
            left, right = (branch.station(at_m) for branch in pair)
            heading = radians(right.heading_deg)
            if (left.y_m - right.y_m) * cos(heading) < (left.x_m - right.x_m) * sin(heading):
                yield _clash(each, "its turnout's left branch lies on the right", each.stations[-1])


def _clash(branch: LaidBranch, problem: str, at: Station) -> Fault:
    return Clash(branch.field, f"{problem}, at {where(at)}", x_m=at.x_m, y_m=at.y_m)
