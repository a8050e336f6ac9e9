"""`optprofile skates`."""

from typing import Annotated

import typer

from optprofile.cli.options import (
    AsJson,
    CaseName,
    HumpingSpeed,
    Ipopt,
    Lang,
    Out,
    SolverName,
)
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="The staff, in place of the case's.")
    ] = None,
    humping_speed_mps: HumpingSpeed = None,
    solver: SolverName = "ipopt",
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Study a skate position: busy times, separation, the speed allowed and the staff needed."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.operation.skates import skates
    from optprofile.output.figures.skates_figure import skates_png
    from optprofile.output.summaries.skates import skates_summary

    with working():
        loaded = overrides.load(case)
        folder = StudyFolder(out, ("skates.json", "skates.png"), [loaded])
        study = skates(
            loaded, solver, workers=workers, humping_speed_mps=humping_speed_mps, ipopt=ipopt
        )
        written = folder.write(study, lambda: skates_png(loaded, study))
    ok = study.workers_needed is not None
    finish(study, skates_summary(loaded, study), as_json, written, ok)
