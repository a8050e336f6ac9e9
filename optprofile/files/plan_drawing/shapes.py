"""Entities of a drawing as plain shapes seen from above. A point is x + iy."""

from cmath import isfinite, rect
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import radians
from typing import Any, NamedTuple

from ezdxf import path as paths

from optprofile.files.plan_drawing.extras import Extras, attached

_FARTHEST = 1e13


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


class Stroke(NamedTuple):
    """A line or an arc through three points. A spline or an ellipse is not `exact`."""

    start: complex
    middle: complex
    end: complex
    extras: Extras
    exact: bool = True

    def moved(self, move: Move) -> "Stroke":
        bow = abs(self.start + self.end - 2 * self.middle)
        exact = self.exact and (move.keeps_circles or bow <= 1e-6 * abs(self.end - self.start))
        return Stroke(move(self.start), move(self.middle), move(self.end), self.extras, exact)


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
    """A mark within a block of the crest is `inner`: the block's own point comes first."""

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
            [stroke.moved(move) for stroke in self.strokes],
            [crest._replace(at=move(crest.at)) for crest in self.crests],
            [Caption(move(caption.at), caption.text) for caption in self.captions],
            self.retarders.moved(move),
        )


def flat(vector: Any) -> complex:
    point = complex(vector[0], vector[1])
    if not isfinite(point) or abs(point) > _FARTHEST:
        raise ValueError(f"a point at {vector[0]:g}, {vector[1]:g}")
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
        yield Stroke(start, middle, end, extras).moved(own_plane(entity))
    elif kind in ("LWPOLYLINE", "POLYLINE"):
        plane = own_plane(entity)
        for (start, bulge), (end, _bulge) in pairwise(_corners(entity)):
            middle = (start + end) / 2 - 0.5j * bulge * (end - start)
            yield Stroke(start, flat((middle.real, middle.imag)), end, extras).moved(plane)
    elif kind == "ELLIPSE":
        start, middle, end = map(flat, entity.vertices(entity.params(3)))
        yield Stroke(start, middle, end, extras, abs(entity.dxf.ratio - 1) < 1e-6)
    elif kind == "SPLINE" and (points := [*map(flat, entity.fit_points)] or _controls(entity)):
        yield Stroke(points[0], (points[0] + points[-1]) / 2, points[-1], extras, exact=False)


def _controls(spline: Any) -> list[complex]:
    return [*map(flat, spline.control_points)]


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
    """Roughly, since only the extent of a retarder matters."""
    if entity.dxftype() in ("HATCH", "SOLID", "TRACE", "CIRCLE"):
        for part in paths.make_path(entity).sub_paths():
            yield [*map(flat, part.control_vertices()), flat(part.start)]
    elif found := list(strokes(entity)):
        yield [found[0].start, *(point for each in found for point in (each.middle, each.end))]
