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
    Profile,
    SolverName,
)


def command(
    case: CaseName,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="The staff, in place of the case's.")
    ] = None,
    humping_speed_mps: HumpingSpeed = None,
    solver: SolverName = "ipopt",
    profile: Profile = None,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Study a skate position: busy times, separation, the speed allowed and the staff needed."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.files.case_file import load_case
    from optprofile.present.figures.skates_figure import skates_png
    from optprofile.present.skates_summary import skates_summary
    from optprofile.service.skates import skates

    with working():
        loaded = load_case(case, profile=profile)
        folder = StudyFolder(out, ("skates.json", "skates.png"), [loaded])
        study = skates(
            loaded, solver, workers=workers, humping_speed_mps=humping_speed_mps, ipopt=ipopt
        )
        written = folder.write(study, lambda: skates_png(loaded, study))
    ok = study.workers_needed is not None
    finish(study, skates_summary(loaded, study), as_json, written, ok)
