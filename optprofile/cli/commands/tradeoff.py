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
    Profile,
    Scheduler,
    SolverName,
    number_list,
)


def command(
    case: CaseName,
    speeds_mps: Annotated[
        str | None, typer.Option(metavar="1.2,1.4", help="The humping speeds to try.")
    ] = None,
    heights_m: Annotated[
        str | None, typer.Option(metavar="3.2,3.4", help="The heights to try.")
    ] = None,
    solver: SolverName = "ipopt",
    profile: Profile = None,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    ipopt: Ipopt = None,
) -> None:
    """Show the least park power against humping speed and against height."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.files.case_file import load_case
    from optprofile.present.figures.tradeoff import tradeoff_png
    from optprofile.present.tradeoff_summary import tradeoff_summary
    from optprofile.studies.running import Workers
    from optprofile.studies.tradeoff import tradeoff

    with working():
        loaded = load_case(case, profile=profile)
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
