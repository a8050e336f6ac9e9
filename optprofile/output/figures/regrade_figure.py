"""A regrading: both rails, the lift at each point, and what each cubic metre buys."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from optprofile.base.language import _
from optprofile.output.figures.profile_bands import draw_plan
from optprofile.output.figures.style import BLUE, GREY, ORANGE, RED, SKY, VERMILION, render_png
from optprofile.output.figures.titles import case_title
from optprofile.output.summaries.lifts import shown_track_note
from optprofile.studies.regrading_result import Regrading

_MOST_POINTS = 2000


def regrade_png(result: Regrading) -> bytes:
    has_curve = len(result.curve) > 1

    def draw(figure: Figure) -> None:
        failed = [] if result.feasible else [_("This profile misses constraints or limits.")]
        case_title(figure, result.case, *failed, *shown_track_note(result))
        rows = figure.subplots(3 + has_curve, height_ratios=(4, 3, 1.3, 4.2)[: 3 + has_curve])
        for axes in rows[1:3]:
            axes.sharex(rows[0])
        _draw_work(rows[0], rows[1], result)
        draw_plan(rows[2], result.case, result.case.route(result.route))
        if has_curve:
            _draw_curve(rows[3], result)

    return render_png(draw, 8.0, 9.6 if has_curve else 6.4)


def _draw_work(levels: Axes, lifts: Axes, result: Regrading) -> None:
    points = result.points[:: 1 + len(result.points) // _MOST_POINTS]
    at_m, old_m, new_m, lift_m = np.transpose(
        [(p.at_m, p.surveyed_level_m, p.design_level_m, p.lift_m) for p in points]
    )
    levels.plot(at_m, old_m, "k.", ms=3 if len(points) < 500 else 1, label=_("levelled points"))
    levels.plot(at_m, new_m, color=RED, lw=1.1, label=_("regraded"))
    levels.set(ylabel=_("Level, m"), xlim=(min(at_m[0], 0) - 3, result.profile[-1].end_m + 3))
    lift_mm = 1000 * lift_m
    lifts.fill_between(at_m, lift_mm, where=lift_mm >= 0, interpolate=True, color=ORANGE, lw=0)
    lifts.fill_between(at_m, lift_mm, where=lift_mm <= 0, interpolate=True, color=SKY, lw=0)
    lifts.plot(at_m, lift_mm, color="black", lw=0.7)
    limits = [(1, result.max_lift_m), (-1, result.max_lower_m)]
    # A limit far from the work would flatten it.
    reach_mm = 3 * max(np.abs(lift_mm).max(), 10.0)
    shown_mm = [1000 * side * m for side, m in limits if m is not None and 1000 * m < reach_mm]
    for k, limit_mm in enumerate(shown_mm):
        lifts.axhline(limit_mm, color=RED, ls="--", lw=0.9, label="" if k else _("limit"))
    for k, stretch in enumerate(result.case.fixed_stretches):
        for axes in (levels, lifts):
            label = "" if k or axes is lifts else _("fixed stretch")
            axes.axvspan(stretch.start_m, stretch.end_m, color=GREY, alpha=0.2, label=label)
    lifts.set(ylabel=_("Lift (+) or lowering (−), mm"), xlabel=_("Chainage, m"))
    levels.legend(loc="upper right")
    if shown_mm:
        lifts.legend(loc="best")


def _draw_curve(axes: Axes, result: Regrading) -> None:
    today, *designs = result.curve
    each_m = result.case.park_retarder_m
    line = sorted((o.earthwork_m3, o.park_power_m) for o in (*designs, *result.steps))
    volumes_m3, powers_m = np.transpose(line)
    axes.plot(volumes_m3, powers_m, "o-", color=BLUE, ms=3.5, label=_("least earthwork"))
    if steps := result.steps:
        edges_m3 = [*(step.earthwork_m3 for step in steps), volumes_m3[-1]]
        whole_m = [step.park_retarders * each_m for step in steps]
        label = _("in whole retarders")
        axes.step(edges_m3, [*whole_m, whole_m[-1]], where="post", color=ORANGE, label=label)
    label = _("today") if today.feasible else _("today, missing constraints")
    face = VERMILION if today.feasible else "none"
    axes.plot(0, today.park_power_m, "D", color=VERMILION, mfc=face, label=label)
    if result.feasible:
        need_m = max(plan.park_power_m for plan in result.plans)
        axes.plot(result.earthwork_m3, need_m, "*", color=RED, ms=11, label=_("this design"))
    axes.set(xlabel=_("Earthwork, m³"), ylabel=_("Park power needed, m"))
    axes.set_title(_("What each cubic metre buys"))
    scales: Any = (lambda power_m: power_m / each_m, lambda count: count * each_m)
    counts = axes.secondary_yaxis("right", functions=scales)
    counts.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    counts.set_ylabel(_("Park retarders a track"))
    axes.legend(loc="best")
