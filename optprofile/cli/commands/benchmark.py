"""`optprofile benchmark`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import Ipopt, Scheduler
from optprofile.cli.solver_choice import SolverNames
from optprofile_models.errors import InputError


def command(
    job: Job,
    cases: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CASE]...", help="Case files or examples; by default four sites."),
    ] = None,
    solvers: SolverNames = None,
    ipopt: Ipopt = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Use this many cores, not two. Each takes 300 MB."),
    ] = None,
    scheduler: Scheduler = None,
) -> object:
    """Run every solver on several humps, and give the saving on each."""
    from optprofile.studies.benchmarking import SITES

    if job.overrides.profile and len(cases or ()) != 1:
        raise InputError("--profile replaces the profile of one case, so name exactly one.")
    workers = optprofile.Workers(jobs, scheduler, job.out)
    loaded = [job.load(name) for name in cases or SITES]
    return optprofile.benchmark(loaded, solvers or None, ipopt=ipopt, workers=workers)
