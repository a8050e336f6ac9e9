"""A sheet as lines and texts in millimetres of paper. `dxf_sheets` and `svg_sheet` write it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from optprofile.base.language import N_, _, number
from optprofile.output.lettering import drawable, spread, text_width

Point = tuple[float, float]

EXAGGERATION = 20
TEXT_STYLE = "OPTPROFILE"
TEXT_MM, SMALL_MM = 2.2, 1.8
# A dash, and the gap after it.
DASHES_MM = (2.4, 1.2)
# From one line of text to the next, and the size of a font, in heights of its capitals.
PITCH, EM = 1.65, 1.4
# AutoCAD's colour numbers.
RED, GREEN, BLUE, BLACK, GREY, PALE, BROWN = 1, 94, 5, 7, 8, 9, 32
# Each layer's colour, line weight in 0.01 mm, and meaning. The design is red, as is customary.
LAYERS = {
    "PROFILE-DESIGN": (RED, 50, N_("the design profile")),
    "PROFILE-GIVEN": (BLACK, 35, N_("the profile as given")),
    "VERTICAL-CURVES": (BLUE, 25, N_("Vertical curves")),
    "GRADES-DESIGN": (RED, 18, N_("Design grade, ‰; length, m")),
    "GRADES-GIVEN": (BLACK, 18, N_("Given grade, ‰; length, m")),
    "LEVELS-DESIGN": (RED, 18, N_("Design level, m")),
    "LEVELS-GIVEN": (BLACK, 18, N_("Given level, m")),
    "CHAINAGES": (BLACK, 18, N_("Chainage, m")),
    "ELEMENTS": (BLACK, 18, N_("Element")),
    "ORDINATES": (GREY, 13, N_("ordinates")),
    "PLAN-TRACK": (BLACK, 35, N_("Track plan")),
    "PLAN-SWITCHES": (BLACK, 18, N_("switch")),
    "PLAN-CURVES": (BLUE, 18, N_("curve")),
    "RETARDERS": (GREEN, 25, N_("Retarders")),
    "CHECK-ENERGY": (BLACK, 35, N_("Energy heights")),
    "CHECK-SPEED": (BLACK, 35, N_("Speeds")),
    "CHECK-TIME": (BLACK, 35, N_("Times and intervals")),
    "CHECK-PLAN": (BLACK, 18, N_("Track plan")),
    "CHECK-GRID": (BLACK, 13, N_("grid")),
    "WHOLE-PROFILE": (RED, 50, N_("Whole profile")),
    "WHOLE-FIGURES": (BLACK, 18, N_("Whole profile")),
    "CROSS-SECTION": (RED, 50, N_("Cross-section at the park position")),
    "CROSS-FIGURES": (BLACK, 18, N_("Cross-section at the park position")),
    "GRID": (BLACK, 25, N_("grid")),
    "NOTES": (BLACK, 18, N_("Notes")),
    "FRAME": (BLACK, 50, N_("frame")),
}
# Between a layer's name and a bundle's number, for a layer of that bundle in the same style.
OF_BUNDLE = "-BUNDLE-"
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


class Ink(NamedTuple):
    """What a mark has in place of its layer's style. The weight is in 0.01 mm."""

    colour: int
    weight: int
    dashed: bool = False


class Stroke(NamedTuple):
    layer: str
    points: tuple[Point, ...]
    kind: Literal["line", "open", "closed", "solid"]
    ink: Ink | None


class Writing(NamedTuple):
    """`align` is a name of ezdxf's, such as MIDDLE_LEFT, and `size_mm` the height of capitals."""

    layer: str
    text: str
    at: Point
    align: str
    size_mm: float
    rotation: float
    ink: Ink | None


class Pen:
    """Collects a sheet's `marks`. The paper's origin is at `origin_m`, on the datum line."""

    def __init__(
        self,
        mm_per_m: float,
        datum_m: float = 0.0,
        origin_m: float = 0.0,
        exaggeration: float = EXAGGERATION,
    ) -> None:
        self.mm_per_m, self.datum_m, self.origin_m = mm_per_m, datum_m, origin_m
        self.rise_mm_per_m = exaggeration * mm_per_m
        self.marks: list[Stroke | Writing] = []
        self.right_mm = 0.0

    def x(self, at_m: float) -> float:
        return (at_m - self.origin_m) * self.mm_per_m

    def y(self, level_m: float) -> float:
        return (level_m - self.datum_m) * self.rise_mm_per_m

    def line(self, layer: str, start: Point, end: Point, ink: Ink | None = None) -> None:
        self.marks.append(Stroke(layer, (start, end), "line", ink))

    def polyline(
        self, layer: str, points: Iterable[Point], ink: Ink | None = None, *, close: bool = False
    ) -> None:
        self.marks.append(Stroke(layer, tuple(points), "closed" if close else "open", ink))

    def box(
        self,
        layer: str,
        left: float,
        bottom: float,
        right: float,
        top: float,
        ink: Ink | None = None,
    ) -> None:
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        self.polyline(layer, corners, ink, close=True)

    def solid(self, layer: str, corners: Iterable[Point], ink: Ink | None = None) -> None:
        """A filled triangle."""
        self.marks.append(Stroke(layer, tuple(corners), "solid", ink))

    def text(
        self,
        layer: str,
        text: str,
        at: Point,
        align: str = "MIDDLE_CENTER",
        size_mm: float = TEXT_MM,
        rotation: float = 0.0,
        ink: Ink | None = None,
    ) -> None:
        self.marks.append(Writing(layer, text, at, align, size_mm, rotation, ink))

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


class Frame(NamedTuple):
    """The edges of what is drawn, in millimetres."""

    left: float
    bottom: float
    right: float
    top: float


@dataclass(frozen=True)
class Sheet:
    """A drawing before it has a heading, notes and a title block."""

    pen: Pen
    frame: Frame
    title: str
    scales: str
    notes: Sequence[str]


def scales_text(across_mm_per_m: float, up_mm_per_m: float) -> str:
    return _("Horizontal 1:{horizontal}, vertical 1:{vertical}").format(
        horizontal=number(1000 / across_mm_per_m, 0),
        vertical=number(1000 / up_mm_per_m, 1, trim=True),
    )
