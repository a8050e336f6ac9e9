"""From the crest downhill: the branches of the network, or why it is no tree."""

from cmath import phase, rect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import degrees, pi, radians
from typing import Any

import numpy as np
import shapely

from optprofile.base.language import _, number
from optprofile.files.plan_drawing.faults import Mark, Sheet
from optprofile.files.plan_drawing.network import SHARPEST, Network, Way
from optprofile.files.plan_drawing.segments import (
    Segment,
    line_strings,
    pairs,
    spot,
    turn_between,
)
from optprofile_models.hump.tree.branches import MAX_TRACKS

# A retarder's middle lies this near its centre line: less than half the way to the next track.
BESIDE_M = 2.0
# A loose end is meant to join a track that is nearer than any neighbour would be,
_NEAR_GAP_M = 3.0
# or the end of a track that points at it from no farther than a missing curve is long.
_FAR_GAP_M = 100.0
_AIM = radians(1)
_SHORTEST_TRACK_M = 30.0


@dataclass(eq=False)
class Traced:
    """A branch. Two others lie `behind` it, unless it is a sorting track."""

    segments: list[Segment] = field(default_factory=list)
    behind: "list[Traced]" = field(default_factory=list)


class _Lines:
    def __init__(self, segments: Sequence[Segment]) -> None:
        self.segments = segments
        self.tree = shapely.STRtree(line_strings(each.points() for each in segments))

    def beside(self, spots: Any) -> list[int]:
        return list(set(self.tree.query(spots, "dwithin", BESIDE_M)[0].tolist()))

    def nearest(self, point: complex) -> tuple[complex, float]:
        """The nearest point on them, and the heading there."""
        each = self.segments[int(self.tree.nearest(spot(point)))]
        run_m = min(max(each.run_to(point), 0.0), each.length_m)
        return each.point(run_m), each.heading + each.curvature * run_m


def trace(network: Network, crest: int, retarders: Sequence[complex], sheet: Sheet) -> Traced:
    """The branch that starts at the crest. Raises `DrawingError`."""
    if not 1 <= len(network.ways[crest]) <= 2:
        problem = _("the crest must lie on one track, and before the first turnout.")
        raise sheet.refusal(problem, network.points[crest])
    spots = shapely.points(pairs(retarders))
    sides = [(way, network.reach(way.to, barred=crest)) for way in network.ways[crest]]
    lines = [_Lines(network.segments(nodes)) for _way, nodes in sides]
    # The approach may fan out too, into the receiving yard, but it has no retarders.
    ranks = [
        (len(own.beside(spots)), len(network.ends(nodes)), sum(s.length_m for s in own.segments))
        for own, (_way, nodes) in zip(lines, sides, strict=True)
    ]
    side = ranks.index(max(ranks))
    first, nodes = sides[side]
    if (count := len(network.ends(nodes))) > MAX_TRACKS:
        problem = _("there are {count} tracks; the limit is {limit}.")
        raise sheet.refusal(problem.format(count=count, limit=MAX_TRACKS))
    if not ranks[side][0]:
        # With a gap before the first retarder, either side may be the descent.
        nodes = network.reach(crest)
        lines[side] = _Lines(network.segments(nodes))
    sheet.refuse(_gaps(network, crest, nodes, lines[side], spots, sheet))
    return _branches(network, crest, first, sheet)


def _branches(network: Network, crest: int, first: Way, sheet: Sheet) -> Traced:
    nodes = network.reach(first.to, barred=crest)
    has_loop = len(network.segments(nodes)) > len(nodes)
    root, seen, marks = Traced(), {crest}, list[Mark]()
    waiting = [(root, crest, first)]
    while waiting:
        branch, before, (segment, node) = waiting.pop()
        branch.segments.append(segment)
        at = network.points[node]
        if not segment.exact:
            problem = _("a spline or an ellipse starts here. Draw tracks as lines and arcs.")
            marks.append(Mark(problem, network.points[before]))
        back = min(
            (way for way in network.ways[node] if way.to == before),
            key=lambda way: abs(way.segment.length_m - segment.length_m),
        )
        onward = [way for way in network.ways[node] if way is not back]
        turns = [abs(turn_between(segment.end_heading, way.segment.heading)) for way in onward]
        ahead = [way for way, turn in zip(onward, turns, strict=True) if turn <= SHARPEST]
        if node in seen or (segment.exact and len(ahead) < len(onward)):
            marks.append(Mark(_no_way_on(has_loop, max(turns, default=0.0)), at))
        elif len(ahead) > 2:
            problem = _("the track divides into {count} here, but a turnout has two branches.")
            marks.append(Mark(problem.format(count=len(ahead)), at))
        if node not in seen:
            seen.add(node)
            branch.behind = [Traced() for _way in ahead] if len(ahead) > 1 else []
            waiting += [
                (b, node, w) for b, w in zip(branch.behind or [branch], ahead, strict=False)
            ]
    sheet.refuse(marks)
    return root


def _no_way_on(has_loop: bool, turn: float) -> str:
    if has_loop:
        return _(
            "tracks join here and make a loop. Only one way may lead from the crest to each "
            "track, so move crossovers, bypasses and the far throat to another layer."
        )
    return _(
        "a line meets the track at {angle}°, and no car from the crest can run onto it. "
        "Move it to another layer."
    ).format(angle=number(degrees(turn), 0))


def _gaps(
    network: Network, crest: int, own: set[int], lines: _Lines, spots: Any, sheet: Sheet
) -> Iterator[Mark]:
    """Lines that do not lead from the crest are clutter, unless they look like its tracks."""
    hull = shapely.convex_hull(shapely.multipoints(pairs(network.points[k] for k in own | {crest})))
    tips = [network.ways[node][0].segment for node in network.ends(own)]
    around = shapely.buffer(hull, _FAR_GAP_M)
    shapely.prepare([hull, around])
    is_around = shapely.contains_xy(around, pairs(network.points))
    unserved = np.delete(spots, lines.beside(spots))
    uphill = [w.segment for w in network.ways[crest] if w.to not in own]
    seen, passed = network.reach(crest), []
    for start in (node for node, ways in enumerate(network.ways) if ways and node not in seen):
        nodes = network.reach(start)
        seen |= nodes
        segments = network.segments(nodes)
        is_long = sum(each.length_m for each in segments) >= _SHORTEST_TRACK_M
        has_retarder = bool(is_long and len(unserved) and _Lines(segments).beside(unserved))
        found = []
        for end in (k for k in network.ends(nodes) if has_retarder or is_around[k]):
            loose = network.ways[end][0].segment
            near, heading = lines.nearest(loose.start)
            is_along = not SHARPEST < abs(turn_between(heading, loose.heading)) < pi - SHARPEST
            if not has_retarder and any(_points_at(s.start, s.heading, loose) for s in uphill):
                continue
            reach_m = _FAR_GAP_M if is_long else _NEAR_GAP_M
            close = (tip for tip in tips if abs(tip.start - loose.start) <= reach_m)
            faced = [tip.start for tip in close if _points_at(tip.start, tip.heading + pi, loose)]
            is_near = abs(near - loose.start) <= _NEAR_GAP_M
            found += [(loose.start, tip) for tip in faced]
            is_within = is_near or hull.contains(spot(loose.start))
            if (has_retarder or (is_long and is_along and is_within)) and (is_near or not faced):
                found.append((loose.start, near))
        if found:
            at, other = min(found, key=lambda pair: abs(pair[0] - pair[1]))
            problem = _(
                "a gap of {gap} m parts this line from the track at {place}. "
                "Join them to within 1 cm, or move the line to another layer."
            )
            gap = number(abs(at - other), 3, trim=True)
            yield Mark(problem.format(gap=gap, place=sheet.where(other)), at)
        else:
            passed.append(network.points[start])
    if passed:
        note = _("lines that do not lead from the crest are passed over: {count}, the first here.")
        sheet.note(note.format(count=len(passed)), passed[0])


def _points_at(start: complex, heading: float, loose: Segment) -> bool:
    """Whether a track that ran on from here could become the loose line."""
    offset = (loose.start - start) * rect(1, -heading)
    turn = turn_between(heading, loose.heading)
    # One arc would leave its chord at half its turn. A straight and an arc lie either side.
    is_aimed = abs(phase(offset) - turn / 2) <= abs(turn) / 2 + _AIM
    return abs(turn) <= SHARPEST and (is_aimed or abs(offset) <= _NEAR_GAP_M)
