"""Hrevtsov's chart: a skate worker's busy time against the length of the cut."""

from itertools import cycle, groupby

from matplotlib.figure import Figure

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.operation.skates import SkateStudy
from optprofile.output.figures.style import GREY, render_png
from optprofile.output.figures.titles import case_title
from optprofile_models.hump.case import Case


def skates_png(case: Case, study: SkateStudy) -> bytes:
    def draw(figure: Figure) -> None:
        subject = _("A skate worker's busy time without the walk, for cuts that leave at {speed}")
        case_title(
            figure, case, subject.format(speed=words.amount(case.skates.exit_speed_mps, "m/s"))
        )
        alone, behind = figure.subplots(1, 2, sharey=True)
        by_speed = groupby(study.chart, key=lambda point: point.speed_mps)
        for (speed_mps, group), marker in zip(by_speed, cycle("os^D")):
            points = list(group)
            lengths_m = [point.cut_length_m for point in points]
            label = _("entering at {speed}").format(speed=words.amount(speed_mps, "m/s"))
            alone.plot(lengths_m, [p.alone_s for p in points], marker=marker, ms=3.5, label=label)
            behind.plot(lengths_m, [p.behind_retarder_s for p in points], marker=marker, ms=3.5)
        for axes in (alone, behind):
            axes.axhline(study.unbraked_s, color=GREY, ls="--", label=_("no braking (formula 3)"))
            axes.set(xlabel=_("Length of the cut, m"), xlim=(0, None))
        alone.set(title=_("Skates alone (formula 1)"), ylabel=_("Busy, s"), ylim=(0, None))
        behind.set_title(
            _("A retarder {gap} m before the thrower (formula {formulas})").format(
                gap=number(study.chart_retarder_gap_m, 1, trim=True),
                formulas=", ".join(sorted({str(p.behind_retarder_formula) for p in study.chart})),
            )
        )
        alone.legend(loc="upper left")

    return render_png(draw, 9.0, 4.6)
