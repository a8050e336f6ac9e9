"""The residuals of cars that were held out, and each car's basic resistance."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optprofile.base.language import _
from optprofile.operation.calibration import Calibration
from optprofile.output.figures.style import BLUE, GREY, ORANGE, render_png
from optprofile.output.figures.titles import case_title
from optprofile.output.summaries.calibration import kind_title

# The two sets stand this far to either side of their chainage, so that neither hides the other.
_APART_M = 1.2


def calibration_png(found: Calibration) -> bytes:
    kinds = [kind for kind, each in found.scatter.items() if each.held_out is not None]

    def draw(figure: Figure) -> None:
        case_title(figure, found.case)
        *residuals, cars = figure.subplots(len(kinds) + 1, squeeze=False)[:, 0]
        for axes, kind in zip(residuals, kinds, strict=True):
            _draw_residuals(axes, found, kind)
        cars.errorbar(
            [car.mass_t for car in found.cars],
            [car.basic_resistance_npkn for car in found.cars],
            [(car.high_npkn - car.low_npkn) / 2 for car in found.cars],
            fmt="o",
            ms=3,
            lw=0.8,
        )
        cars.set(xlabel=_("Mass, t"), ylabel=_("Basic resistance, N/kN"))
        cars.set_title(_("Each car, with its 95% interval"))

    return render_png(draw, 8.0, 0.4 + 2.6 * (len(kinds) + 1))


def _draw_residuals(axes: Axes, found: Calibration, kind: str) -> None:
    own = [each for each in found.residuals if each.kind == kind]
    axes.axhline(0.0, color=GREY, lw=0.8)
    for side, values, mark, colour, label in (
        (-1, [each.as_given for each in own], "+", ORANGE, _("given coefficients")),
        (1, [each.held_out for each in own], ".", BLUE, _("calibrated, with this car held out")),
    ):
        at_m = [each.at_m + side * _APART_M for each in own]
        axes.plot(at_m, values, mark, color=colour, ms=3.5, mew=0.6, label=label)
    axes.set(xlabel=_("Chainage, m"), ylabel=kind_title(kind))
    axes.set_title(_("Measured less computed"))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
