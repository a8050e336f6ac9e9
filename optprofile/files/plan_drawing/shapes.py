"""Entities of a drawing as plain shapes seen from above. A point is x + iy."""

from cmath import isfinite, phase, rect
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import radians, sin
from typing import Any, NamedTuple

import shapely
from ezdxf import path as paths

from optprofile.files.plan_drawing.extras import Extras, attached
from optprofile_models.errors import Message

FILLS = ("HATCH", "MPOLYGON", "SOLID", "TRACE", "3DFACE")
_FARTHEST = 1e13
# Chords keep within this share of a curve's size, as the drawing's unit is not yet known.
_SAGITTA_SHARE = 4e-6
_CHORDS_OF_A_STRETCHED_ARC = 48


class Move(NamedTuple):
    """Where the origin and the two unit vectors go."""

    origin: complex = 0j
    x: complex = 1
    y: complex = 1j

    def __call__(self, point: complex) -> complex:
        return self.origin + point.real * self.x + point.imag * self.y

    @property
    def keeps_circles(self) -> bool:
        return min(abs(self.x * 1j - self.y), abs(self.x * 1j + self.y)) <= 1e-6 * abs(self.x)


def scaling(factor: float) -> Move:
    return Move(0j, factor, factor * 1j)


class Stroke(NamedTuple):
    """A line or an arc through three points."""

    start: complex
    middle: complex
    end: complex
    extras: Extras

    def moved(self, move: Move) -> "list[Stroke]":
        """An arc that is stretched one way is no arc, and becomes chords."""
        bow = abs(self.start + self.end - 2 * self.middle)
        if move.keeps_circles or bow <= 1e-6 * abs(self.end - self.start):
            return [Stroke(move(self.start), move(self.middle), move(self.end), self.extras)]
        return chords((move(at) for at in self.points(_CHORDS_OF_A_STRETCHED_ARC)), self.extras)

    def point(self, share: float) -> complex:
        chord = self.end - self.start
        half = phase((self.end - self.middle) * (self.middle - self.start).conjugate())
        if abs(sin(half)) < 1e-9:
            return self.start + chord * share
        return self.start + chord * rect(sin(half * share) / sin(half), half * (share - 1))

    def points(self, count: int) -> list[complex]:
        """The ends of so many equal chords."""
        return [self.point(k / count) for k in range(count + 1)]


def chords(points: Iterable[complex], extras: Extras) -> list[Stroke]:
    return [Stroke(start, (start + end) / 2, end, extras) for start, end in pairwise(points)]


@dataclass
class Symbol:
    """What a block or an outline draws on the layers of retarders. `labels` may name its type."""

    lines: list[list[complex]] = field(default_factory=list)
    parts: "list[Symbol]" = field(default_factory=list)
    labels: tuple[str, ...] = ()
    extras: Extras = field(default_factory=dict)
    is_outline: bool = False

    def moved(self, move: Move) -> "Symbol":
        lines = [[move(point) for point in line] for line in self.lines]
        return replace(self, lines=lines, parts=[part.moved(move) for part in self.parts])

    def all_lines(self) -> list[list[complex]]:
        return self.lines + [line for part in self.parts for line in part.all_lines()]


class Caption(NamedTuple):
    at: complex
    text: str


class Crest(NamedTuple):
    """An `inner` mark, such as one within a block of the crest, counts only if no other does."""

    at: complex
    extras: Extras
    inner: bool = False


@dataclass
class Shapes:
    """All that matters in a drawing, or in one of its blocks."""

    strokes: list[Stroke] = field(default_factory=list)
    crests: list[Crest] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    retarders: Symbol = field(default_factory=Symbol)

    def moved(self, move: Move) -> "Shapes":
        return Shapes(
            [each for stroke in self.strokes for each in stroke.moved(move)],
            [crest._replace(at=move(crest.at)) for crest in self.crests],
            [Caption(move(caption.at), caption.text) for caption in self.captions],
            self.retarders.moved(move),
        )


def flat(vector: Any) -> complex:
    point = complex(vector[0], vector[1])
    if not isfinite(point) or abs(point) > _FARTHEST:
        raise ValueError(Message("a point at {0:g}, {1:g}", vector[0], vector[1]))
    return point


def own_plane(entity: Any) -> Move:
    """A mirrored arc, polyline or text has its coordinates in a plane that faces down."""
    plane = entity.ocs()
    return Move(0j, flat(plane.ux), flat(plane.uy))


def strokes(entity: Any) -> Iterator[Stroke]:
    kind, extras = entity.dxftype(), attached(entity)
    if kind == "LINE":
        start, end = flat(entity.dxf.start), flat(entity.dxf.end)
        yield Stroke(start, (start + end) / 2, end, extras)
    elif kind == "ARC":
        first = entity.dxf.start_angle
        angles = (first + (entity.dxf.end_angle - first) % 360 * k / 2 for k in range(3))
        offsets = (rect(entity.dxf.radius, radians(angle)) for angle in angles)
        start, middle, end = (flat(entity.dxf.center + (at.real, at.imag)) for at in offsets)  # noqa: RUF005
        yield from Stroke(start, middle, end, extras).moved(own_plane(entity))
    elif kind in ("LWPOLYLINE", "POLYLINE"):
        plane = own_plane(entity)
        for (start, bulge), (end, _bulge) in pairwise(_corners(entity)):
            middle = (start + end) / 2 - 0.5j * bulge * (end - start)
            yield from Stroke(start, flat((middle.real, middle.imag)), end, extras).moved(plane)
    elif kind == "ELLIPSE" and abs(entity.dxf.ratio - 1) < 1e-6:
        start, middle, end = map(flat, entity.vertices(entity.params(3)))
        yield Stroke(start, middle, end, extras)
    elif kind in ("ELLIPSE", "SPLINE"):
        yield from chords(_flattened(entity), extras)


def _flattened(curve: Any) -> list[complex]:
    if curve.dxftype() == "ELLIPSE":
        rough = [*map(flat, curve.vertices(curve.params(5)))]
    else:
        rough = [*map(flat, curve.control_points)] or [*map(flat, curve.fit_points)]
    size = max((abs(point - rough[0]) for point in rough), default=0.0)
    # Far from the origin, a finer sagitta would be lost in the rounding.
    if not size or size < 1e-9 * abs(rough[0]):
        return []
    return [*map(flat, curve.flattening(_SAGITTA_SHARE * size))]


def _corners(polyline: Any) -> list[tuple[complex, float]]:
    if polyline.dxftype() == "LWPOLYLINE":
        corners = [(flat(row), float(row[2])) for row in polyline.get_points("xyb")]
    elif polyline.is_2d_polyline or polyline.is_3d_polyline:
        drawn = (v.dxf for v in polyline.vertices if not v.dxf.flags & v.SPLINE_FRAME_CONTROL_POINT)
        corners = [(flat(vertex.location), vertex.bulge) for vertex in drawn]
    else:
        return []
    return corners + corners[:1] if polyline.is_closed else corners


def lines(entity: Any) -> Iterator[list[complex]]:
    """Roughly, since only the extent of a retarder or of the crest's mark matters."""
    kind = entity.dxftype()
    if kind == "3DFACE":
        yield [*map(flat, entity.wcs_vertices(close=True))]
    elif kind in (*FILLS, "CIRCLE", "ELLIPSE"):
        for part in paths.make_path(entity).sub_paths():
            closing = [flat(part.start)] if kind in FILLS else []
            yield [*map(flat, part.control_vertices()), *closing]
    elif found := list(strokes(entity)):
        yield [found[0].start, *(point for each in found for point in (each.middle, each.end))]


def middle(points: Iterable[complex]) -> complex:
    """The centre of the area that they span."""
    centre = shapely.multipoints([(at.real, at.imag) for at in points]).convex_hull.centroid
    return complex(centre.x, centre.y)


def width(entity: Any) -> float:
    """The least width of a polyline, so that an arrow has none."""
    if entity.dxftype() == "LWPOLYLINE":
        rows, usual = entity.get_points("se"), (entity.dxf.const_width,) * 2
    elif entity.dxftype() == "POLYLINE":
        rows = [(each.dxf.start_width, each.dxf.end_width) for each in entity.vertices]
        usual = entity.dxf.default_start_width, entity.dxf.default_end_width
    else:
        return 0.0
    return float(min((min(row if any(row) else usual) for row in rows[:-1]), default=0.0))
