"""Which of the symbols on the layers of retarders are single retarders."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import shapely

from optprofile.base.language import _
from optprofile.files.plan_drawing.extras import Extras
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.names import TypeNames
from optprofile.files.plan_drawing.segments import line_strings, pairs, points_of
from optprofile.files.plan_drawing.shapes import Symbol
from optprofile_models.hump.retarders import RetarderType

# A smaller shape is a detail or an arrowhead, and a wider block holds more than one track's.
_SHORTEST_M, _WIDEST_M = 2.0, 5.0
# A retarder is often drawn by its beams, which are shorter than its insulated section.
_LENGTH_SHARE = 0.25


class Outline(NamedTuple):
    """`type` is what the name or an attribute of its block says."""

    hull: Any
    type: RetarderType | None
    extras: Extras

    @property
    def middle(self) -> complex:
        return points_of(self.hull.centroid)[0]


def fits(kind: RetarderType, length_m: float) -> bool:
    return abs(length_m - kind.length_m) <= _LENGTH_SHARE * kind.length_m


def sides_m(hull: Any) -> list[float]:
    """The width and the length."""
    corners = points_of(hull.oriented_envelope)
    return sorted([0.0, 0.0, *(abs(b - a) for a, b in pairwise(corners[:3]))])[-2:]


def outlines(drawn: Symbol, type_in: TypeNames, sheet: Sheet) -> list[Outline]:
    found = [each for part in _parts(drawn) for each in _singles(part, None, type_in)]
    loose = line_strings(drawn.lines)
    used = shapely.STRtree([each.hull for each in found]).query(loose, "dwithin", 1.0)[0]
    if stray := sorted(set(range(len(loose))) - set(used.tolist())):
        note = _("open lines on the layer of retarders are passed over: {count}, the first here.")
        sheet.note(note.format(count=len(stray)), drawn.lines[stray[0]][0])
    return found


def _singles(symbol: Symbol, outer: RetarderType | None, type_in: TypeNames) -> Iterator[Outline]:
    """A block may be one retarder, a position, or the whole throat."""
    hull = shapely.multipoints(pairs(at for line in symbol.all_lines() for at in line)).convex_hull
    width_m, length_m = sides_m(hull)
    if length_m < _SHORTEST_M:
        return
    own = next(filter(None, map(type_in, symbol.labels)), None)
    kind = own or outer
    if symbol.is_outline or (kind and width_m <= _WIDEST_M and fits(kind, length_m)):
        inner = []
    else:
        inner = [each for part in _parts(symbol) for each in _singles(part, kind, type_in)]
    # An inner block's own name counts for more than that of a block around it.
    inherited = outer if outer and fits(outer, length_m) else None
    named = own or next(filter(None, (type_in(t) for p in symbol.parts for t in p.labels)), None)
    yield from inner or [Outline(hull, named or inherited, symbol.extras)]


def _parts(symbol: Symbol) -> list[Symbol]:
    """With the outlines that its single lines close."""
    lines = shapely.get_parts(shapely.union_all(line_strings(symbol.lines), grid_size=1e-3))
    closed = shapely.get_parts(shapely.polygonize(lines))
    return symbol.parts + [Symbol([points_of(each)], is_outline=True) for each in closed]
