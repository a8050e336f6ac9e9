"""The shapes that CAD shows on the layers that matter, out of the model space and its blocks."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import shapely
from ezdxf.document import Drawing

from optprofile.base.language import _
from optprofile.files.plan_drawing import shapes
from optprofile.files.plan_drawing.captions import TEXTS, arrow_tips, captions
from optprofile.files.plan_drawing.clipping import window
from optprofile.files.plan_drawing.extras import attached
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.layers import Layers, block_of, common
from optprofile.files.plan_drawing.names import Role, TypeNames, layer_name
from optprofile.files.plan_drawing.segments import line_strings, pairs, points_of
from optprofile.files.plan_drawing.shapes import Crest, Move, Shapes, Symbol, flat
from optprofile.files.plan_drawing.unread import Remark, place_of, unread
from optprofile_models.errors import Message

# A few blocks within blocks can stand for more lines than any memory holds.
MAX_SHAPES = 500_000
# A narrower polyline is only a bold line, and one that bends more is no retarder.
_LEAST_WIDTH_SHARE, _LEAST_CHORD_SHARE = 0.01, 0.98


@dataclass
class _Found:
    """In the model space or one block. `crest_lines` are the open lines of the crest's marks.

    Each remark is kept once, with the first place that is known for it.
    """

    shapes: Shapes = field(default_factory=Shapes)
    count: int = 0
    remarks: dict[Remark, complex | None] = field(default_factory=dict)
    crest_lines: list[list[complex]] = field(default_factory=list)


class Gatherer:
    """Reads each block once, however often it is inserted."""

    def __init__(self, layers: Layers, type_in: TypeNames, sheet: Sheet) -> None:
        self._layers, self._type_in, self._sheet = layers, type_in, sheet
        self._blocks: dict[tuple[str, str], _Found] = {}

    def model(self, drawing: Drawing) -> Shapes:
        found = self._gather(drawing.modelspace(), "0")
        for remark, at in found.remarks.items():
            (self._sheet.fault if remark.is_fault else self._sheet.note)(remark.text, at)
        return found.shapes

    def _gather(self, layout: Any, inherited: str) -> _Found:
        """What a block has on layer 0 lies on the layer of its insertion."""
        found, inserts, tips = _Found(), [], arrow_tips(layout)
        for entity in layout:
            own = str(common(entity, "layer", "0"))
            layer = inherited if own == "0" else own
            role, kind = self._layers.roles.get(layer), entity.dxftype()
            if not (role or kind in TEXTS or kind == "INSERT"):
                continue
            remark = unread(entity, layer, role)
            inner = None if remark else self._inner(entity, layer)
            if hidden := self._why_hidden(entity, layer):
                if role or (inner.count if inner else self._captions(entity, role)):
                    found.remarks[Remark(hidden)] = None
            elif remark:
                if found.remarks.get(remark) is None:
                    found.remarks[remark] = place_of(entity) if remark.is_fault else None
            elif inner:
                for each, at in inner.remarks.items():
                    if found.remarks.get(each) is None:
                        found.remarks[each] = None if at is None else _move(entity)(at)
                if inner.count or role or any(self._captions(e, None) for e in entity.attribs):
                    found.count += max(inner.count, 1) * entity.mcount
                    inserts.append((entity, layer, inner.shapes))
            elif kind in TEXTS:
                texts = self._captions(entity, role, tips.get(entity.dxf.handle))
                found.shapes.captions += texts
                found.count += len(texts)
            elif role:
                found.count += _take(entity, role, found)
            if found.count > MAX_SHAPES:
                problem = _("there are more than {limit} shapes on the layers that are read.")
                raise self._sheet.refusal(problem.format(limit=MAX_SHAPES))
        found.shapes.crests += _line_marks(found.crest_lines)
        for entity, layer, drawn in inserts:
            self._insert(entity, layer, drawn, found)
        return found

    def _inner(self, entity: Any, layer: str) -> _Found | None:
        if (block := block_of(entity)) is None:
            return None
        key = block.name, layer if self._matters(layer) else ""
        if key not in self._blocks:
            self._blocks[key] = self._gather(block, key[1])
        return self._blocks[key]

    def _matters(self, layer: str) -> bool:
        return layer in self._layers.roles or self._layers.is_hidden(layer)

    def _why_hidden(self, entity: Any, layer: str) -> str | None:
        has_parts = (block := block_of(entity)) is not None and len(block)
        if self._layers.is_frozen(layer) if has_parts else self._layers.is_hidden(layer):
            return Message("layer {0} is off or frozen, and is passed over.", layer_name(layer))
        if common(entity, "invisible", 0):
            return Message("invisible objects are passed over.")
        return None

    def _captions(
        self, entity: Any, role: Role | None, tip: complex | None = None
    ) -> list[shapes.Caption]:
        texts = captions(entity, tip) if entity.dxftype() in TEXTS else []
        return [each for each in texts if role == "retarders" or self._type_in(each.text)]

    def _insert(self, entity: Any, layer: str, inner: Shapes, found: _Found) -> None:
        name, clip = _block_name(entity), window(entity)
        for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
            placed = self._placed(each, name, layer, inner)
            if clip and placed != (placed := clip.shown(placed)):
                note = Message(
                    "block {0} is clipped, and what it does not show is passed over.",
                    layer_name(name),
                )
                found.remarks[Remark(note)] = None
            found.shapes.strokes += placed.strokes
            found.shapes.crests += placed.crests
            found.shapes.captions += placed.captions
            if placed.retarders.lines or placed.retarders.parts:
                found.shapes.retarders.parts.append(placed.retarders)

    def _placed(self, entity: Any, name: str, layer: str, inner: Shapes) -> Shapes:
        placed = inner.moved(_move(entity))
        is_shown = placed.crests or not self._layers.is_hidden(layer)
        if self._layers.roles.get(layer) == "crest" and is_shown and not placed.strokes:
            own = Crest(shapes.own_plane(entity)(flat(entity.dxf.insert)), {})
            placed.crests = [own, *(crest._replace(inner=True) for crest in placed.crests)]
        if placed.retarders.lines or placed.retarders.parts:
            # A hidden attribute is still what the block says of itself.
            texts = (caption.text for each in entity.attribs for caption in captions(each))
            placed.retarders = replace(placed.retarders, labels=(*texts, name))
            return placed
        for each in entity.attribs:
            own_layer = layer if each.dxf.layer == "0" else each.dxf.layer
            if not (each.is_invisible or self._why_hidden(each, own_layer)):
                placed.captions += self._captions(each, None)
        return placed


def _move(insert: Any) -> Move:
    matrix = insert.matrix44()
    return Move(flat(matrix.origin), flat(matrix.ux), flat(matrix.uy))


def _take(entity: Any, role: Role, found: _Found) -> int:
    """Returns how many shapes it adds."""
    if role == "tracks":
        found.shapes.strokes += (strokes := list(shapes.strokes(entity)))
        return len(strokes)
    lines = list(shapes.lines(entity))
    if role == "crest":
        _take_crest(entity, lines, found)
        return 1
    for line in lines:
        if outline := line if _is_closed(line) else _band(line, shapes.width(entity)):
            symbol = Symbol([outline], extras=attached(entity), is_outline=True)
            found.shapes.retarders.parts.append(symbol)
        else:
            found.shapes.retarders.lines.append(line)
    return sum(map(len, lines))


def _take_crest(entity: Any, lines: list[list[complex]], found: _Found) -> None:
    kind, crests = entity.dxftype(), found.shapes.crests
    if kind == "POINT":
        crests.append(Crest(flat(entity.dxf.location), attached(entity)))
    elif kind == "CIRCLE":
        crests.append(Crest(shapes.own_plane(entity)(flat(entity.dxf.center)), attached(entity)))
    else:
        # A fill may be the head of an arrow that points at the mark.
        is_fill = kind in shapes.FILLS
        for line in filter(_is_closed, lines):
            crests.append(Crest(shapes.middle(line), attached(entity), inner=is_fill))
        found.crest_lines += [line for line in lines if not _is_closed(line)]


def _line_marks(lines: list[list[complex]]) -> list[Crest]:
    """Lines that touch are one mark, such as a cross. It may be a leader, so it is `inner`."""
    drawn = line_strings(lines)
    marks = shapely.get_parts(shapely.union_all(shapely.buffer(drawn, shapely.length(drawn) / 1e3)))
    return [Crest(shapes.middle(points_of(mark)), {}, inner=True) for mark in marks]


def _is_closed(line: list[complex]) -> bool:
    return abs(line[0] - line[-1]) <= 0.01 * max(abs(at - line[0]) for at in line)


def _band(line: list[complex], width: float) -> list[complex]:
    """The outline of a wide polyline, if it looks like a retarder."""
    length = sum(abs(end - start) for start, end in pairwise(line))
    is_bent = abs(line[-1] - line[0]) < _LEAST_CHORD_SHARE * length
    if is_bent or width < _LEAST_WIDTH_SHARE * length:
        return []
    return points_of(shapely.LineString(pairs(line)).buffer(width / 2, cap_style="flat"))


def _block_name(insert: Any) -> str:
    """A changed dynamic block has a made-up name, and points to the one that the user sees."""
    record = insert.block().block_record
    if record.has_xdata("AcDbBlockRepBTag"):
        for code, handle in record.get_xdata("AcDbBlockRepBTag"):
            if code == 1005 and (original := insert.doc.entitydb.get(handle)):
                return str(original.dxf.name)
    return str(insert.dxf.name)
