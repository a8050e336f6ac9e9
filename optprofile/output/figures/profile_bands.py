"""The two strips under the profile in its figure: the grades, and the unrolled plan."""

from collections.abc import Sequence
from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.result import Design
from optprofile.output.figures.style import GREY, ORANGE
from optprofile.output.lettering import spread, text_width
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route

SMALL_PT = 7.0
SKATES = "#fbe7bd"
# The layout gives the axes at least this width, whatever the language.
_AXES_WIDTH_PT = 420.0


def _strip(axes: Axes, rows: Sequence[str]) -> float:
    """Make the axes a strip with named rows. Returns the metres in one point."""
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.set_ylim(len(rows), 0)
    axes.set_yticks([row + 0.5 for row in range(len(rows))], rows, fontsize=SMALL_PT)
    axes.tick_params(length=0, labelbottom=False)
    left_m, right_m = axes.get_xlim()
    return (right_m - left_m) / _AXES_WIDTH_PT


def _boxes(
    axes: Axes, spans_m: Sequence[tuple[float, float]], top: float, bottom: float, fill: str
) -> None:
    corners = [[(a, top), (b, top), (b, bottom), (a, bottom)] for a, b in spans_m]
    axes.add_collection(
        PolyCollection(corners, facecolors=fill, edgecolors="black", linewidths=0.5, clip_on=False),
        autolim=False,
    )


def _write(axes: Axes, at_m: float, y: float, text: str, **style: object) -> None:
    axes.text(at_m, y, text, fontsize=SMALL_PT, ha="center", va="center").set(**style)


def draw_grades(axes: Axes, designs: Sequence[tuple[str, Design]]) -> None:
    """A grade that has no room in its cell is left to the tables."""
    rows = [title.replace(" ", "\n") if len(title) > 12 else title for title, _design in designs]
    m_per_pt = _strip(axes, rows)
    axes.set_title(_("Grades, ‰"), fontsize=8, pad=3)
    for row, (_title, design) in enumerate(designs):
        _boxes(axes, [(e.start_m, e.end_m) for e in design.profile], row, row + 1, "white")
        for element in design.profile:
            text = number(element.grade_permille, 2, trim=True)
            room_pt = element.length_m / m_per_pt
            middle_m = (element.start_m + element.end_m) / 2
            if room_pt > text_width(text, SMALL_PT) + 1:
                _write(axes, middle_m, row + 0.5, text)
            elif room_pt > SMALL_PT:
                _write(axes, middle_m, row + 0.5, text, rotation=90, size=5.5)


def brake_spans_m(case: Case, route: Route) -> dict[str, tuple[float, float]]:
    by_position = groupby(case.retarders_on(route), key=lambda retarder: retarder.position)
    groups = ((position, list(group)) for position, group in by_position)
    return {position: (group[0].start_m, group[-1].end_m) for position, group in groups}


def draw_plan(axes: Axes, case: Case, route: Route) -> None:
    m_per_pt = _strip(axes, ["", _("plan"), "", ""])
    axes.hlines(1.5, 0, route.design_point_m, color="black", linewidth=0.8, zorder=0)
    retarders = case.retarders_on(route)
    _boxes(axes, [(c.start_m, c.end_m) for c in route.curves], 1.35, 1.65, "white")
    _boxes(axes, [(s.start_m, s.end_m) for s in route.switches], 1.25, 1.75, GREY)
    _boxes(axes, [(r.start_m, r.end_m) for r in retarders if not r.is_skate], 1.1, 1.9, ORANGE)
    _boxes(axes, [(r.start_m, r.end_m) for r in retarders if r.is_skate], 1.1, 1.9, SKATES)
    points = [
        (route.fouling_point_m, _("fouling point")),
        (route.design_point_m, _("design point")),
    ]
    axes.vlines([at_m for at_m, _name in points], 1.0, 2.0, color="black", linewidth=1.2)

    spans_m = brake_spans_m(case, route)
    above = [(sum(span) / 2, words.position_name(name)) for name, span in spans_m.items()]
    _label_row(axes, above, 0.4, m_per_pt)
    middles_m = [(switch.start_m + switch.end_m) / 2 for switch in route.facing_switches]
    below = [(at_m, name.replace(" ", "\n")) for at_m, name in points]
    below += [(at_m, str(n)) for n, at_m in enumerate(middles_m, 1)]
    _label_row(axes, sorted(below), 2.9, m_per_pt)


def _label_row(axes: Axes, labels: Sequence[tuple[float, str]], y: float, m_per_pt: float) -> None:
    left_m, right_m = axes.get_xlim()
    widths_pt = [max(text_width(line, SMALL_PT) for line in t.split("\n")) for _at_m, t in labels]
    widths_m = [(width_pt + 3) * m_per_pt for width_pt in widths_pt]
    if sum(widths_m) <= right_m - left_m:
        centres_m = spread([at_m for at_m, _text in labels], widths_m, left_m, right_m)
        for centre_m, (_at_m, text) in zip(centres_m, labels, strict=True):
            _write(axes, centre_m, y, text)
