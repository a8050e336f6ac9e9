"""A branch's segments as the fewest straights, curves and bends."""

from cmath import phase
from collections.abc import Sequence
from itertools import pairwise
from math import degrees, radians

from optprofile.files.plan_drawing.fitting import fitted, line_runs, radius_error_m
from optprofile.files.plan_drawing.segments import JOIN_M, Segment, turn_between
from optprofile_models.hump.plan import SHORTEST_TURN_M

_LEAST_BEND, _WIDEST_SLIP = radians(0.001), radians(0.5)
_LEAST_RADIUS_M, _WIDEST_RADIUS_M = 10.0, 1e6
Piece = dict[str, float]


def tidied(segments: Sequence[Segment], within_m: float) -> list[Segment]:
    """Straights and arcs are fitted to lines in a row, and the parts of an arc become one."""
    return [
        each
        for are_lines, run in line_runs(segments)
        for each in (fitted(run, within_m) if are_lines else _whole_arcs(run))
    ]


def _whole_arcs(arcs: list[Segment]) -> list[Segment]:
    runs = [arcs[:1]]
    for last, arc in pairwise(arcs):
        # An end that is out of place changes the direction and the radius by the same share.
        share = _slip(last, arc)
        kink = turn_between(last.end_heading, arc.heading)
        if abs(arc.curvature / last.curvature - 1) > min(share, 0.5) or abs(kink) > share:
            runs.append([])
        runs[-1].append(arc)
    return [_whole_arc(run) for run in runs]


def _whole_arc(run: list[Segment]) -> Segment:
    turn, length_m = sum(each.turn for each in run), sum(each.length_m for each in run)
    heading = phase(run[-1].end - run[0].start) - turn / 2
    return Segment(run[0].start, heading, length_m, turn / length_m, {})


def _slip(*sides: Segment) -> float:
    return sum(2 * JOIN_M / each.length_m for each in sides)


def _is_slip(kink: float, *sides: Segment) -> bool:
    """Whether ends that are a little out of place explain a kink."""
    return abs(kink) <= min(_slip(*sides), _WIDEST_SLIP)


def pieces(
    segments: Sequence[Segment], heading: float, within_m: float
) -> tuple[list[Piece], float]:
    """The pieces that leave at a heading, and the heading at their end.

    A slip beside a curve goes into its angle, so that every straight keeps its direction.
    """
    found: list[Piece] = []
    for k, each in enumerate(segments):
        kink = turn_between(heading, each.heading)
        is_taken = each.curvature and _is_slip(kink, *segments[max(k - 1, 0) : k + 1])
        if abs(kink) >= _LEAST_BEND and not is_taken:
            error = {"radius_error_m": round(radius_error_m(kink, within_m), 1)}
            found.append(
                {"turn_deg": round(degrees(kink), 6)} | (error if within_m > JOIN_M else {})
            )
            heading += kink
        if not each.curvature:
            found.append({"length_m": round(each.length_m, 4)})
            continue
        turn = turn_between(heading, each.heading) + each.turn
        for after in segments[k + 1 : k + 2]:
            kink = turn_between(each.end_heading, after.heading)
            turn += kink if _is_slip(kink, each, after) else 0.0
        found.append(_curve(each, turn))
        heading += turn
    return found, heading


def _curve(arc: Segment, turn: float) -> Piece:
    radius_m = 1 / abs(arc.curvature)
    # A radius of 200 m must not fail a rule as 199.99 m.
    is_whole = abs((round(radius_m) - radius_m) * turn) <= JOIN_M
    radius_m = float(round(radius_m)) if is_whole else round(radius_m, 3)
    angle, length = {"turn_deg": round(degrees(turn), 6)}, {"length_m": round(arc.length_m, 4)}
    error = {"radius_error_m": round(arc.radius_error_m, 1)} if arc.radius_error_m >= 0.1 else {}
    off_m = abs(radius_m * abs(turn) - arc.length_m)
    is_off = off_m > 0.045 + 0.005 * arc.length_m
    if (
        is_off
        or arc.length_m < 2 * SHORTEST_TURN_M
        or not _LEAST_RADIUS_M <= radius_m <= _WIDEST_RADIUS_M
    ):
        return length | angle | error
    return {"radius_m": radius_m} | error | angle | (length if off_m > 1e-4 else {})
