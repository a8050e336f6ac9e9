"""A sheet as SVG for the report: to scale when printed at its own size, with its notes below."""

from xml.etree.ElementTree import Element, SubElement, tostring

from optprofile.output.drawing.pen import (
    BLACK,
    BLUE,
    BROWN,
    DASHES_MM,
    EM,
    GREEN,
    GREY,
    LAYERS,
    PALE,
    PITCH,
    RED,
    SMALL_MM,
    Ink,
    Sheet,
    Stroke,
    Writing,
)
from optprofile.output.lettering import drawable, wrapped

# The print area of A4 with margins of 15 mm.
PAGE_WIDTH_MM = 180.0
_EDGE_MM = 0.5
_SCALES = [round(n * 10**k) for k in (2, 3, 4) for n in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)]
_COLOURS = {
    RED: "#d01010",
    GREEN: "#007a30",
    BLUE: "#0050c8",
    BLACK: "#000",
    GREY: "#808080",
    PALE: "#b4b4b4",
    BROWN: "#b86200",
}
_ANCHORS = {"LEFT": "start", "CENTER": "middle", "RIGHT": "end"}


def _note_lines(sheet: Sheet) -> list[str]:
    width_mm, notes = sheet.frame.right - sheet.frame.left, (f"{sheet.scales}.", *sheet.notes)
    return [line for note in notes for line in wrapped(drawable(note), width_mm, EM * SMALL_MM)]


def svg_height_mm(sheet: Sheet) -> float:
    return sheet.frame.top - sheet.frame.bottom + (len(_note_lines(sheet)) * PITCH + 1) * SMALL_MM


def page_mm_per_m(length_m: float, room_mm: float) -> float:
    """The largest usual scale at which this length fits."""
    return 1000 / next((n for n in _SCALES if 1000 * length_m / n <= room_mm), _SCALES[-1])


def sheet_svg(sheet: Sheet) -> bytes:
    """One `<svg>` element without ids, styles or links, so that a page can hold it as it is."""
    left, bottom, right, top = sheet.frame
    marks = list(sheet.pen.marks)
    for row, line in enumerate(_note_lines(sheet), start=1):
        at = (left, bottom - row * PITCH * SMALL_MM)
        marks.append(Writing("NOTES", line, at, "LEFT", SMALL_MM, 0.0, None))
    width, height = right - left + 2 * _EDGE_MM, svg_height_mm(sheet)
    root = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img")
    root.attrib |= {
        "width": f"{width:.2f}mm",
        "height": f"{height:.2f}mm",
        "viewBox": f"{left - _EDGE_MM:.2f} {-top - _EDGE_MM:.2f} {width:.2f} {height:.2f}",
        "font-family": "Arial, 'Liberation Sans', sans-serif",
        "stroke-linejoin": "round",
    }
    SubElement(root, "title").text = sheet.title
    for mark in marks:
        ink = mark.ink or Ink(*LAYERS[mark.layer][:2])
        root.append(_text(mark, ink) if isinstance(mark, Writing) else _stroke(mark, ink))
    return tostring(root, encoding="unicode").encode()


def _stroke(mark: Stroke, ink: Ink) -> Element:
    points = " ".join(f"{x:.2f},{-y:.2f}" for x, y in mark.points)
    if mark.kind == "solid":
        return Element("polygon", points=points, fill=_COLOURS[ink.colour])
    element = Element("polygon" if mark.kind == "closed" else "polyline", points=points)
    element.attrib |= {"fill": "none", "stroke": _COLOURS[ink.colour]}
    element.set("stroke-width", f"{ink.weight / 100:g}")
    if ink.dashed:
        element.set("stroke-dasharray", " ".join(map(str, DASHES_MM)))
    return element


def _text(mark: Writing, ink: Ink) -> Element:
    x, y = mark.at[0], -mark.at[1]
    base = y + mark.size_mm / 2 * mark.align.startswith("MIDDLE")
    element = Element("text", x=f"{x:.2f}", y=f"{base:.2f}", fill=_COLOURS[ink.colour])
    element.set("font-size", f"{EM * mark.size_mm:.2f}")
    element.set("text-anchor", _ANCHORS[mark.align.split("_")[-1]])
    if mark.rotation:
        element.set("transform", f"rotate({-mark.rotation:g} {x:.2f} {y:.2f})")
    element.text = drawable(mark.text)
    return element
