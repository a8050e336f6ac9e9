"""Centre lines joined into a network: each stretch once, from node to node."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import radians
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from optprofile.files.plan_drawing.segments import (
    JOIN_M,
    Segment,
    line_strings,
    pairs,
    turn_between,
)

# No track leaves another more sharply.
SHARPEST = radians(45)
_LONGEST_TICK_M = 5.0


class Way(NamedTuple):
    """A stretch as it leaves a node, and the node that it leads to."""

    segment: Segment
    to: int


@dataclass
class Network:
    """`ways[node][k]` leave `points[node]`. A node that is left with no ways is in no use."""

    points: list[complex]
    ways: list[list[Way]]

    def ends(self, nodes: Iterable[int]) -> list[int]:
        return [node for node in nodes if len(self.ways[node]) == 1]


def join(segments: Sequence[Segment], crests: Sequence[complex]) -> tuple[Network, list[int]]:
    """With the node of each crest, which may divide a line."""
    ends = [point for each in segments for point in (each.start, each.end)]
    points, nodes = _nodes([*ends, *crests])
    # Doubled lines are dropped twice: whole ones here, to save work, and parts further down.
    whole = Network(points, [[] for _point in points])
    stretches = zip(nodes[0 : len(ends) : 2], nodes[1 : len(ends) : 2], segments, strict=True)
    kept = [stretch for stretch in stretches if _add(whole, *stretch)]
    lines = line_strings(each.points() for _a, _b, each in kept)
    met: dict[int, set[int]] = defaultdict(set)
    found = shapely.STRtree(shapely.points(pairs(points))).query(lines, "dwithin", JOIN_M)
    for index, node in found.T.tolist():
        met[index].add(node)
    network = Network(points, [[] for _point in points])
    for index, (first, last, each) in enumerate(kept):
        from_m, to_m = each.run_to(points[first]), each.run_to(points[last])
        runs = sorted((each.run_to(points[node]), node) for node in met[index] - {first, last})
        stops = [(from_m, first), *(run for run in runs if from_m < run[0] < to_m), (to_m, last)]
        for (start_m, start), (end_m, end) in pairwise(stops):
            _add(network, start, end, each.part(start_m, end_m))
    _drop_ticks(network, nodes[len(ends) :])
    return network, nodes[len(ends) :]


def _nodes(ends: Sequence[complex]) -> tuple[list[complex], list[int]]:
    """The middle of each cluster of ends, and each end's cluster."""
    every = np.array(ends)
    # A thousand copies of one end would make half a million pairs.
    _rounded, firsts, copies = np.unique(every.round(4), return_index=True, return_inverse=True)
    distinct = every[firsts]
    near = KDTree(pairs(distinct)).query_pairs(JOIN_M, output_type="ndarray")
    links = coo_array((np.ones(len(near)), near.T), shape=(len(distinct),) * 2)
    count, clusters = connected_components(links, directed=False)
    sums = np.zeros(count, dtype=complex)
    np.add.at(sums, clusters, distinct)
    return (sums / np.bincount(clusters)).tolist(), clusters[copies].tolist()


def _add(network: Network, start: int, end: int, segment: Segment) -> bool:
    if start == end or segment.length_m <= 0:
        return False
    middle = segment.point(segment.length_m / 2)
    ways = min(network.ways[start], network.ways[end], key=len)
    for other, to in ways:
        if to in (start, end) and abs(other.point(other.length_m / 2) - middle) <= 2 * JOIN_M:
            return False
    network.ways[start].append(Way(segment, end))
    network.ways[end].append(Way(segment.reversed(), start))
    return True


def _drop_ticks(network: Network, crests: Sequence[int]) -> None:
    """Short strokes across a track mark its joints, its chainages or its buffer stop."""
    for tip in network.ends(range(len(network.points))):
        if tip in crests or not network.ways[tip]:
            continue
        tick, root = network.ways[tip][0]
        others = [way for way in network.ways[root] if way.to != tip]
        longest = max((way.segment for way in others), key=lambda s: s.length_m, default=None)
        if longest is None or tick.length_m > min(_LONGEST_TICK_M, longest.length_m):
            continue
        turn = abs(turn_between(tick.end_heading, longest.heading))
        if SHARPEST < turn < 3 * SHARPEST:
            network.ways[tip], network.ways[root] = [], others
