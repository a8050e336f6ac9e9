"""How near the branches of a plan come to each other: fouling points, and crossings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import cos, radians, sin
from typing import Any

from optprofile_models.errors import CaseError, Fault, Message
from optprofile_models.hump.field_faults import at_most
from optprofile_models.hump.tree.branches import Plan
from optprofile_models.hump.tree.fouling import Narrowing, fouling
from optprofile_models.hump.tree.geometry import LaidBranch, Station, laid_branches, where

_STEP_M = 1.0
_SAME_POINT_M = 1e-3
# How far behind a turnout its branches are told apart.
_PARTED_M = 5.0


@dataclass(frozen=True)
class Clash(Fault):
    """A fault that has a place in the drawing. `what` is the problem without that place."""

    x_m: float = 0.0
    y_m: float = 0.0
    what: str = ""


@dataclass(frozen=True)
class LaidPlan:
    """`branches` come each before those behind it, and left before right.

    Past `clear_of_all_m` of a sorting track, no other track is within the fouling spacing. Past
    `clear_of_sibling_m` of a branch, every track behind it is that far from every track behind
    the other branch of its turnout. Both are by name. `narrowings` are the exceptions.
    """

    branches: Mapping[str, LaidBranch]
    clear_of_all_m: Mapping[str, float]
    clear_of_sibling_m: Mapping[str, float]
    narrowings: tuple[Narrowing, ...] = ()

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
    gaps: dict[LaidBranch, dict[LaidBranch, Any]] = {each: {} for each in laid}
    for a, b in near:
        parted = (x for x, y in zip(laid[a].path, laid[b].path, strict=False) if x is not y)
        if (side := next(parted, None)) is not None:
            gaps_m = shapely.distance(shapely.points(samples[a][:, 1:3]), lines[b])
            gaps[laid[a]][side] = np.minimum(gaps_m, gaps[laid[a]].get(side, np.inf))
    chainages = {each: points[:, 0] for each, points in zip(laid, samples, strict=True)}
    clear_m, clear_of_sibling_m, narrowings = {}, dict[str, float](), []
    for track in (each for each in laid if each.branch.turnout is None):
        if (found := fouling(track, chainages, gaps, spacing_m)) is None:
            faults.append(_too_near(track, laid, lines, spacing_m))
            continue
        clear_m[track.name] = max(found.clear_m.values(), default=0.0)
        for name, at_m in found.clear_m.items():
            clear_of_sibling_m[name] = max(clear_of_sibling_m.get(name, 0.0), at_m)
        narrowings += [found.narrowing] if found.narrowing else []
    if faults:
        raise CaseError(at_most(iter(faults)))
    return LaidPlan(branches, clear_m, clear_of_sibling_m, tuple(narrowings))


def _too_near(track: LaidBranch, laid: list[LaidBranch], lines: Any, spacing_m: float) -> Fault:
    import shapely

    gaps_m = shapely.distance(shapely.Point(track.stations[-1][1:3]), lines).tolist()
    others = (
        (m, each.name) for m, each in zip(gaps_m, laid, strict=True) if each not in track.path
    )
    gap_m, other = min(others)
    problem = Message(
        "track {0!r} ends {1:.2f} m from {2!r}, so it has no fouling point, for which they must "
        "be {3:g} m apart",
        track.name,
        gap_m,
        other,
        spacing_m,
    )
    return _clash(track, problem, track.stations[-1])


def _crossing(one: LaidBranch, other: LaidBranch, line: Any, other_line: Any) -> Fault | None:
    import shapely

    if one is other:
        return None if line.is_simple else _clash(one, Message("crosses itself"), one.stations[0])
    joint = other.stations[0] if other.parent in (one, one.parent) else None
    for x_m, y_m in shapely.get_coordinates(line.intersection(other_line)).tolist():
        if not joint or max(abs(x_m - joint.x_m), abs(y_m - joint.y_m)) > _SAME_POINT_M:
            problem = Message("branch {0!r} crosses branch {1!r}", one.name, other.name)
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
                problem = Message("its turnout's left branch lies on the right")
                yield _clash(each, problem, each.stations[-1])


def _clash(branch: LaidBranch, problem: str, at: Station) -> Fault:
    placed = Message("{0}, at {1}", problem, where(at))
    return Clash(branch.field, placed, x_m=at.x_m, y_m=at.y_m, what=problem)
