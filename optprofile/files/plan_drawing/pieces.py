"""A branch's segments as the fewest straights, curves and bends."""

from cmath import phase
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import degrees, radians

import shapely

from optprofile.files.plan_drawing.segments import (
    JOIN_M,
    Segment,
    pairs,
    points_of,
    segment,
    straight,
    turn_between,
)
from optprofile.files.plan_drawing.shapes import Stroke
from optprofile_models.hump.plan import SHORTEST_TURN_M

_LONGEST_CHORD_M = 12.0
_FEWEST_CHORDS = 3
_LEAST_BEND, _WIDEST_SLIP = radians(0.001), radians(0.5)
Piece = dict[str, float]


def tidied(segments: Sequence[Segment]) -> list[Segment]:
    """Lines in a row become one, and so do the parts or the chords of an arc."""
    with_arcs = [
        each
        for is_arc, run in groupby(segments, _is_arc)
        for each in (run if is_arc else _arcs_from_chords(list(run)))
    ]
    return [
        each
        for is_arc, run in groupby(with_arcs, _is_arc)
        for each in (_whole_arcs if is_arc else _whole_lines)(list(run))
    ]


def _is_arc(each: Segment) -> bool:
    return bool(each.curvature)


def _arcs_from_chords(lines: list[Segment]) -> Iterator[Segment]:
    """Programs that know no arcs export them as equal chords."""
    first = 0
    for k in range(1, len(lines) + 1):
        if k == len(lines) or abs(lines[k].length_m - lines[first].length_m) > JOIN_M:
            arc = _arc_through(lines[first:k])
            yield from [arc] if arc else lines[first:k]
            first = k


def _arc_through(chords: list[Segment]) -> Segment | None:
    if len(chords) < _FEWEST_CHORDS or chords[0].length_m > _LONGEST_CHORD_M:
        return None
    start, middle, end = chords[0].start, chords[len(chords) // 2].start, chords[-1].end
    arc = segment(Stroke(start, middle, end, {}))
    fits = all(abs(arc.point(arc.run_to(each.start)) - each.start) <= JOIN_M for each in chords)
    return arc if fits and abs(arc.turn) * arc.length_m / 8 > 2 * JOIN_M else None


def _whole_lines(lines: list[Segment]) -> list[Segment]:
    corners = shapely.LineString(pairs([lines[0].start, *(each.end for each in lines)]))
    kept = points_of(corners.simplify(JOIN_M, preserve_topology=False))
    return [straight(start, end) for start, end in pairwise(kept)]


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


def pieces(segments: Sequence[Segment], heading: float) -> tuple[list[Piece], float]:
    """The pieces that leave at a heading, and the heading at their end.

    A slip beside a curve goes into its angle, so that every straight keeps its direction.
    """
    found: list[Piece] = []
    for k, each in enumerate(segments):
        kink = turn_between(heading, each.heading)
        is_taken = each.curvature and _is_slip(kink, *segments[max(k - 1, 0) : k + 1])
        if abs(kink) >= _LEAST_BEND and not is_taken:
            found.append({"turn_deg": round(degrees(kink), 6)})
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
    off_m = abs(radius_m * abs(turn) - arc.length_m)
    if arc.length_m < 2 * SHORTEST_TURN_M or off_m > 0.045 + 0.005 * arc.length_m:
        return length | angle
    return {"radius_m": radius_m} | angle | (length if off_m > 1e-4 else {})
