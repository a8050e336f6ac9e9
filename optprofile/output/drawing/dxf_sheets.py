"""Sheets in one DXF: one below another in the model, and each with a layout that plots it."""

from collections.abc import Sequence
from dataclasses import dataclass
from io import StringIO
from math import ceil
from typing import Any

from ezdxf import units
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from optprofile.base.language import _
from optprofile.output.drawing.pen import (
    DASHES_MM,
    EXAGGERATION,
    LAYERS,
    OF_BUNDLE,
    TEXT_STYLE,
    Point,
    Sheet,
    Stroke,
    Writing,
    cad_text,
)

# A3 to A0, as (long, short) sides.
_PAPERS_MM = ((420, 297), (594, 420), (841, 594), (1189, 841))
_PAPER_EDGE_MM = 5
_GAP_M = 30.0
_DASHED = "OPTPROFILE-DASHED"


@dataclass(frozen=True)
class _Placed:
    """A sheet whose datum line is at y = `origin_m` in the model."""

    sheet: Sheet
    origin_m: float

    def in_model(self, point: Point) -> Point:
        pen = self.sheet.pen
        return point[0] / pen.mm_per_m + pen.origin_m, point[1] / pen.mm_per_m + self.origin_m

    @property
    def corners(self) -> tuple[Point, Point]:
        left, bottom, right, top = self.sheet.frame
        return self.in_model((left, bottom)), self.in_model((right, top))


def sheets_dxf(sheets: Sequence[Sheet]) -> bytes:
    """In the model, x is in metres. On the first sheet, y is the level times `EXAGGERATION`."""
    placed = [_Placed(sheets[0], sheets[0].pen.datum_m * EXAGGERATION)]
    for sheet in sheets[1:]:
        top_m = placed[-1].corners[0][1] - _GAP_M
        placed.append(_Placed(sheet, top_m - sheet.frame.top / sheet.pen.mm_per_m))
    document = _new_document()
    for each in placed:
        for mark in each.sheet.pen.marks:
            _add(document, each, mark)
        _add_layout(document, each)
    document.layouts.delete("Layout1")
    xs, ys = zip(*(corner for each in placed for corner in each.corners), strict=True)
    document.modelspace().reset_extents((min(xs), min(ys), 0), (max(xs), max(ys), 0))
    middle = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
    document.set_modelspace_vport(1.05 * max(max(ys) - min(ys), (max(xs) - min(xs)) / 1.5), middle)
    stream = StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def _new_document() -> Drawing:
    """The format of AutoCAD 2010 is in UTF-8, and every program in use reads it."""
    document = new("R2010", units=units.M)
    document.header["$LWDISPLAY"] = 1
    # Dashes keep their length in the model, which gives the same on every layout.
    document.header["$PSLTSCALE"] = 0
    document.styles.add(TEXT_STYLE, font="arial.ttf")
    document.linetypes.add(_DASHED, [sum(DASHES_MM), DASHES_MM[0], -DASHES_MM[1]])
    for name in LAYERS:
        _add_layer(document, name)
    document.layers.add("VIEWPORT", plot=False)
    return document


def _add_layer(document: Drawing, name: str) -> None:
    common, _mark, bundle = name.partition(OF_BUNDLE)
    colour, weight, meaning = LAYERS[common]
    about = [_(meaning), *([_("bundle {number}").format(number=bundle)] if bundle else [])]
    document.layers.add(name, color=colour, lineweight=weight).description = ", ".join(about)


def _add(document: Drawing, placed: _Placed, mark: Stroke | Writing) -> None:
    model, mm_per_m = document.modelspace(), placed.sheet.pen.mm_per_m
    if mark.layer not in document.layers:
        _add_layer(document, mark.layer)
    style: dict[str, Any] = {"layer": mark.layer}
    if mark.ink:
        style |= {"color": mark.ink.colour, "lineweight": mark.ink.weight}
        style |= {"linetype": _DASHED, "ltscale": 1 / mm_per_m} if mark.ink.dashed else {}
    if isinstance(mark, Writing):
        # TEXT, not MTEXT, because it has no formatting that a name could switch on.
        style |= {"style": TEXT_STYLE, "height": mark.size_mm / mm_per_m, "rotation": mark.rotation}
        text = model.add_text(cad_text(mark.text), dxfattribs=style)
        text.set_placement(placed.in_model(mark.at), align=TextEntityAlignment[mark.align])
        return
    points = list(map(placed.in_model, mark.points))
    if mark.kind == "line":
        model.add_line(points[0], points[1], style)
    elif mark.kind == "solid":
        model.add_solid(points, style)
    else:
        line = model.add_lwpolyline(points, "xy", close=mark.kind == "closed", dxfattribs=style)
        # Without this, each short piece of a curve would start its dashes anew.
        line.set_flag_state(128, bool(mark.ink and mark.ink.dashed))


def _add_layout(document: Drawing, placed: _Placed) -> None:
    """It plots the sheet to scale, on the least paper that holds it either way up."""
    left, bottom, right, top = placed.sheet.frame
    view = (ceil(right - left) + 2, ceil(top - bottom) + 2)
    needed = (view[0] + 2 * _PAPER_EDGE_MM, view[1] + 2 * _PAPER_EDGE_MM)
    papers = (turned for paper in _PAPERS_MM for turned in (paper, paper[::-1]))
    paper = next((p for p in papers if p[0] >= needed[0] and p[1] >= needed[1]), needed)
    layout = document.layouts.new(placed.sheet.title)
    layout.page_setup(paper, margins=(0, 0, 0, 0), units="mm")
    layout.add_viewport(
        (paper[0] / 2, paper[1] / 2),
        view,
        placed.in_model(((left + right) / 2, (bottom + top) / 2)),
        view[1] / placed.sheet.pen.mm_per_m,
        dxfattribs={"layer": "VIEWPORT"},
    )
