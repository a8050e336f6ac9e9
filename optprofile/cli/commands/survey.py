"""`optprofile survey`."""

from pathlib import Path
from typing import Annotated

import typer

from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, Out, SolverName, decimal
from optprofile.cli.overrides import AS_GIVEN, Overrides

LevellingFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="The levelling: a table of chainages and levels.")
]
CrestAt = Annotated[
    float | None,
    typer.Option(
        "--crest-at-m", parser=decimal, metavar="S", help="The crest's chainage, if it is not 0."
    ),
]


def command(
    case: CaseName,
    levelling: LevellingFile,
    crest_at_m: CrestAt = None,
    solver: SolverName = "ipopt",
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Fit the profile to a levelling, and judge the hump as it lies."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.operation.surveying import survey
    from optprofile.output.summaries.survey import survey_summary
    from optprofile.output.survey_files import SURVEY_FILES, survey_makers
    from optprofile_models.errors import InputError

    if overrides.rolling == "point":
        raise InputError("A survey always rolls real cars. Leave out --rolling.")
    with working():
        loaded = overrides.load(case)
        folder = StudyFolder(out, SURVEY_FILES, [loaded], levelling)
        found = survey(loaded, levelling, solver, crest_at_m=crest_at_m or 0.0, ipopt=ipopt)
        written = folder.write(found, *survey_makers(found))
    finish(found, survey_summary(found), as_json, written, found.ok)
