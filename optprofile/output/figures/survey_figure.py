"""A levelling against the design, its fitted elements and its smoothed shape."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optprofile.base.language import _
from optprofile.operation.survey_result import Survey, SurveyedTrack
from optprofile.output.figures.profile_bands import draw_plan
from optprofile.output.figures.style import BLUE, GREY, ORANGE, RED, SKY, render_png, short_name
from optprofile.output.figures.titles import case_title
from optprofile.output.summaries.survey import track_title
from optprofile_models.compiled import Floats
from optprofile_models.rolling.grades import case_shape, shape_drops_m

_MOST_POINTS, _LINE_POINTS = 3000, 1500
_LEAST_RANGE_MM = 15.0


def survey_png(found: Survey, track: SurveyedTrack) -> bytes:
    fit = track.fit
    at_m = np.linspace(min(fit.at_m[0], 0.0), max(fit.at_m[-1], fit.elements.end_m), _LINE_POINTS)
    # The sorting tracks settle least, so a design with no level of its own is placed on them.
    design_m = -shape_drops_m(case_shape(found.given_case, track.routes[0], on_axles=True), at_m)
    crest_m = found.given_case.crest_level_m
    is_placed = crest_m is not None and abs(crest_m - track.crest_level_m) < 1.0
    design_m += crest_m if crest_m and is_placed else fit.element_levels_m(at_m)[-1] - design_m[-1]

    def draw(figure: Figure) -> None:
        case_title(figure, found.case, short_name(track_title(track)))
        levels, misfits, grades, plan = figure.subplots(
            4, sharex=True, height_ratios=(5, 3, 4, 1.3)
        )
        levels.set_xlim(at_m[0] - 3, at_m[-1] + 3)
        label = _("design") if is_placed else _("design, placed on the track's end")
        levels.plot(at_m, design_m, "--", color=GREY, lw=1, label=label)
        _draw_levels(levels, misfits, track, at_m)
        _draw_grades(grades, track, at_m)
        draw_plan(plan, found.case, found.case.route(track.routes[0]))

    return render_png(draw, 8.0, 8.6)


def _draw_levels(levels: Axes, misfits: Axes, track: SurveyedTrack, at_m: Floats) -> None:
    fit = track.fit
    good = np.flatnonzero(fit.good)[:: 1 + len(fit.at_m) // _MOST_POINTS]
    off_mm = 1000 * (fit.level_m - fit.element_levels_m(fit.at_m))
    smoothed_m, size = fit.smoothed_levels_m(at_m), 3.0 if len(good) < 500 else 1.0
    levels.plot(fit.at_m[good], fit.level_m[good], "k.", ms=size, label=_("levelled points"))
    levels.plot(at_m, smoothed_m, color=BLUE, lw=1.1, label=_("smoothed track"))
    misfits.axhline(0.0, color=GREY, lw=0.8)
    misfits.plot(fit.at_m[good], off_mm[good], "k.", ms=size)
    misfits.plot(at_m, 1000 * (smoothed_m - fit.element_levels_m(at_m)), color=BLUE, lw=1.1)
    reach_mm = max(1.3 * float(np.abs(off_mm[good]).max()), _LEAST_RANGE_MM)
    misfits.set(ylabel=_("Above the fitted elements, mm"), ylim=(-reach_mm, reach_mm))
    levels.set(ylabel=_("Level, m"), ylim=levels.get_ylim())
    if track.blunders:
        # One that is off the scale is shown at its edge.
        wrong_m, label = fit.at_m[~fit.good], _("blunder, left out")
        for axes, values in ((levels, fit.level_m), (misfits, off_mm)):
            shown = np.clip(values[~fit.good], *axes.get_ylim())
            axes.plot(wrong_m, shown, "x", color=RED, ms=6, clip_on=False, label=label)
    for k, sag in enumerate(track.sags):
        for axes in (levels, misfits):
            label = "" if k else _("sag")
            axes.axvspan(sag.start_m, sag.end_m, color=SKY, alpha=0.2, lw=0, label=label)
    levels.legend(loc="upper right")


def _draw_grades(axes: Axes, track: SurveyedTrack, at_m: Floats) -> None:
    past_m, profile = at_m[at_m >= 0], track.profile
    grades = -1000 * np.gradient(track.fit.smoothed_levels_m(past_m), past_m)
    axes.plot(past_m, grades, color=BLUE, lw=1.1, label=_("smoothed track"))
    fitted = [element.grade_permille for element in profile]
    edges_m = [0.0, *(element.end_m for element in profile)]
    axes.stairs(fitted, edges_m, baseline=None, color="black", label=_("fitted elements"))
    designed = [element.design_grade_permille for element in profile]
    edges_m = np.cumsum([0.0, *(element.design_length_m for element in profile)]).tolist()
    axes.stairs(designed, edges_m, baseline=None, color=GREY, ls="--", label=_("design"))
    for runner, top, colour, label in (
        ("bad", 0.05, ORANGE, _("a stopped bad runner stays")),
        ("good", 0.025, RED, _("a stopped good runner stays too")),
    ):
        own = [s for s in track.standstills if (s.runner, s.route) == (runner, track.routes[0])]
        for k, each in enumerate(own):
            named = "" if k else label
            axes.axvspan(each.start_m, each.end_m, 0, top, color=colour, lw=0, label=named)
    axes.margins(y=0.12)
    axes.set(ylabel=_("Grade, ‰"), xlabel=_("Chainage, m"))
    axes.tick_params(labelbottom=True)
    axes.legend(loc="upper right")
