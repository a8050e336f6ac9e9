"""A refused drawing, with a mark at each fault."""

from collections.abc import Sequence
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from optprofile.files.plan_drawing.faults import DrawingError, Line, Sheet
from optprofile.output.figures.style import GREEN, GREY, RED, render_png, short_name

_CLOSE_UPS, _CLOSE_UP_M = 4, 12.0
_LINE_IN = 0.17


def faults_png(error: DrawingError) -> bytes:
    """The whole in the drawing's own coordinates, close-ups of the first faults, and their list."""
    sheet = error.sheet
    points = {k: mark.at for k, mark in enumerate(error.marks, start=1) if mark.at is not None}
    close = list(points.items())[:_CLOSE_UPS]
    told = "\n".join(
        fill(short_name(f"{k}. {sheet.told(mark).removeprefix(sheet.file + ': ')}", 450), 150)
        for k, mark in enumerate(error.marks, start=1)
    )
    heights_in = [4.5, 2.4 if close else 0.01, _LINE_IN * (told.count("\n") + 2)]

    def draw(figure: Figure) -> None:
        grid = figure.add_gridspec(3, _CLOSE_UPS, height_ratios=heights_in)
        whole = figure.add_subplot(grid[0, :])
        _draw(whole, sheet, points)
        whole.set_aspect("equal", adjustable="datalim")
        whole.set(title=short_name(sheet.file), xlabel="x", ylabel="y")
        for column, (count, at) in enumerate(close):
            axes = figure.add_subplot(grid[1, column])
            _draw(axes, sheet, {count: at})
            x, y, reach = (each / sheet.unit_m for each in (at.real, at.imag, _CLOSE_UP_M))
            axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach), aspect="equal")
            axes.set(xticks=[], yticks=[])
            axes.spines[:].set_visible(True)
        words = figure.add_subplot(grid[2, :])
        words.set_axis_off()
        words.text(0, 1, told, va="top", in_layout=False)

    return render_png(draw, 11, sum(heights_in))


def _draw(axes: Axes, sheet: Sheet, points: dict[int, complex]) -> None:
    def in_units(line: Line) -> Sequence[tuple[float, float]]:
        return [(at.real / sheet.unit_m, at.imag / sheet.unit_m) for at in line]

    for lines, colour in ((sheet.tracks, GREY), (sheet.retarders, GREEN)):
        axes.add_collection(LineCollection([*map(in_units, lines)], colors=colour, linewidths=0.8))
    for count, (x, y) in zip(points, in_units([*points.values()]), strict=True):
        axes.plot(x, y, "o", markersize=16, markerfacecolor="none", color=RED, markeredgewidth=1.6)
        axes.annotate(str(count), (x, y), (9, 9), textcoords="offset points", color=RED, size=11)
    axes.autoscale_view()
