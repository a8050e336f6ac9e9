"""`optprofile economics`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, Ipopt, SolverName


def command(
    job: Job,
    case: CaseName,
    other: Annotated[
        str | None,
        typer.Argument(metavar="[OTHER]", help="A variant to cost in place of the optimum."),
    ] = None,
    solver: SolverName = "ipopt",
    ipopt: Ipopt = None,
) -> object:
    """Compare the costs of the profile as given and the optimised one, or of two variants."""
    first = job.load(case)
    second = None if other is None else job.load(other, job.overrides.with_profile(None))
    return optprofile.economics(first, second, solver=solver, ipopt=ipopt)
