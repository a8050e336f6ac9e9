"""Graphs over the chainage, stacked down a sheet, each to a round scale."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, floor, log10

from optprofile.base.language import _, number
from optprofile.output.drawing.bands import LEFT_MM, TITLES_END_MM
from optprofile.output.drawing.pen import PALE, SMALL_MM, Ink, Pen, Point

# The figures of a graph's scale stand in this much paper to its left.
AXIS_MM = 12.0
FAINT = Ink(PALE, 9)
_TITLE_MM = 6.0
_ROUND = [m * 10.0**power for power in range(-3, 5) for m in (1, 1.25, 2, 2.5, 4, 5, 8)]
_STEPS = [m * 10.0**power for power in range(-3, 5) for m in (1, 2, 5)]


def scale_within(span: float, room_mm: float) -> float:
    """The greatest round number of millimetres to a unit at which the span fits."""
    return max((each for each in _ROUND if each * span <= room_mm), default=_ROUND[0])


def round_step(mm_per_unit: float, least_mm: float) -> float:
    return next(step for step in _STEPS if step * mm_per_unit >= least_mm - 1e-9)


def step_figure(value: float, step: float, least_decimals: int = 0) -> str:
    return number(value, max(-floor(round(log10(step), 6)), least_decimals))


def level_scale(pen: Pen, highest_m: float, x_mm: float = TITLES_END_MM) -> float:
    """From the datum up. Over bands, it names the datum too. Returns its top."""
    step_m = round_step(pen.rise_mm_per_m, 5.0)
    steps = range(floor(pen.datum_m / step_m + 1e-6) + 1, ceil(highest_m / step_m) + 1)
    top_mm = pen.y(steps[-1] * step_m)
    pen.line("GRID", (x_mm, 0), (x_mm, top_mm))
    for level_m in (k * step_m for k in steps):
        y = pen.y(level_m)
        pen.line("GRID", (x_mm - 1, y), (x_mm, y))
        if y >= 3:
            figure = step_figure(level_m, step_m, 1)
            pen.text("GRID", figure, (x_mm - 1.5, y), "MIDDLE_RIGHT", SMALL_MM)
    if x_mm == TITLES_END_MM:
        datum = _("Datum {level} m").format(level=number(pen.datum_m, 1))
        pen.text("GRID", datum, (LEFT_MM, 1.5), "LEFT", SMALL_MM)
    return top_mm + 3


@dataclass(frozen=True)
class Panel:
    """A graph that has the value `low` at `bottom_mm`."""

    pen: Pen
    layer: str
    low: float
    mm_per_unit: float
    bottom_mm: float
    top_mm: float

    def y(self, value: float) -> float:
        return self.bottom_mm + (value - self.low) * self.mm_per_unit

    def at(self, at_m: float, value: float) -> Point:
        return self.pen.x(at_m), self.y(value)

    def curve(self, at_m: Iterable[float], values: Iterable[float], ink: Ink) -> None:
        self.pen.polyline(self.layer, map(self.at, at_m, values), ink)


class Panels:
    """Stacks graphs downwards from y = 0, between two chainages. `grid` is their frames' layer."""

    def __init__(self, pen: Pen, grid: str, start_m: float, end_m: float) -> None:
        self.pen, self.grid, self.start_m, self.end_m = pen, grid, start_m, end_m
        self.left_mm, self.right_mm, self.bottom_mm = pen.x(start_m), pen.x(end_m), 0.0

    def strip(self, height_mm: float) -> float:
        """Takes this much paper, and returns its middle."""
        self.bottom_mm -= height_mm
        return self.bottom_mm + height_mm / 2

    def add(self, title: str, layer: str, low: float, high: float, mm_per_unit: float) -> Panel:
        pen, step = self.pen, round_step(mm_per_unit, 5.0)
        steps = range(floor(low / step + 1e-9), ceil(high / step - 1e-9) + 1)
        pen.text(self.grid, title, (self.left_mm, self.strip(_TITLE_MM) - 0.5), "MIDDLE_LEFT")
        top = self.bottom_mm
        self.strip(max(len(steps) - 1, 1) * step * mm_per_unit)
        panel = Panel(pen, layer, steps[0] * step, mm_per_unit, self.bottom_mm, top)
        for value in (k * step for k in steps):
            y = panel.y(value)
            pen.line(self.grid, (self.left_mm, y), (self.right_mm, y), FAINT)
            figure = step_figure(value, step)
            pen.text(self.grid, figure, (self.left_mm - 1, y), "MIDDLE_RIGHT", SMALL_MM)
        pen.box(self.grid, self.left_mm, self.bottom_mm, self.right_mm, top)
        return panel

    def chainages(self) -> None:
        """A scale of chainages under the last graph."""
        pen, top, step = self.pen, self.bottom_mm, round_step(self.pen.mm_per_m, 15.0)
        y = self.strip(5.0) - 0.5
        for k in range(ceil(self.start_m / step), floor(self.end_m / step) + 1):
            x = pen.x(k * step)
            pen.line(self.grid, (x, top), (x, top - 1.2))
            if x < self.right_mm - 3:
                pen.text(self.grid, number(k * step, 0), (x, y), size_mm=SMALL_MM)
        at = ((self.left_mm + self.right_mm) / 2, self.strip(3.5))
        pen.text(self.grid, _("Chainage from the crest, m"), at, size_mm=SMALL_MM)
