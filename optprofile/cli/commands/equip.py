"""`optprofile equip`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, Ipopt, Jobs, Scheduler, SolverName


def command(
    job: Job,
    case: CaseName,
    types: Annotated[
        str | None,
        typer.Option(metavar="KZ-5,RNZ-2", help="Try only these types, beside the case's own."),
    ] = None,
    solver: SolverName = "coordinate-descent",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    ipopt: Ipopt = None,
) -> object:
    """Rank the retarder types and counts that fit, each with its own best profile."""
    return optprofile.equip(
        job.load(case),
        solver,
        types=None if types is None else [name.strip() for name in types.split(",")],
        ipopt=ipopt,
        workers=optprofile.Workers(jobs, scheduler, job.out),
    )
