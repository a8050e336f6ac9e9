"""The bands under the profile: elements, grades and lengths, levels, curves and chainages."""

from collections.abc import Iterable, Sequence

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.result import Design, ProfileElement
from optprofile.output.drawing.pen import (
    EM,
    PITCH,
    SMALL_MM,
    TEXT_MM,
    Label,
    Pen,
    cad_text,
    length_mm,
)
from optprofile.output.lettering import wrapped
from optprofile_models.hump.vertical_curves import VerticalCurve

# The titles stand between these, and the gap up to the crest holds the approach.
LEFT_MM, TITLES_END_MM, OVERHANG_MM = -63.0, -14.0, 5.0
UPRIGHT_PITCH_MM = PITCH * TEXT_MM
_LEADER_MM = 3.5
_GRADE_BAND_MM = 11.0
_HEADING_MM, _HEADING_TEXT_MM = 6.5, 2.8
_PICKET_M = 100


class Bands:
    """Stacks bands downwards from the datum line."""

    def __init__(self, pen: Pen, length_m: float) -> None:
        self.pen, self.length_m, self.bottom_mm = pen, length_m, 0.0
        self.right_mm = pen.x(length_m) + OVERHANG_MM
        pen.line("GRID", (LEFT_MM, 0), (self.right_mm, 0))

    def heading(self, text: str) -> None:
        """A strip that says whose the next bands are."""
        top, self.bottom_mm = self.bottom_mm, self.bottom_mm - _HEADING_MM
        self.pen.box("GRID", LEFT_MM, self.bottom_mm, self.right_mm, top)
        (line,) = _lines(text, self.right_mm - LEFT_MM - 3, 0, _HEADING_TEXT_MM)
        at = (LEFT_MM + 1.5, top - _HEADING_MM / 2)
        self.pen.text("GRID", line, at, "MIDDLE_LEFT", _HEADING_TEXT_MM)

    def add(self, title: str, height_mm: float) -> tuple[float, float]:
        """Rule and title a band. Returns its top and bottom."""
        top, bottom = self.bottom_mm, self.bottom_mm - height_mm
        self.bottom_mm = bottom
        outline = [(LEFT_MM, top), (LEFT_MM, bottom), (self.right_mm, bottom), (self.right_mm, top)]
        self.pen.polyline("GRID", outline)
        self.pen.line("GRID", (TITLES_END_MM, top), (TITLES_END_MM, bottom))
        lines = _lines(title, TITLES_END_MM - LEFT_MM - 3, height_mm - 1, TEXT_MM)
        self.pen.lines("GRID", lines, (LEFT_MM + 1.5, (top + bottom) / 2), "MIDDLE_LEFT")
        return top, bottom

    def upright(self, title: str, labels: Sequence[Label]) -> None:
        """Figures that read upwards. A crowded one moves aside, on a leader from its chainage."""
        longest_mm = max(label.length_mm(TEXT_MM) for label in labels)
        top, _bottom = self.add(title, max(longest_mm + _LEADER_MM + 2, 12))
        widths = [UPRIGHT_PITCH_MM] * len(labels)
        for label, x in self.pen.spaced(labels, widths, TITLES_END_MM + 1, self.right_mm - 1):
            self.pen.line(label.layer, (label.x_mm, top), (x, top - _LEADER_MM))
            at = (x, top - _LEADER_MM - 0.7)
            self.pen.text(label.layer, label.lines[0], at, "MIDDLE_RIGHT", rotation=90)

    def figures(
        self, title: str, layer: str, values: Sequence[tuple[float, float]], decimals: int
    ) -> None:
        labels = [Label(self.pen.x(at_m), [number(v, decimals)], layer) for at_m, v in values]
        self.upright(title, labels)

    def elements(self, design: Design) -> None:
        top, bottom = self.add(_("Element"), 11)
        for index, element in enumerate(design.profile, start=1):
            left, right = self._cell("ELEMENTS", element, top, bottom)
            room_mm = right - left - 1.5
            name = f"{index}. {element.name or words.kind_name(element.kind)}"
            lines = _lines(name, room_mm, 10, SMALL_MM) if room_mm > 14 else [str(index)]
            if length_mm(lines[0], SMALL_MM) <= room_mm:
                middle = ((left + right) / 2, (top + bottom) / 2)
                self.pen.lines("ELEMENTS", lines, middle, size_mm=SMALL_MM)

    def grades(self, title: str, layer: str, design: Design) -> None:
        """The stroke falls as the track does, with the grade above it and the length below."""
        top, bottom = self.add(title, _GRADE_BAND_MM)
        cramped = []
        for element in design.profile:
            left, right = self._cell(layer, element, top, bottom)
            grade = number(abs(element.grade_permille), 2, trim=True)
            length = number(element.length_m, 2, trim=True)
            slope = 0 if grade == "0" else 1 if element.grade_permille > 0 else -1
            middle, half = (top + bottom) / 2, slope * _GRADE_BAND_MM / 2
            self.pen.line(layer, (left, middle + half), (right, middle - half))
            # A figure clears the stroke if it keeps within this share of the cell.
            room_mm = (0.64 if slope else 1.0) * (right - left) - 1.5
            if max(length_mm(grade, TEXT_MM), length_mm(length, TEXT_MM)) > room_mm:
                cramped.append(Label((left + right) / 2, [f"{grade} / {length}"], layer))
                continue
            ends = {1: (right - 1, "MIDDLE_RIGHT"), -1: (left + 1, "MIDDLE_LEFT")}
            for text, y, side in ((grade, top - 2.2, slope), (length, bottom + 2.2, -slope)):
                x, align = ends.get(side, ((left + right) / 2, "MIDDLE_CENTER"))
                self.pen.text(layer, text, (x, y), align)
        if cramped:
            self.upright(_("Short elements: grade, ‰ / length, m"), cramped)

    def curves(self, curves: Iterable[VerticalCurve], layer: str = "VERTICAL-CURVES") -> None:
        labels = [
            Label(
                self.pen.x(curve.at_m),
                [f"R{number(curve.radius_m, 1, trim=True)} T{number(curve.tangent_m, 2)}{mark}"],
                layer,
            )
            for curve in curves
            for mark in [" *" if curve.overlaps else ""]
        ]
        if labels:
            self.upright(_("Vertical curve: radius R and tangent T, m"), labels)

    def pickets(self) -> None:
        top, bottom = self.add(_("Pickets"), 7)
        for picket in range(int(self.length_m // _PICKET_M) + 1):
            x = self.pen.x(picket * _PICKET_M)
            self.pen.line("CHAINAGES", (x, top), (x, top - 2))
            self.pen.text("CHAINAGES", str(picket), (x, bottom + 2.5))

    def _cell(
        self, layer: str, element: ProfileElement, top: float, bottom: float
    ) -> tuple[float, float]:
        left, right = self.pen.x(element.start_m), self.pen.x(element.end_m)
        for x in (right,) if left else (left, right):
            self.pen.line(layer, (x, top), (x, bottom))
        return left, right


def _lines(text: str, width_mm: float, height_mm: float, size_mm: float) -> list[str]:
    most = max(int(height_mm / (PITCH * size_mm)), 1)
    return wrapped(cad_text(text), width_mm, EM * size_mm, most)
