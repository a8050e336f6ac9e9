"""`optprofile calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from optprofile.cli.options import AsJson, CaseName, Lang, Out
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    runs: Annotated[
        Path, typer.Argument(metavar="RUNS", help="A table of single cars' speeds or times.")
    ],
    weather: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The case's weather, for cars without their own."),
    ] = None,
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Fit the switch, curve and air coefficients to measured runs of single cars."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.operation.calibration import calibrate
    from optprofile.output.summaries.calibration import calibration_summary
    from optprofile.output.survey_files import CALIBRATION_FILES, calibration_makers

    with working():
        loaded = overrides.load(case)
        folder = StudyFolder(out, CALIBRATION_FILES, [loaded], runs)
        found = calibrate(loaded, runs, weather=weather)
        written = folder.write(found, *calibration_makers(found))
    finish(found, calibration_summary(found), as_json, written)
