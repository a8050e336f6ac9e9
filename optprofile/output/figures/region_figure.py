"""The region of permissible exit speeds, each boundary numbered and named."""

from itertools import cycle, groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optprofile.base.language import _, number
from optprofile.operation.region import Region
from optprofile.output.figures.style import COLOURS, RED, render_png, short_name
from optprofile.output.figures.titles import case_title
from optprofile.output.summaries.region import group_words, limit_name, route_words
from optprofile_models.hump.case import Case
from optprofile_models.operation.exit_region import RegionBoundary

_LABEL_OFFSET_PT = 12


def region_png(case: Case, found: Region) -> bytes:
    def draw(figure: Figure) -> None:
        case_title(figure, case, group_words(found), short_name(route_words(found), 100))
        axes = figure.subplots()
        axes.set_xlabel(_("Exit speed from the first position, U1, m/s"))
        axes.set_ylabel(_("Exit speed from the second position, U2, m/s"))
        if found.empty:
            _name_conflict(axes, found)
        else:
            _draw_region(axes, found)
            figure.legend(loc="outside lower left")

    return render_png(draw, 7.6, 6.0 + 0.18 * len(found.boundaries))


def _name_conflict(axes: Axes, found: Region) -> None:
    lines = [_("The region is empty. These limits conflict:"), ""]
    lines += [f"– {limit_name(limit)}" for limit in found.conflict]
    axes.text(0.04, 0.96, "\n".join(lines), color=RED, va="top", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def _draw_region(axes: Axes, found: Region) -> None:
    for _part, edges in groupby(found.boundaries, key=lambda edge: edge.part):
        outline = np.concatenate([edge.points_mps for edge in edges])
        axes.fill(*outline.T, color="#dcecf6", alpha=0.7, lw=0)
    for n, (edge, colour) in enumerate(zip(found.boundaries, cycle(COLOURS)), start=1):
        points = np.array(edge.points_mps)
        axes.plot(*points.T, color=colour, lw=2, label=f"{n}  {limit_name(edge.limit)}")
        axes.plot(*points[0], "k.", ms=3, zorder=3)
    if best := found.best:
        label = _("greatest least interval: {margin} s to spare").format(
            margin=number(best.least_margin_s, 2)
        )
        axes.plot(best.first_exit_mps, best.second_exit_mps, "k*", ms=11, label=label, zorder=4)
    axes.margins(0.09)
    for n, (edge, colour) in enumerate(zip(found.boundaries, cycle(COLOURS)), start=1):
        _number_edge(axes, edge, n, colour)


def _number_edge(axes: Axes, edge: RegionBoundary, n: int, colour: str) -> None:
    """The edges run clockwise, so the outside is on their left."""
    points = np.array(edge.points_mps)
    middle = (points[(len(points) - 1) // 2] + points[len(points) // 2]) / 2
    along = (points[-1] - points[0]) / (np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim()))
    outward = np.array([-along[1], along[0]]) / np.hypot(*along)
    axes.annotate(
        str(n),
        tuple(middle),
        tuple(_LABEL_OFFSET_PT * outward),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=8,
        bbox={"boxstyle": "circle,pad=0.2", "fc": "white", "ec": colour},
    )
