"""`optprofile skates`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, HumpingSpeed, Ipopt, SolverName


def command(
    job: Job,
    case: CaseName,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="The staff, in place of the case's.")
    ] = None,
    humping_speed_mps: HumpingSpeed = None,
    solver: SolverName = "ipopt",
    ipopt: Ipopt = None,
) -> object:
    """Study a skate position: busy times, separation, the speed allowed and the staff needed."""
    return optprofile.skates(
        job.load(case), solver, workers=workers, humping_speed_mps=humping_speed_mps, ipopt=ipopt
    )
