"""`optprofile design`."""

from typing import Annotated, Literal

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, Ipopt, Jobs, Scheduler, SolverName, Verbose


def command(
    job: Job,
    case: CaseName,
    braking: Annotated[
        Literal["good", "both"] | None,
        typer.Option(help="Brake the good runner alone, or both. By default the better way."),
    ] = None,
    bundles: Annotated[
        bool,
        typer.Option(
            "--bundles", help="Give each bundle its own grades, if that saves a retarder."
        ),
    ] = False,
    free_lengths: Annotated[
        bool, typer.Option("--free-lengths", help="Let the breaks ahead of the switch zone move.")
    ] = False,
    solver: SolverName = "ipopt",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    ipopt: Ipopt = None,
    verbose: Verbose = False,
) -> object:
    """Choose height, grades and retarders together, with margins, and prove them in traffic."""
    job.verbose = verbose
    return optprofile.design(
        job.load(case),
        solver,
        braking=braking,
        bundles=bundles,
        free_lengths=free_lengths,
        ipopt=ipopt,
        workers=optprofile.Workers(jobs, scheduler, job.out),
    )
