"""The network as a car sees it: stretches between junctions, and which leads on to which."""

from cmath import phase
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import radians

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from optprofile.files.plan_drawing.network import SHARPEST, Network, Way
from optprofile.files.plan_drawing.outlines import Outline
from optprofile.files.plan_drawing.segments import (
    Segment,
    along,
    pairs,
    points_of,
    turn_between,
)

# A retarder's middle lies this near its centre line: less than half the way to the next track.
BESIDE_M = 2.0
# Directions are taken over this length, since a short line may point anywhere.
_SIGHT_M, _JOG_M = 3.0, 0.3
# Lines cross where each runs on with less of a turn than this share of the angle between them.
_STRAIGHT_SHARE, _WIDEST_KINK = 0.6, radians(8)
BLUNTEST_FROG = radians(13)


@dataclass(eq=False, repr=False)
class Stretch:
    """One direction of the track between two nodes. `back` is the other.

    `across` are the ways on that a crossing at its end would have if it were a slip.
    """

    segments: list[Segment]
    start: int
    end: int
    back: "Stretch" = field(init=False)
    onward: "list[Stretch]" = field(default_factory=list)
    before: "list[Stretch]" = field(default_factory=list)
    across: "list[Stretch]" = field(default_factory=list)
    retarders: list[Outline] = field(default_factory=list)

    @cached_property
    def length_m(self) -> float:
        return sum(each.length_m for each in self.segments)

    @property
    def first(self) -> complex:
        return self.segments[0].start

    @property
    def last(self) -> complex:
        return self.segments[-1].end

    @cached_property
    def heading(self) -> float:
        return phase(along(self.segments, min(_SIGHT_M, self.length_m)) - self.first)

    @property
    def end_heading(self) -> float:
        return self.back.heading + np.pi

    @cached_property
    def line(self) -> shapely.LineString:
        rest = (at for each in self.segments for at in each.points()[1:])
        return shapely.LineString(pairs([self.first, *rest]))

    def turn_to(self, other: "Stretch") -> float:
        return abs(turn_between(self.end_heading, other.heading))


def stretches(network: Network, crests: Collection[int]) -> list[Stretch]:
    """Each followed by its way back. A crest ends a stretch, too."""
    stops = [k in crests or not _runs_through(ways) for k, ways in enumerate(network.ways)]
    found, walked = [], set[tuple[int, int, float]]()
    for start in (node for node, is_stop in enumerate(stops) if is_stop):
        for segment, node in network.ways[start]:
            if (start, node, segment.curvature) in walked:
                continue
            segments, last = [segment], start
            while not stops[node]:
                way = next(way for way in network.ways[node] if way.to != last)
                segments.append(way.segment)
                last, node = node, way.to
            walked.add((node, last, -segments[-1].curvature))
            there = Stretch(segments, start, node)
            there.back = Stretch([each.reversed() for each in reversed(segments)], node, start)
            there.back.back = there
            found += [there, there.back]
    leaving: dict[int, list[Stretch]] = {}
    for each in found:
        leaving.setdefault(each.start, []).append(each)
    for each in found:
        _link(each, leaving[each.end])
    return found


def _runs_through(ways: Sequence[Way]) -> bool:
    if len(ways) != 2 or ways[0].to == ways[1].to:
        return False
    one, other = (way.segment for way in ways)
    turn = turn_between(one.heading + np.pi, other.heading)
    return abs(turn) <= SHARPEST or min(one.length_m, other.length_m) < _JOG_M


def _link(own: Stretch, leaving: Sequence[Stretch]) -> None:
    """Forward only, so never back through a turnout, and straight over a crossing."""
    own.onward = ahead = [each for each in leaving if own.turn_to(each) <= SHARPEST]
    beside = [e.back for e in leaving if abs(turn_between(own.back.heading, e.heading)) <= SHARPEST]
    if len(ahead) > 1 and len(beside) > 1:
        turns = np.array([[one.turn_to(other) for other in ahead] for one in beside])
        rows, columns = linear_sum_assignment(turns**2)
        spread = np.ptp([turn_between(own.end_heading, beside[k].end_heading) for k in rows])
        if turns[rows, columns].max() < min(_STRAIGHT_SHARE * spread, _WIDEST_KINK):
            # A way that is left over branches from the line that is nearest to it in direction.
            owners = turns.argmin(axis=0)
            owners[columns] = rows
            own.onward = [each for each, k in zip(ahead, owners, strict=True) if beside[k] is own]
            own.onward = own.onward or [min(ahead, key=own.turn_to)]
            others = (each for each in ahead if each not in own.onward)
            own.across = [each for each in others if own.turn_to(each) <= BLUNTEST_FROG]
    for each in own.onward:
        each.before.append(own)


def place_retarders(every: Sequence[Stretch], retarders: Sequence[Outline]) -> list[Outline]:
    """Each on the stretch that it lies along. Returns those that are beside none."""
    once = every[::2]
    tree, stray = shapely.STRtree([each.line for each in once]), []
    for retarder in retarders:
        corners = shapely.points(pairs(points_of(retarder.hull)))
        near = [once[k] for k in tree.query(retarder.hull.centroid, "dwithin", BESIDE_M)]
        if not near:
            stray.append(retarder)
            continue
        # A flyover may pass nearer to its middle than its own track does.
        own = min(near, key=lambda each: (shapely.distance(corners, each.line) ** 2).sum())
        own.retarders.append(retarder)
        own.back.retarders.append(retarder)
    return stray


def reach(
    starts: Iterable[Stretch], step: Callable[[Stretch], Iterable[Stretch]] = lambda s: s.onward
) -> list[Stretch]:
    """These, and all that they lead to."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for each in found:
        new = [other for other in step(each) if other not in seen]
        seen.update(new)
        found += new
    return found
