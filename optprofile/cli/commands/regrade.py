"""`optprofile regrade`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.levelling_options import CrestAt, LevellingFile, refuse_points
from optprofile.cli.options import CaseName, Ipopt, RoundStep, SolverName, decimal


def command(
    job: Job,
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
    least_lift_m: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="H", help="Leave out smaller work. By default 0.005."),
    ] = None,
    round_permille: RoundStep = None,
    track: Annotated[
        str | None, typer.Option(metavar="NAME", help="The track to show. All are regraded.")
    ] = None,
    crest_at_m: CrestAt = None,
    curve: Annotated[
        bool, typer.Option("--curve/--no-curve", help="Also show what each cubic metre buys.")
    ] = True,
    solver: SolverName = "ipopt",
    ipopt: Ipopt = None,
) -> object:
    """Find the least earthwork that mends a levelled hump."""
    refuse_points(job.overrides)
    return optprofile.regrade(
        job.load(case),
        levelling,
        solver,
        park_retarders=park_retarders,
        max_lift_m=max_lift_m,
        max_lower_m=max_lower_m,
        crest_at_m=crest_at_m,
        track=track,
        curve=curve,
        ipopt=ipopt,
        round_permille=round_permille,
        least_lift_m=least_lift_m,
    )
