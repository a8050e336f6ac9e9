"""Least park power against humping speed and height, with the steps of whole retarders."""

from collections.abc import Sequence
from math import nan
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optprofile.base import words
from optprofile.base.language import _
from optprofile.output.figures.style import BLUE, GREY, ORANGE, VERMILION, render_png, short_name
from optprofile.studies.tradeoff import Tradeoff, TradeoffPoint
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts, weakest_park_m

_MOST_TICKS = 12


def tradeoff_png(case: Case, study: Tradeoff) -> bytes:
    def draw(figure: Figure) -> None:
        left, right = figure.subplots(1, 2, sharey=True)
        _panel(left, case, study, study.by_speed, "humping_speed_mps")
        _panel(right, case, study, study.by_height, "height_m")
        left.set(xlabel=_("Humping speed, m/s"), ylabel=_("Park power needed, m"))
        right.set(xlabel=_("Height, m"))
        points = (study.given, *study.by_speed, *study.by_height)
        most = max(1, *(point.park_retarders or 0 for point in points))
        layouts = route_layouts(case)
        left.set_ylim(0, weakest_park_m(layouts, most) + 0.35 * study.park_retarder_m)
        counts = range(0, most + 1, 1 + most // _MOST_TICKS)
        retarders = right.secondary_yaxis("right")
        retarders.set_yticks([weakest_park_m(layouts, n) for n in counts], [str(n) for n in counts])
        retarders.set_ylabel(_("Park retarders a track"))
        notice = words.reconstruction_notice(case)
        figure.suptitle("\n".join(filter(None, (short_name(case.name), notice))))
        entries = {
            label: handle
            for axes in (left, right)
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=2)

    return render_png(draw, 8.6, 4.4)


def _panel(
    axes: Axes, case: Case, study: Tradeoff, points: Sequence[TradeoffPoint], key: str
) -> None:
    along = [getattr(point, key) for point in points]
    powers_m = [nan if p.park_power_m is None else p.park_power_m for p in points]
    axes.plot(along, powers_m, "o-", color=BLUE, markersize=3.5, label=_("optimised"))
    needs_m = [nan if p.greatest_need_m is None else p.greatest_need_m for p in points]
    if any(need_m > power_m + 1e-3 for need_m, power_m in zip(needs_m, powers_m, strict=True)):
        axes.plot(along, needs_m, ".--", color=BLUE, label=_("the most in any weather"))
    layouts = route_layouts(case)
    counts = (point.park_retarders for point in points)
    whole_m = [nan if count is None else weakest_park_m(layouts, count) for count in counts]
    axes.step(along, whole_m, where="mid", color=ORANGE, label=_("in whole retarders"))
    if lacking := [
        at for at, point in zip(along, points, strict=True) if point.park_power_m is None
    ]:
        label = _("no feasible profile found")
        transform = axes.get_xaxis_transform()
        axes.plot(lacking, [0.03] * len(lacking), "x", color=GREY, transform=transform, label=label)
    given_at = getattr(study.given, key)
    if study.given.park_power_m is None:
        axes.axvline(given_at, color=VERMILION, linestyle=":", label=_("as given, infeasible"))
    else:
        passes, label = study.given.passes_check, _("as given")
        label = label if passes else _("{which} (fails the check)").format(which=label)
        fill: Any = "full" if passes else "none"
        axes.plot(given_at, study.given.park_power_m, "D", c=VERMILION, fillstyle=fill, label=label)
