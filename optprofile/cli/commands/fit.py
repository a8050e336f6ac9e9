"""`optprofile fit`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName


def command(
    job: Job,
    case: CaseName,
    degree: Annotated[int, typer.Option(metavar="N", help="The polynomial's degree, to 20.")] = 9,
    rational_degree: Annotated[
        int, typer.Option(metavar="N", help="The degree of the rational function's parts, to 6.")
    ] = 2,
) -> object:
    """Describe the profile's levels by a polynomial, an exponential and a rational function."""
    return optprofile.fit(job.load(case), degree, rational_degree=rational_degree)
