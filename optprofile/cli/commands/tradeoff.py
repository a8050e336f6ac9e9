"""`optprofile tradeoff`."""

from typing import Annotated

import typer

from optprofile.cli.options import (
    AsJson,
    CaseName,
    Ipopt,
    Jobs,
    Lang,
    Out,
    Scheduler,
    SolverName,
    number_list,
)
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    speeds_mps: Annotated[
        str | None, typer.Option(metavar="1.2,1.4", help="The humping speeds to try.")
    ] = None,
    heights_m: Annotated[
        str | None, typer.Option(metavar="3.2,3.4", help="The heights to try.")
    ] = None,
    solver: SolverName = "ipopt",
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    ipopt: Ipopt = None,
) -> None:
    """Show the least park power against humping speed and against height."""
    from optprofile.base.running import Workers
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.output.figures.tradeoff import tradeoff_png
    from optprofile.output.summaries.tradeoff import tradeoff_summary
    from optprofile.studies.tradeoff import tradeoff

    with working():
        loaded = overrides.load(case)
        folder = StudyFolder(out, ["tradeoff.json", "tradeoff.png"], [loaded])
        study = tradeoff(
            loaded,
            solver,
            speeds_mps=number_list("--speeds-mps", speeds_mps),
            heights_m=number_list("--heights-m", heights_m),
            ipopt=ipopt,
            workers=Workers(jobs, scheduler, out),
        )
        written = folder.write(study, lambda: tradeoff_png(loaded, study))
    finish(study, tradeoff_summary(loaded, study), as_json, written, study.ok)
