"""`optprofile cut-length`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import decimal
from optprofile_models.errors import InputError


def command(
    job: Job,
    case: Annotated[
        str | None,
        typer.Argument(metavar="[CASE]", help="A case or an example; else give the four figures."),
    ] = None,
    length_m: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="L", help="Crest to the end of the park position."),
    ] = None,
    power_m: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="M", help="All braking power on the route."),
    ] = None,
    drop_m: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="H", help="The drop to the park position."),
    ] = None,
    humping_speed_mps: Annotated[
        float | None, typer.Option(parser=decimal, metavar="V", help="The humping speed.")
    ] = None,
    free_length_m: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="F", help="The free track behind the park position."),
    ] = None,
) -> object:
    """Find the longest cut that can be braked to coupling speed."""
    if case is None and job.overrides.profile:
        raise InputError("--profile needs a case, whose profile it replaces.")
    return optprofile.cut_length(
        None if case is None else job.load(case),
        length_m=length_m,
        power_m=power_m,
        drop_m=drop_m,
        humping_speed_mps=humping_speed_mps,
        free_length_m=free_length_m,
    )
