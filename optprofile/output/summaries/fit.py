"""The fitted formulas of a profile, with their coefficients and errors."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.layout.fitting import DECIMALS, Fit, FittedCurve
from optprofile.output.document import Block, Column, Table, Text, Value
from optprofile.output.summaries.heading import case_heading
from optprofile_models.hump.case import Case

MM_PER_M = 1000


def curve_name(curve: FittedCurve) -> str:
    count = len(curve.coefficients)
    return {
        "polynomial": _("polynomial of degree {degree}").format(degree=count - 1),
        "exponential": _("exponential"),
        "rational": _("rational function of degree {degree}").format(degree=count // 2),
    }[curve.kind]


def fit_summary(case: Case, fit: Fit) -> list[Block]:
    best: FittedCurve = getattr(fit, fit.best)
    verdict = _("Closest to the levels: the {curve}, within {error} mm.").format(
        curve=curve_name(best), error=number(MM_PER_M * best.max_error_m, 1)
    )
    variable = _(
        "Each formula gives the level in metres, with the crest at {level} m. "
        "x = 2*s/{length} - 1, where s is the chainage in metres."
    ).format(level=number(fit.crest_level_m, 3), length=number(fit.length_m, 9, trim=True))
    return [
        *case_heading(case),
        Text(verdict, "good"),
        Text(variable),
        _error_table(fit),
        *_coefficient_tables(fit),
    ]


def _error_table(fit: Fit) -> Table:
    columns = [
        Column(_("Function")),
        Column(_("Coefficients"), 0),
        Column(_("Greatest error, mm"), 1),
        Column(_("At chainage, m"), 1),
        Column(_("Root mean square error, mm"), 1),
    ]
    rows: list[list[Value]] = [
        [
            curve_name(curve),
            len(curve.coefficients),
            MM_PER_M * curve.max_error_m,
            curve.max_error_at_m,
            MM_PER_M * curve.rms_error_m,
        ]
        for curve in fit.curves
    ]
    note = _(
        "The errors are those of the coefficients as printed. No formula holds off the profile."
    )
    return Table(_("Errors of the levels"), columns, rows, note)


def _coefficient_tables(fit: Fit) -> Iterator[Table]:
    for curve in fit.curves:
        yield Table(
            f"{words.capitalised(curve_name(curve))}: {curve.formula}",
            [Column(_("Coefficient")), Column(_("Its value"), DECIMALS)],
            list(zip(curve.names, curve.coefficients, strict=True)),
        )
