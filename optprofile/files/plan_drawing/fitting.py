"""Straights and arcs fitted to chords, within the noise of their points.

The points are unrolled first: their offset is the sum of each chord's length times its heading.
A straight is then a line and an arc a parabola, whatever the whole turn.
"""

from cmath import phase
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.optimize import least_squares

from optprofile.files.plan_drawing.segments import JOIN_M, Segment, pairs, points_of, straight

# Points this near a line are on it by construction, and say nothing of noise.
_EXACT_M = 5e-4
_FEWEST_WINDOWS = 5
# A quarter of a normal error's sizes lie below this many standard deviations.
_QUARTILE = 0.3186
_DEVIATIONS = 4.0
# A rougher drawing is a map.
MAPPED_M = 0.1
# Assumed limits. A mapper sets few points, and most are true corners, which would pass for noise.
# Points that zigzag are noise for certain.
_WIDEST_M, _WIDEST_IN_A_ZIGZAG_M = 0.3, 1.0
# A longer line is a straight and no chord. On a map, one of twice this length is.
_LONGEST_CHORD_M = 25.0
_SHORTEST_M = 0.3
_PINNED = 1e3


class _Curve(NamedTuple):
    """From where to where along the chords. A bend has no length."""

    from_m: float
    to_m: float


def line_runs(segments: Iterable[Segment]) -> Iterator[tuple[bool, list[Segment]]]:
    """Runs of straight lines and runs of arcs, and whether each is of lines."""
    return ((lines, list(run)) for lines, run in groupby(segments, lambda s: not s.curvature))


def tolerance_m(stretches: Iterable[Sequence[Segment]]) -> float:
    """How far a point may lie from its true line, by how far fours of points miss one circle."""
    misses: list[float] = []
    zigzags = 0
    for run in (run for each in stretches for lines, run in line_runs(each) if lines):
        points = _simplified(_corners(run), _EXACT_M)
        if len(points) < 4:
            continue
        runs_m, offsets_m = (
            np.lib.stride_tricks.sliding_window_view(v, 4) for v in _unroll(points)
        )
        weights = 1 / (runs_m[:, :, None] - runs_m[:, None, :] + np.eye(4)).prod(axis=2)
        misses += (abs((weights * offsets_m).sum(axis=1)) / np.hypot.reduce(weights, 1)).tolist()
        turns = np.diff(np.diff(offsets_m) / np.diff(runs_m))
        zigzags += int((turns.prod(axis=1) < 0).sum())
    if len(misses) < _FEWEST_WINDOWS:
        return JOIN_M
    deviation_m = float(np.quantile(misses, 0.25)) / _QUARTILE
    widest_m = _WIDEST_IN_A_ZIGZAG_M if 2 * zigzags > len(misses) else _WIDEST_M
    return min(max(_DEVIATIONS * deviation_m, JOIN_M), widest_m)


def fitted(lines: Sequence[Segment], within_m: float) -> list[Segment]:
    """The fewest straights and arcs between the same two ends. Each arc has its radius's error."""
    points = _simplified(_corners(lines), _EXACT_M)
    kept = _simplified(points, within_m)
    if len(kept) == 2:
        return [straight(*kept)]
    chords = _Chords(_held_straight(points), kept, within_m)
    curves = [curve for group in chords.groups() for curve in chords.curves(group, False)]
    if all(curve.from_m == curve.to_m for curve in curves):
        return [straight(*ends) for ends in pairwise(kept)]
    return chords.laid(curves)


def radius_error_m(turn: float, within_m: float) -> float:
    """An arc lies R·φ²/8 inside the corner of its tangents, and that is known to `within_m`."""
    return min(8 * within_m / turn**2, 1e6)


def _corners(lines: Sequence[Segment]) -> list[complex]:
    return [lines[0].start, *(each.end for each in lines)]


def _simplified(points: Sequence[complex], within_m: float) -> list[complex]:
    return points_of(shapely.LineString(pairs(points)).simplify(within_m, preserve_topology=False))


def _held_straight(points: Sequence[complex]) -> list[complex]:
    """With more points on each long line, so that no arc may bow out between its ends."""
    found = [points[0]]
    for start, end in pairwise(points):
        if (length_m := abs(end - start)) > 2 * _LONGEST_CHORD_M:
            share = _LONGEST_CHORD_M / length_m
            found += [start + (end - start) * at for at in (share, 0.5, 1 - share)]
        found.append(end)
    return found


def _unroll(points: Sequence[complex]) -> tuple[Any, Any]:
    """The run and the offset of each point."""
    steps = np.diff(points)
    headings = np.unwrap(np.angle(steps / steps[0]))
    return np.r_[0, abs(steps).cumsum()], np.r_[0, (abs(steps) * headings).cumsum()]


def _terms(runs_m: Any, curves: Iterable[_Curve]) -> Any:
    """The offsets for a unit of shift, of heading, and of each curve's turn."""
    columns = [np.ones_like(runs_m), runs_m - runs_m[0]]
    for from_m, to_m in curves:
        on_m = np.clip(runs_m - from_m, 0, max(to_m - from_m, 0))
        columns.append(on_m**2 / (2 * max(to_m - from_m, 1e-9)) + np.maximum(runs_m - to_m, 0))
    return np.column_stack(columns)


class _Chords:
    """`corners` are the places, among the points, of the ends and of the turns beyond noise."""

    def __init__(self, points: list[complex], kept: list[complex], within_m: float) -> None:
        self.points, self.within_m = points, within_m
        self.runs_m, self.offsets_m = _unroll(points)
        places = {point: k for k, point in enumerate(points)}
        self.corners = [places[point] for point in kept]
        self.at_m = self.runs_m[self.corners]
        self.lengths_m = np.diff(self.at_m)
        self.turns = np.r_[0, np.diff(np.diff(self.offsets_m[self.corners]) / self.lengths_m), 0]
        self.is_exact = within_m <= JOIN_M

    def groups(self) -> Iterator[range]:
        """Corners in a row that turn the same way."""
        first = 1
        for k in range(1, len(self.corners) - 1):
            next_m = self.runs_m[self.corners[k] + 1] - self.at_m[k]
            is_apart = self.is_exact and next_m > _LONGEST_CHORD_M - 1e-6
            if is_apart or self.turns[k] * self.turns[k + 1] <= 0:
                yield range(first, k + 1)
                first = k + 1

    def curves(self, group: range, is_part: bool) -> list[_Curve]:
        """One if it fits, or else those on either side of the longest chord."""
        if len(group) == 1:
            lone = self._rounded(group[0], is_part)
            half_m = (lone.to_m - lone.from_m) / 2
            # A survey has points enough to show where the curve lies between them.
            is_surveyed = half_m and not self.is_exact and self.within_m < MAPPED_M
            return [(self._one_curve(group, half_m) if is_surveyed else None) or lone]
        inner_m = self.lengths_m[group[0] : group[-1]]
        if curve := self._one_curve(group, inner_m.mean() / 2):
            return [curve]
        # Equal chords are parted in the middle.
        cut = 1 + int((inner_m * (1 + 0.1 * np.bartlett(len(inner_m)))).argmax())
        return self.curves(group[:cut], True) + self.curves(group[cut:], True)

    def _room(self, group: range) -> tuple[float, float]:
        """Neighbouring curves share the chord between them. On a map, so does a turnout."""
        first, last = group[0], group[-1]
        from_m, to_m = (self.at_m[k : k + 2].mean() for k in (first - 1, last))
        if self.within_m < MAPPED_M:
            from_m = from_m if first > 1 else 0.0
            to_m = to_m if last < len(self.corners) - 2 else self.at_m[-1]
        return from_m, to_m

    def _rounded(self, k: int, is_part: bool) -> _Curve:
        """A lone corner hides an arc that passes within the noise, unless the drawing is exact."""
        at_m, (from_m, to_m) = self.at_m[k], self._room(range(k, k + 1))
        half_m = min(at_m - from_m, to_m - at_m)
        if not (is_part and self.is_exact):
            half_m = min(half_m, 3 * self.within_m / max(abs(self.turns[k]), 1e-9))
        if (self.is_exact and not is_part) or half_m < _SHORTEST_M:
            half_m = 0.0
        return _Curve(at_m - half_m, at_m + half_m)

    def _one_curve(self, group: range, half_m: float) -> _Curve | None:
        window = slice(self.corners[group[0] - 1], self.corners[group[-1] + 1] + 1)
        runs_m, offsets_m = self.runs_m[window], self.offsets_m[window]
        from_m, to_m = self._room(group)
        first_m, last_m = self.at_m[[group[0], group[-1]]].tolist()
        likely = np.clip([first_m - half_m, last_m + half_m], from_m, to_m)
        middle_m = np.average(self.at_m[group], weights=self.turns[group])

        def misses(ends_m: Any) -> Any:
            terms = _terms(runs_m, [_Curve(*ends_m)])
            off_m = terms @ np.linalg.lstsq(terms, offsets_m)[0] - offsets_m
            # Where the points are too few to tell, the arc runs half a chord past the outer ones.
            return np.r_[off_m / self.within_m, 0.002 * (ends_m - likely) / half_m]

        start = np.clip([first_m - half_m / 2, last_m + half_m / 2], from_m, to_m)
        bounds = [from_m, middle_m], [middle_m, to_m]
        found = least_squares(misses, start, bounds=bounds, ftol=1e-4)
        return _Curve(*found.x.tolist()) if abs(found.fun).max() <= 1 else None

    def _error_m(self, curve: _Curve, turn: float) -> float:
        """Of the radius. Short chords on either side leave the turn in doubt, too."""
        first, last = np.searchsorted(self.at_m, [curve.from_m + 1e-6, curve.to_m - 1e-6]).tolist()
        sides_m = self.lengths_m[[first - 1, last - 1]]
        least = max(abs(turn) - self.within_m * float((1 / sides_m).sum()), abs(turn) / 4)
        length_m = longest_m = curve.to_m - curve.from_m
        if self.within_m >= MAPPED_M:
            # A mapper's few points may stand for an arc through both of those chords.
            outer_m = np.minimum(sides_m / 2, _LONGEST_CHORD_M).sum()
            longest_m = max(length_m, float(self.at_m[last - 1] - self.at_m[first] + outer_m))
        return radius_error_m(least, self.within_m) + longest_m / least - length_m / abs(turn)

    def laid(self, curves: list[_Curve]) -> list[Segment]:
        """With the turns that fit all points best, from the first point to the last."""
        end_m, spans, at_m = float(self.runs_m[-1]), [], 0.0
        for from_m, to_m in curves:
            if from_m < to_m:
                from_m = at_m if from_m - at_m < _SHORTEST_M else from_m
                to_m = end_m if end_m - to_m < _SHORTEST_M else to_m
            spans.append(_Curve(float(from_m), at_m := float(to_m)))
        weights = np.r_[_PINNED, np.ones(len(self.points) - 2), _PINNED]
        terms = _terms(self.runs_m, spans) * weights[:, None]
        _shift, heading, *turns = np.linalg.lstsq(terms, self.offsets_m * weights)[0].tolist()
        found, at, at_m = [], 0j, 0.0
        for (from_m, to_m), turn in zip([*spans, (end_m, end_m)], [*turns, 0.0], strict=True):
            for length_m, own in ((from_m - at_m, 0.0), (to_m - from_m, turn)):
                if length_m > 1e-6:
                    error_m = self._error_m(_Curve(from_m, to_m), own) if own else 0.0
                    found.append(Segment(at, heading, length_m, own / length_m, {}, error_m))
                    at = found[-1].end
            heading, at_m = heading + turn, to_m
        return _between(found, self.points[0], self.points[-1])


def _between(segments: list[Segment], start: complex, end: complex) -> list[Segment]:
    """Turned into place from the origin, and stretched by what arcs are longer than chords."""
    move = (end - start) / segments[-1].end
    return [
        each._replace(
            start=start + each.start * move,
            heading=each.heading + phase(move),
            length_m=each.length_m * abs(move),
            curvature=each.curvature / abs(move),
        )
        for each in segments
    ]
