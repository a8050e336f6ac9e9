"""Traced branches in order from left to right, with their names, as a plan's data."""

from cmath import phase
from dataclasses import dataclass, field
from math import degrees, radians
from typing import Any

from optprofile.files.plan_drawing.extras import Extras, only
from optprofile.files.plan_drawing.pieces import pieces, tidied
from optprofile.files.plan_drawing.segments import Segment, turn_between
from optprofile.files.plan_drawing.tracing import Traced

SECTION_KEYS = ("section_from_m", "section_to_m")
POINT_KEYS = ("snow_from_m", "design_point_m")
# Branches that leave within this angle are told apart by where they are a little farther on.
_SAME_WAY, _PARTED_M = radians(0.1), 5.0


@dataclass(eq=False)
class DrawnBranch:
    """`data` is its table in the plan. `sides` are the left and the right branch behind it."""

    segments: list[Segment]
    extras: Extras
    parent: "DrawnBranch | None"
    start_m: float
    data: dict[str, Any] = field(default_factory=dict)
    sides: "list[DrawnBranch]" = field(default_factory=list)

    @property
    def end_m(self) -> float:
        return self.start_m + sum(each.length_m for each in self.segments)

    def points(self) -> list[complex]:
        return [self.segments[0].start, *(at for s in self.segments for at in s.points()[1:])]

    def along(self, run_m: float) -> complex:
        for each in self.segments[:-1]:
            if run_m <= each.length_m:
                return each.point(run_m)
            run_m -= each.length_m
        return self.segments[-1].point(run_m)


def drawn_branches(root: Traced, sections: Extras) -> list[DrawnBranch]:
    """Each before those behind it, and left before right. `sections` hold for every turnout."""
    head = _drawn(root, None)
    found, waiting = [], [(root, head, head.segments[0].heading)]
    while waiting:
        traced, branch, heading = waiting.pop()
        found.append(branch)
        branch.data["pieces"], heading = pieces(branch.segments, heading)
        branch.data |= only(branch.extras, *POINT_KEYS)
        if not traced.behind:
            continue
        sides = _left_and_right([(each, _drawn(each, branch)) for each in traced.behind], heading)
        branch.sides = [side for _traced, side, _turn in sides]
        left_deg, right_deg = (round(degrees(turn), 6) + 0.0 for *_side, turn in sides)
        angles = {"left_deg": left_deg, "right_deg": right_deg}
        branch.data["turnout"] = angles | only(branch.extras, *SECTION_KEYS) | sections
        waiting += [(each, side, heading + turn) for each, side, turn in reversed(sides)]
    _name(found)
    return found


def _drawn(traced: Traced, parent: DrawnBranch | None) -> DrawnBranch:
    start_m = parent.end_m if parent else 0.0
    return DrawnBranch(tidied(traced.segments), traced.segments[-1].extras, parent, start_m)


def _left_and_right(
    sides: list[tuple[Traced, DrawnBranch]], heading: float
) -> list[tuple[Traced, DrawnBranch, float]]:
    firsts = [branch.segments[0] for _traced, branch in sides]
    turns = order = [turn_between(heading, first.heading) for first in firsts]
    if abs(turns[0] - turns[1]) < _SAME_WAY:
        turns = [turns[bool(firsts[0].curvature)]] * 2
        chords = (branch.along(_PARTED_M) - firsts[0].start for _traced, branch in sides)
        order = [turn_between(heading, phase(chord)) for chord in chords]
    found = [(*side, turn) for side, turn in zip(sides, turns, strict=True)]
    return found if order[0] >= order[1] else found[::-1]


def _name(branches: list[DrawnBranch]) -> None:
    """Tracks count from the left, and a branch is named by the tracks behind it."""
    names = {branch: branch.extras.get("name") for branch in branches}
    if len({name for name in names.values() if isinstance(name, str)}) < len(branches):
        tracks = (branch for branch in branches if not branch.sides)
        spans = {track: (k, k) for k, track in enumerate(tracks, start=1)}
        for branch in (branch for branch in reversed(branches) if branch.sides):
            spans[branch] = spans[branch.sides[0]][0], spans[branch.sides[1]][1]
        names = {b: f"{a} to {z}" if b.sides else str(a) for b, (a, z) in spans.items()}
    for branch in branches:
        branch.data = {"name": names[branch]} | branch.data
        if branch.sides:
            left, right = (names[side] for side in branch.sides)
            branch.data["turnout"] = {"left": left, "right": right} | branch.data["turnout"]
