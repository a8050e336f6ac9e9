"""The shapes on the layers that matter, out of the model space and all its blocks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.tools.text import plain_mtext, plain_text

from optprofile.base.language import _
from optprofile.files.plan_drawing import shapes
from optprofile.files.plan_drawing.extras import attached
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.names import Role, TypeNames, layer_name
from optprofile.files.plan_drawing.shapes import Caption, Crest, Move, Shapes, Symbol, flat

MAX_BLOCK_DEPTH = 16
# A few blocks within blocks can stand for more lines than any memory holds.
MAX_SHAPES = 500_000
_TEXTS = ("TEXT", "MTEXT", "ATTRIB")


def drawn_layers(drawing: Drawing, sheet: Sheet) -> list[str]:
    """Those of the model space and its blocks. Refuses blocks that are nested too deeply."""
    layers: dict[str, None] = {}
    depths: dict[str, int] = {}

    def depth(layout: Any, above: int) -> int:
        deepest = 0
        for entity in layout:
            layers[_layer(entity)] = None
            if (block := _block(entity)) is None:
                continue
            if block.name not in depths and above < MAX_BLOCK_DEPTH:
                depths[block.name] = 1 + depth(block, above + 1)
                if block.block.is_xref:
                    note = _("{name} is an external reference, and is not read. Bind it if needed.")
                    sheet.note(note.format(name=layer_name(block.name)))
            deepest = max(deepest, depths.get(block.name, 1))
            if above + deepest > MAX_BLOCK_DEPTH:
                problem = _("blocks lie more than {limit} deep, at block {name}. Explode them.")
                name = layer_name(block.name)
                raise sheet.refusal(problem.format(limit=MAX_BLOCK_DEPTH, name=name))
        return deepest

    depth(drawing.modelspace(), 0)
    return list(layers)


def _layer(entity: Any) -> str:
    # An entity of an unknown kind has no attributes.
    return str(entity.dxf.layer) if entity.dxf.is_supported("layer") else "0"


def _block(entity: Any) -> Any:
    return entity.block() if entity.dxftype() == "INSERT" else None


class Gatherer:
    """Reads each block once, however often it is inserted."""

    def __init__(self, roles: Mapping[str, Role], type_in: TypeNames, sheet: Sheet) -> None:
        self._roles, self._type_in, self._sheet = roles, type_in, sheet
        self._blocks: dict[tuple[str, Role | None], tuple[Shapes, int]] = {}

    def model(self, drawing: Drawing) -> Shapes:
        return self._gather(drawing.modelspace(), self._roles.get("0"))[0]

    def _gather(self, layout: Any, inherited: Role | None) -> tuple[Shapes, int]:
        """With their number. What a block has on layer 0 lies on the layer of its insertion."""
        found, count = Shapes(), 0
        roles = {**self._roles, "0": inherited}
        inserts = []
        for entity in layout:
            role, kind = roles.get(_layer(entity)), entity.dxftype()
            if not (role or kind in (*_TEXTS, "INSERT")):
                continue
            if entity.dxf.is_supported("invisible") and entity.dxf.invisible:
                continue
            if (block := _block(entity)) is not None:
                if (block.name, role) not in self._blocks:
                    self._blocks[block.name, role] = self._gather(block, role)
                inner, size = self._blocks[block.name, role]
                if size or role:
                    count += max(size, 1) * entity.mcount
                    inserts.append((entity, role, inner))
            else:
                count += self._take(entity, role, found)
            if count > MAX_SHAPES:
                problem = _("there are more than {limit} shapes on the layers that are read.")
                raise self._sheet.refusal(problem.format(limit=MAX_SHAPES))
        for entity, role, inner in inserts:
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                self._insert(each, _block_name(entity), role, inner, found)
        return found, count

    def _take(self, entity: Any, role: Role | None, found: Shapes) -> int:
        kind = entity.dxftype()
        if kind in _TEXTS:
            caption = _caption(entity)
            if role != "retarders" and not self._type_in(caption.text):
                return 0
            found.captions.append(caption)
        elif role == "tracks":
            found.strokes += (strokes := list(shapes.strokes(entity)))
            return len(strokes)
        elif role == "crest" and kind == "POINT":
            found.crests.append(Crest(flat(entity.dxf.location), attached(entity)))
        elif role == "crest" and kind == "CIRCLE":
            centre = shapes.own_plane(entity)(flat(entity.dxf.center))
            found.crests.append(Crest(centre, attached(entity)))
        elif role == "retarders":
            for line in (lines := list(shapes.lines(entity))):
                if abs(line[0] - line[-1]) <= 0.01 * max(abs(at - line[0]) for at in line):
                    outline = Symbol([line], extras=attached(entity), is_outline=True)
                    found.retarders.parts.append(outline)
                else:
                    found.retarders.lines.append(line)
            return sum(map(len, lines))
        return 1

    def _insert(
        self, entity: Any, name: str, role: Role | None, inner: Shapes, found: Shapes
    ) -> None:
        matrix = entity.matrix44()
        placed = inner.moved(Move(flat(matrix.origin), flat(matrix.ux), flat(matrix.uy)))
        found.strokes += placed.strokes
        found.captions += placed.captions
        if role == "crest" and not placed.strokes:
            found.crests.append(Crest(shapes.own_plane(entity)(flat(entity.dxf.insert)), {}))
            found.crests += [crest._replace(inner=True) for crest in placed.crests]
        else:
            found.crests += placed.crests
        attributes = [_caption(each) for each in entity.attribs]
        if placed.retarders.lines or placed.retarders.parts:
            labels = (*(each.text for each in attributes), name)
            found.retarders.parts.append(replace(placed.retarders, labels=labels))
        else:
            found.captions += [each for each in attributes if self._type_in(each.text)]


def _caption(entity: Any) -> Caption:
    if entity.dxftype() == "MTEXT":
        return Caption(flat(entity.dxf.insert), str(plain_mtext(decode_dxf_unicode(entity.text))))
    at = shapes.own_plane(entity)(flat(entity.get_placement()[1]))
    return Caption(at, plain_text(entity.dxf.text))


def _block_name(insert: Any) -> str:
    """A changed dynamic block has a made-up name, and points to the one that the user sees."""
    record = insert.block().block_record
    if record.has_xdata("AcDbBlockRepBTag"):
        for code, handle in record.get_xdata("AcDbBlockRepBTag"):
            if code == 1005 and (original := insert.doc.entitydb.get(handle)):
                return str(original.dxf.name)
    return str(insert.dxf.name)
