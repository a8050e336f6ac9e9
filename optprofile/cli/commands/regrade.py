"""`optprofile regrade`."""

from typing import Annotated

import typer

from optprofile.cli.levelling_options import CrestAt, LevellingFile, refuse_points
from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, Out, SolverName, decimal
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    levelling: LevellingFile,
    park_retarders: Annotated[
        int | None,
        typer.Option(metavar="N", help="Work with this many on a track, not those installed."),
    ] = None,
    max_lift_m: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="H", help="Lift no point by more than this."),
    ] = None,
    max_lower_m: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="H", help="Lower no point by more than this."),
    ] = None,
    track: Annotated[
        str | None, typer.Option(metavar="NAME", help="The track, where several are levelled.")
    ] = None,
    crest_at_m: CrestAt = None,
    curve: Annotated[
        bool, typer.Option("--curve/--no-curve", help="Also show what each cubic metre buys.")
    ] = True,
    solver: SolverName = "ipopt",
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Find the least earthwork that mends a levelled hump."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.output.regrade_files import REGRADE_FILES, regrade_makers
    from optprofile.output.summaries.regrade import regrade_summary
    from optprofile.studies.regrading import regrade

    refuse_points(overrides)
    with working():
        loaded = overrides.load(case)
        folder = StudyFolder(out, REGRADE_FILES, [loaded], levelling)
        found = regrade(
            loaded,
            levelling,
            solver,
            park_retarders=park_retarders,
            max_lift_m=max_lift_m,
            max_lower_m=max_lower_m,
            crest_at_m=crest_at_m or 0.0,
            track=track,
            curve=curve,
            ipopt=ipopt,
        )
        written = folder.write(found, *regrade_makers(found)) if out else []
    finish(found, regrade_summary(found), as_json, written, found.ok)
