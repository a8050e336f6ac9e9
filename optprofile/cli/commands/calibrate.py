"""`optprofile calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName


def command(
    job: Job,
    case: CaseName,
    runs: Annotated[
        Path, typer.Argument(metavar="RUNS", help="A table of single cars' speeds or times.")
    ],
    weather: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The case's weather, for cars without their own."),
    ] = None,
) -> object:
    """Fit the switch, curve and air coefficients to measured runs of single cars."""
    return optprofile.calibrate(job.load(case), runs, weather=weather)
