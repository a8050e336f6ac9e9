"""What is told of an entity that lies on a layer that matters, and cannot be read."""

from contextlib import suppress
from typing import Any, NamedTuple

from ezdxf.lldxf.tagwriter import TagCollector
from ezdxf.proxygraphic import ProxyGraphic

from optprofile.files.plan_drawing.layers import block_of
from optprofile.files.plan_drawing.names import Role, layer_name
from optprofile.files.plan_drawing.shapes import lines
from optprofile_models.errors import Message

# These are read, or are lettering, marks and fills that draw no centre line.
_KNOWN = {
    *("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POINT"),
    *("HATCH", "MPOLYGON", "SOLID", "TRACE", "3DFACE"),
    *("TEXT", "MTEXT", "ATTDEF", "LEADER", "MLEADER", "MULTILEADER", "TOLERANCE", "ACAD_TABLE"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "VIEWPORT"),
}
# These are seldom a part of the throat. Any other kind may be, so the drawing is refused.
_BACKGROUND = {
    *("IMAGE", "PDFUNDERLAY", "PDFREFERENCE", "DWFUNDERLAY", "DGNUNDERLAY", "OLE2FRAME"),
    *("OLEFRAME", "XLINE", "RAY", "SHAPE", "WIPEOUT", "RTEXT", "ARCALIGNEDTEXT", "LIGHT"),
}


class Remark(NamedTuple):
    text: str
    is_fault: bool = False


def unread(entity: Any, layer: str, role: Role | None) -> Remark | None:
    """None for an entity that can be read, or that does not matter."""
    kind, block = entity.dxftype(), block_of(entity)
    if block is not None:
        return _reference(block, layer, role)
    is_line = kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)
    if role is None or kind in _KNOWN or is_line:
        return None
    name = layer_name(layer)
    if kind in _BACKGROUND or "LABEL" in kind:
        return Remark(Message("layer {0} has {1} objects, which are not read.", name, kind))
    if kind == "INSERT":
        problem = Message(
            "layer {0} has a block {1} that the file does not define. "
            "Run AUDIT in your CAD program, and save it again.",
            name,
            layer_name(entity.dxf.name),
        )
    elif kind == "ACAD_PROXY_ENTITY" or not entity.dxf.is_supported("layer"):
        problem = Message(
            "layer {0} has a proxy object ({1}), such as a Civil 3D alignment, which only its own "
            "program can read. Explode it there into lines and arcs, or move it to another layer.",
            name,
            kind,
        )
    else:
        problem = Message(
            "layer {0} has a {1} object, which cannot be read. "
            "Explode it into lines and arcs, or move it to another layer.",
            name,
            "POLYFACE" if kind == "POLYLINE" else kind,
        )
    return Remark(problem, is_fault=True)


def place_of(entity: Any) -> complex | None:
    """A point of an unread entity, from the picture or the tags that it carries."""
    # ezdxf fails in many ways on what it does not know, and the place is only a help.
    with suppress(Exception):
        for drawn in ProxyGraphic(entity.proxy_graphic, entity.doc).virtual_entities():
            for line in lines(drawn):
                return line[0]
    with suppress(Exception):
        tags = TagCollector()
        entity.export_dxf(tags)
        x, y = (next(tag.value for tag in tags.tags if tag.code == code) for code in (10, 20))
        return complex(x, y) or None
    return None


def _reference(block: Any, layer: str, role: Role | None) -> Remark | None:
    if not (block.block.is_xref or block.block.is_xref_overlay):
        return None
    name = layer_name(block.name)
    if role is None:
        return Remark(
            Message("{0} is an external reference, and is not read. Bind it if needed.", name)
        )
    problem = Message(
        "layer {0} has an external reference, {1}, whose lines are in another file. "
        "Bind it, or move it to another layer.",
        layer_name(layer),
        name,
    )
    return Remark(problem, is_fault=True)
