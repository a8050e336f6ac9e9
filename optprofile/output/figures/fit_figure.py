"""A profile's levels with the fitted formulas, and their errors."""

import numpy as np
from matplotlib.figure import Figure

from optprofile.base.language import _
from optprofile.layout.fitting import Fit, profile_level_m
from optprofile.output.figures.style import render_png
from optprofile.output.figures.titles import case_title
from optprofile.output.summaries.fit import MM_PER_M, curve_name
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m


def fit_png(case: Case, fit: Fit) -> bytes:
    breaks_m = np.array(chainages_m(case.profile))
    at_m = np.union1d(np.linspace(0.0, fit.length_m, 800), breaks_m)

    def draw(figure: Figure) -> None:
        case_title(figure, case)
        levels, errors = figure.subplots(2, sharex=True)
        levels.plot(breaks_m, profile_level_m(case, breaks_m), "k.-", lw=1, label=_("the profile"))
        for curve, line in zip(fit.curves, ("-", "--", "-."), strict=True):
            level_m = fit.level_m(curve, at_m)
            levels.plot(at_m, level_m, line, lw=1.2, label=curve_name(curve))
            errors.plot(at_m, MM_PER_M * (level_m - profile_level_m(case, at_m)), line, lw=1.2)
        errors.axhline(0.0, color="black", lw=0.8)
        levels.set(ylabel=_("Level, m"), xlim=(0.0, fit.length_m))
        errors.set(xlabel=_("Chainage, m"), ylabel=_("Formula less profile, mm"))
        levels.legend()

    return render_png(draw, 8.0, 5.6)
