"""The part of a block that its clipping boundary (XCLIP) leaves in sight."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import shapely
from ezdxf.xclip import XClip

from optprofile.files.plan_drawing.segments import pairs, points_of, spot
from optprofile.files.plan_drawing.shapes import Shapes, Stroke, Symbol, flat, middle

_CHORDS = 64


class Window:
    """A line is cut at the boundary. A retarder is one thing, and goes by its middle."""

    def __init__(self, boundary: list[complex], is_inverted: bool) -> None:
        self._area = shapely.make_valid(shapely.Polygon(pairs(boundary)))
        self._edge = shapely.LinearRing(pairs(boundary))
        self._is_inverted = is_inverted
        shapely.prepare([self._area, self._edge])

    def shown(self, drawn: Shapes) -> Shapes:
        return Shapes(
            [part for stroke in drawn.strokes for part in self._parts(stroke)],
            [crest for crest in drawn.crests if self._shows(crest.at)],
            [caption for caption in drawn.captions if self._shows(caption.at)],
            self._symbol(drawn.retarders),
        )

    def _shows(self, point: complex) -> bool:
        return bool(self._area.intersects(spot(point))) != self._is_inverted

    def _parts(self, stroke: Stroke) -> list[Stroke]:
        line = shapely.LineString(pairs(stroke.points(_CHORDS)))
        if not line.length or not self._edge.intersects(line):
            return [stroke] if self._shows(stroke.middle) else []
        met = points_of(line.intersection(self._edge))
        shares = sorted({0.0, 1.0, *(line.project(spot(at), normalized=True) for at in met)})
        parts = (
            Stroke(stroke.point(a), stroke.point((a + b) / 2), stroke.point(b), stroke.extras)
            for a, b in pairwise(shares)
        )
        return [part for part in parts if self._shows(part.middle)]

    def _symbol(self, symbol: Symbol) -> Symbol:
        lines = [line for line in symbol.lines if self._shows(middle(line))]
        parts = [part for part in map(self._symbol, symbol.parts) if part.lines or part.parts]
        return replace(symbol, lines=lines, parts=parts)


def window(insert: Any) -> Window | None:
    clip = XClip(insert)
    if not (clip.has_clipping_path and clip.is_clipping_enabled):
        return None
    path = clip.get_wcs_clipping_path()
    return Window([*map(flat, path.inner_polygon())], path.is_inverted_clip)
