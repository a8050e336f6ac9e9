"""The texts of a drawing, each at the place that it speaks of."""

from typing import Any

from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.tools.text import plain_mtext, plain_text

from optprofile.files.plan_drawing.shapes import Caption, flat, own_plane

_LEADERS = ("MULTILEADER", "MLEADER")
TEXTS = ("TEXT", "MTEXT", "ATTRIB", "ATTDEF", *_LEADERS)


def arrow_tips(layout: Any) -> dict[str, complex]:
    """Where the old kind of leader points, by the handle of its text."""
    leaders = (each for each in layout if each.dxftype() == "LEADER" and each.vertices)
    return {each.dxf.annotation_handle: flat(each.vertices[0]) for each in leaders}


def captions(entity: Any, tip: complex | None = None) -> list[Caption]:
    kind = entity.dxftype()
    if kind in _LEADERS:
        return _of_leader(entity)
    if kind == "MTEXT":
        return [Caption(flat(entity.dxf.insert) if tip is None else tip, _plain(entity.text))]
    if kind == "ATTDEF" and not entity.is_const:
        # Each insertion has its own value in place of this one.
        return []
    at = own_plane(entity)(flat(entity.get_placement()[1]))
    return [Caption(at, plain_text(entity.dxf.text))]


def _of_leader(leader: Any) -> list[Caption]:
    context = leader.context
    if context.mtext is not None:
        at, texts = context.mtext.insert, [_plain(context.mtext.default_content)]
    elif context.block is not None:
        at, texts = context.block.insert, [each.text for each in leader.block_attribs]
    else:
        return []
    tips = [line.vertices[0] for each in context.leaders for line in each.lines if line.vertices]
    return [Caption(flat(tip), text) for tip in tips or [at] for text in texts]


def _plain(text: str) -> str:
    return str(plain_mtext(decode_dxf_unicode(text)))
