"""What all figures share: the look, safe text, and the way to PNG and SVG."""

from collections.abc import Callable
from io import BytesIO
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, ScalarFormatter

from optprofile.base.language import number
from optprofile.output.lettering import drawable

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#6b6b6b"
RED = "#b3141c"
DPI = 170
_LONGEST_NAME = 70
_SETTINGS: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.hashsalt": "optprofile",
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "grid.color": "#e2e2e2",
    "grid.linewidth": 0.6,
    "legend.fontsize": 8,
    "legend.frameon": False,
}


def short_name(name: str, longest: int = _LONGEST_NAME) -> str:
    """A user's name, short enough for a title or a legend."""
    name = drawable(name)
    return name if len(name) <= longest else name[: longest - 1] + "…"


def render_png(draw: Callable[[Figure], None], width_in: float, height_in: float) -> bytes:
    return _render(draw, width_in, height_in, format="png", dpi=DPI)


def render_svg(draw: Callable[[Figure], None], width_in: float, height_in: float) -> bytes:
    """Without a date, so that the same figure is the same file."""
    return _render(draw, width_in, height_in, format="svg", metadata={"Date": None})


def _render(draw: Callable[[Figure], None], width_in: float, height_in: float, **how: Any) -> bytes:
    """Draw on a new figure. Pyplot is never used, so a user's own figures are left alone."""
    with mpl.rc_context(_SETTINGS):
        figure = Figure(figsize=(width_in, height_in), layout="constrained")
        draw(figure)
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            if isinstance(axis.get_major_formatter(), ScalarFormatter):
                axis.set_major_formatter(FuncFormatter(_tick))
        stream = BytesIO()
        figure.savefig(stream, **how)
    return stream.getvalue()


def _tick(value: float, _position: int) -> str:
    return number(value, 6, trim=True).replace("-", "−")
