"""The centre of a turnout that is drawn from its toe: the point where its tangents meet."""

from cmath import rect
from collections.abc import Sequence
from math import atan, radians, sin

from scipy.optimize import brentq

from optprofile.files.plan_drawing.segments import Segment, straight, turn_between

# No frog is as fine as this, and no switch blade as blunt.
_BLADE = radians(1.5)
# An arc that turns more than the bluntest frog runs on behind its turnout, taken as a 1/6.
_BLUNTEST, _USUAL = atan(1 / 4.5), atan(1 / 6)
# A chord from the toe to the end of the arc turns by half as much as the arc.
_CHORD_SHARE, _FARTHEST_BY_CHORDS_M = 0.6, 15.0
_LONGEST_BLADE_M, _FARTHEST_CENTRE_M = 12.0, 35.0
_SAME_M = 0.25
Line = list[Segment]


def from_centre(before: Segment, sides: Sequence[Line]) -> tuple[Segment, list[Line]] | None:
    """The straight from the toe to the centre, and the two branches from there.

    None if the branches do not leave along the track before them, or part by no arc.
    """
    toe, heading = sides[0][0].start, before.end_heading
    kinks = [turn_between(heading, side[0].heading) for side in sides]
    arcs = [_first_arc(side) for side in sides]
    turns = [
        kink if k is None else turn_between(heading, side[k].end_heading)
        for side, k, kink in zip(sides, arcs, kinks, strict=True)
    ]
    frog = abs(turns[0] - turns[1])
    is_fitted = any(
        side[k].radius_error_m for side, k in zip(sides, arcs, strict=True) if k is not None
    )
    blade = max(_BLADE, _CHORD_SHARE * frog) if is_fitted and frog <= _BLUNTEST else _BLADE
    if max(abs(kinks[0] - kinks[1]), *map(abs, kinks)) > blade:
        return None
    share = _USUAL / frog if frog > _BLUNTEST else 1.0
    meetings_m = [
        _meeting_m(side[k], side[k].length_m * share, toe, heading)
        for side, k, turn in zip(sides, arcs, turns, strict=True)
        if k is not None and abs(turn) > _BLADE
    ]
    run_m = min(meetings_m, default=0.0)
    farthest_m = _FARTHEST_CENTRE_M if abs(kinks[0] - kinks[1]) <= _BLADE else _FARTHEST_BY_CHORDS_M
    if frog < _BLADE or not 1 < run_m < farthest_m:
        return None
    stem = straight(toe, toe + rect(run_m, heading))
    moved = [_moved(side, k, stem) for side, k in zip(sides, arcs, strict=True)]
    return (stem, moved) if all(moved) else None


def _first_arc(side: Line) -> int | None:
    k = int(not side[0].curvature and side[0].length_m <= _LONGEST_BLADE_M)
    return k if k < len(side) and side[k].curvature else None


def _meeting_m(arc: Segment, run_m: float, toe: complex, heading: float) -> float:
    """How far from the toe the arc's tangent meets the line of the track before."""
    towards = arc.heading + arc.curvature * run_m
    return ((toe - arc.point(run_m)) * rect(1, -towards)).imag / (sin(towards - heading) or 1e-12)


def _moved(side: Line, k: int | None, stem: Segment) -> Line:
    """A tangent from the centre takes the place of the branch's start. Empty if there is none."""
    if k is None:
        is_long = side[0].length_m > stem.length_m + 1
        return [straight(stem.end, side[0].end), *side[1:]] if is_long else []
    arc = side[k]

    def past_m(run_m: float) -> float:
        towards = rect(1, -arc.heading - arc.curvature * run_m)
        return ((stem.end - arc.point(run_m)) * towards).imag / arc.curvature

    # A tangent that passes the centre on the inside has turned too far.
    least_m = max(arc.run_to(stem.end), 0.0)
    run_m = arc.length_m
    if least_m < run_m and past_m(least_m) * past_m(run_m) < 0:
        run_m = brentq(past_m, least_m, run_m)
    if arc.run_to(stem.end) + 1 > run_m:
        return []
    if arc.length_m - run_m < _SAME_M or _is_noise(arc, run_m):
        return [straight(stem.end, arc.end), *side[k + 1 :]]
    return [straight(stem.end, arc.point(run_m)), arc.part(run_m, arc.length_m), *side[k + 1 :]]


def _is_noise(arc: Segment, run_m: float) -> bool:
    """Whether the rest of a fitted arc is within the error of its length."""
    return arc.length_m - run_m < arc.radius_error_m * abs(arc.turn)
