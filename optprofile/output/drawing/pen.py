"""Drawing in millimetres of paper, into a DXF whose x is the chainage in metres."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts.layout import Modelspace

from optprofile.base.language import N_
from optprofile.output.lettering import drawable, spread, text_width

Point = tuple[float, float]

EXAGGERATION = 20
TEXT_STYLE = "OPTPROFILE"
TEXT_MM, SMALL_MM = 2.2, 1.8
# From one line of text to the next, and the size of a font, in heights of its capitals.
PITCH, EM = 1.65, 1.4
_RED, _GREEN, _BLUE, _BLACK, _GREY = 1, 94, 5, 7, 8
# Each layer's colour, line weight in 0.01 mm, and meaning. The design is red, as is customary.
LAYERS = {
    "PROFILE-DESIGN": (_RED, 50, N_("the design profile")),
    "PROFILE-GIVEN": (_BLACK, 35, N_("the profile as given")),
    "VERTICAL-CURVES": (_BLUE, 25, N_("Vertical curves")),
    "GRADES-DESIGN": (_RED, 18, N_("Design grade, ‰; length, m")),
    "GRADES-GIVEN": (_BLACK, 18, N_("Given grade, ‰; length, m")),
    "LEVELS-DESIGN": (_RED, 18, N_("Design level, m")),
    "LEVELS-GIVEN": (_BLACK, 18, N_("Given level, m")),
    "CHAINAGES": (_BLACK, 18, N_("Chainage, m")),
    "ELEMENTS": (_BLACK, 18, N_("Element")),
    "ORDINATES": (_GREY, 13, N_("ordinates")),
    "PLAN-TRACK": (_BLACK, 35, N_("Track plan")),
    "PLAN-SWITCHES": (_BLACK, 18, N_("switch")),
    "PLAN-CURVES": (_BLUE, 18, N_("curve")),
    "RETARDERS": (_GREEN, 25, N_("Retarders")),
    "GRID": (_BLACK, 25, N_("grid")),
    "NOTES": (_BLACK, 18, N_("Notes")),
    "FRAME": (_BLACK, 50, N_("frame")),
}
# CAD reads %%d, %<field>%, \U+0041, \P and ^J as codes. A space after the first sign breaks each.
_CAD_CODE = re.compile(r"%(?=[%<])|\\(?=\S)|\^")


@dataclass(frozen=True)
class Label:
    """Lines of text that belong at `x_mm`."""

    x_mm: float
    lines: Sequence[str]
    layer: str

    def length_mm(self, size_mm: float) -> float:
        return max(length_mm(line, size_mm) for line in self.lines)


def cad_text(text: str) -> str:
    return _CAD_CODE.sub(lambda code: code[0] + " ", drawable(text))


def length_mm(text: str, size_mm: float) -> float:
    return text_width(text, EM * size_mm)


class Pen:
    """The paper's origin is at the crest's chainage, on the datum line.

    In the model, x is the chainage, and y is the level times `EXAGGERATION`.
    """

    def __init__(self, model: Modelspace, mm_per_m: float, datum_m: float) -> None:
        self._model, self.mm_per_m, self.datum_m = model, mm_per_m, datum_m
        self.right_mm = 0.0

    def x(self, at_m: float) -> float:
        return at_m * self.mm_per_m

    def y(self, level_m: float) -> float:
        return (level_m - self.datum_m) * EXAGGERATION * self.mm_per_m

    def in_model(self, point: Point) -> Point:
        return point[0] / self.mm_per_m, point[1] / self.mm_per_m + self.datum_m * EXAGGERATION

    def line(self, layer: str, start: Point, end: Point) -> None:
        self._model.add_line(self.in_model(start), self.in_model(end), {"layer": layer})

    def polyline(self, layer: str, points: Iterable[Point], *, close: bool = False) -> None:
        corners = map(self.in_model, points)
        self._model.add_lwpolyline(corners, "xy", close=close, dxfattribs={"layer": layer})

    def box(self, layer: str, left: float, bottom: float, right: float, top: float) -> None:
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        self.polyline(layer, corners, close=True)

    def solid(self, layer: str, corners: Iterable[Point]) -> None:
        self._model.add_solid(map(self.in_model, corners), {"layer": layer})

    def text(
        self,
        layer: str,
        text: str,
        at: Point,
        align: str = "MIDDLE_CENTER",
        size_mm: float = TEXT_MM,
        rotation: float = 0.0,
    ) -> None:
        """TEXT, not MTEXT, because it has no formatting that a name could switch on."""
        attributes: dict[str, Any] = {"layer": layer, "style": TEXT_STYLE}
        entity = self._model.add_text(
            cad_text(text), height=size_mm / self.mm_per_m, rotation=rotation, dxfattribs=attributes
        )
        entity.set_placement(self.in_model(at), align=TextEntityAlignment[align])

    def lines(
        self,
        layer: str,
        lines: Sequence[str],
        middle: Point,
        align: str = "MIDDLE_CENTER",
        size_mm: float = TEXT_MM,
    ) -> None:
        for index, line in enumerate(lines):
            y = middle[1] + ((len(lines) - 1) / 2 - index) * PITCH * size_mm
            self.text(layer, line, (middle[0], y), align, size_mm)

    def spaced(
        self, labels: Sequence[Label], widths_mm: Sequence[float], left: float, right: float
    ) -> list[tuple[Label, float]]:
        """Each label with a centre at which it keeps clear of its neighbours."""
        order = sorted(range(len(labels)), key=lambda index: labels[index].x_mm)
        centres = spread(
            [labels[k].x_mm for k in order], [widths_mm[k] for k in order], left, right
        )
        self.right_mm = max(self.right_mm, left + sum(widths_mm))
        return [(labels[k], centre) for k, centre in zip(order, centres, strict=True)]
