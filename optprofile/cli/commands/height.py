"""`optprofile height`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, decimal


def command(
    job: Job,
    case: CaseName,
    mean_speed_mps: Annotated[
        float | None,
        typer.Option(
            parser=decimal, metavar="V", help="The mean speed; else 4.5, or 3.5 with one position."
        ),
    ] = None,
    resistance_npkn: Annotated[
        float | None,
        typer.Option(
            parser=decimal, metavar="W", help="The basic resistance; else the mean of light cars."
        ),
    ] = None,
    loss_factor: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="K", help="The margin on the losses; else 1.75."),
    ] = None,
) -> object:
    """Give the customary height with its losses, and the least height found by rolling."""
    return optprofile.height(
        job.load(case),
        mean_speed_mps=mean_speed_mps,
        resistance_npkn=resistance_npkn,
        loss_factor=loss_factor,
    )
