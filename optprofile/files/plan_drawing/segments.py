"""A straight or an arc of a centre line, in metres."""

from cmath import phase, rect
from collections.abc import Iterable, Sequence
from math import ceil, pi, remainder, sin, sqrt
from typing import Any, NamedTuple

import numpy as np
import shapely

from optprofile.files.plan_drawing.extras import Extras
from optprofile.files.plan_drawing.shapes import Stroke

# Ends this near each other join. The last digit is for the rounding of large coordinates.
JOIN_M = 0.010001
_SAGITTA_M = 5e-4
_MOST_CHORDS = 1000
_WIDEST_RADIUS_M = 1e6


class Segment(NamedTuple):
    """Angles are in radians, and positive to the left. `curvature` is the turn in a metre."""

    start: complex
    heading: float
    length_m: float
    curvature: float
    extras: Extras
    radius_error_m: float = 0.0

    @property
    def turn(self) -> float:
        return self.curvature * self.length_m

    @property
    def end(self) -> complex:
        return self.point(self.length_m)

    @property
    def end_heading(self) -> float:
        return self.heading + self.turn

    def point(self, run_m: float) -> complex:
        half = self.curvature * run_m / 2
        return self.start + rect(run_m * sin(half) / half if half else run_m, self.heading + half)

    def run_to(self, point: complex) -> float:
        """How far along it the point lies. That may be before its start or past its end."""
        half_m = self.length_m / 2
        offset = (point - self.point(half_m)) * rect(1, -self.heading - self.turn / 2)
        if not self.curvature:
            return half_m + offset.real
        return half_m + phase(1 + 1j * self.curvature * offset) / self.curvature

    def part(self, from_m: float, to_m: float) -> "Segment":
        heading = self.heading + self.curvature * from_m
        return Segment(self.point(from_m), heading, to_m - from_m, *self[3:])

    def reversed(self) -> "Segment":
        return Segment(self.end, self.end_heading + pi, self.length_m, -self.curvature, *self[4:])

    def points(self) -> list[complex]:
        count = min(ceil(sqrt(self.length_m * abs(self.turn) / 8 / _SAGITTA_M)), _MOST_CHORDS) or 1
        return [self.point(self.length_m * k / count) for k in range(count + 1)]


def segment(stroke: Stroke) -> Segment:
    start, middle, end, extras = stroke
    chord = end - start
    half = phase((end - middle) * (middle - start).conjugate())
    if abs(2 * sin(half)) * _WIDEST_RADIUS_M <= abs(chord) or abs(half * chord) < 1e-5:
        return Segment(start, phase(chord), abs(chord), 0.0, extras)
    length_m = abs(chord) * half / sin(half)
    return Segment(start, phase(chord) - half, length_m, 2 * half / length_m, extras)


def straight(start: complex, end: complex) -> Segment:
    return Segment(start, phase(end - start), abs(end - start), 0.0, {})


def along(segments: Sequence[Segment], run_m: float) -> complex:
    for each in segments[:-1]:
        if run_m <= each.length_m:
            return each.point(run_m)
        run_m -= each.length_m
    return segments[-1].point(run_m)


def turn_between(heading: float, onward: float) -> float:
    return remainder(onward - heading, 2 * pi)


def pairs(points: Iterable[complex]) -> Any:
    """An array of x and y."""
    return np.array(list(points), dtype=complex).view(float).reshape(-1, 2)


def line_strings(lines: Iterable[Iterable[complex]]) -> Any:
    """An array of shapely's lines."""
    rows = [list(line) for line in lines]
    if not rows:
        return np.empty(0, dtype=object)
    owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    return shapely.linestrings(pairs(point for row in rows for point in row), indices=owners)


def spot(point: complex) -> shapely.Point:
    return shapely.Point(point.real, point.imag)


def points_of(geometry: Any) -> list[complex]:
    return [complex(x, y) for x, y in shapely.get_coordinates(geometry).tolist()]
