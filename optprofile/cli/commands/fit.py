"""`optprofile fit`."""

from typing import Annotated

import typer

from optprofile.cli.options import AsJson, CaseName, Lang, Out
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    degree: Annotated[int, typer.Option(metavar="N", help="The polynomial's degree, to 20.")] = 9,
    rational_degree: Annotated[
        int, typer.Option(metavar="N", help="The degree of the rational function's parts, to 6.")
    ] = 2,
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Describe the profile's levels by a polynomial, an exponential and a rational function."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.layout.fitting import fit
    from optprofile.output.figures.fit_figure import fit_png
    from optprofile.output.summaries.fit import fit_summary

    with working():
        loaded = overrides.load(case)
        folder = StudyFolder(out, ("fit.json", "fit.png"), [loaded])
        found = fit(loaded, degree, rational_degree=rational_degree)
        written = folder.write(found, lambda: fit_png(loaded, found))
    finish(found, fit_summary(loaded, found), as_json, written)
