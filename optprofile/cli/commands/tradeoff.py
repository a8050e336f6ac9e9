"""`optprofile tradeoff`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import (
    CaseName,
    Ipopt,
    Jobs,
    Scheduler,
    SolverName,
    number_list,
)


def command(
    job: Job,
    case: CaseName,
    speeds_mps: Annotated[
        str | None, typer.Option(metavar="1.2,1.4", help="The humping speeds to try.")
    ] = None,
    heights_m: Annotated[
        str | None, typer.Option(metavar="3.2,3.4", help="The heights to try.")
    ] = None,
    solver: SolverName = "ipopt",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    ipopt: Ipopt = None,
) -> object:
    """Show the least park power against humping speed and against height."""
    return optprofile.tradeoff(
        job.load(case),
        solver,
        speeds_mps=number_list("--speeds-mps", speeds_mps),
        heights_m=number_list("--heights-m", heights_m),
        ipopt=ipopt,
        workers=optprofile.Workers(jobs, scheduler, job.out),
    )
