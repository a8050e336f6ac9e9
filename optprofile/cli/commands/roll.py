"""`optprofile roll`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, RouteName, WeatherName, number_list


def command(
    job: Job,
    case: CaseName,
    runner: Annotated[str, typer.Option(metavar="good|bad", help="The design runner.")] = "good",
    weather: WeatherName = "favourable",
    route: RouteName = None,
    at: Annotated[
        str | None,
        typer.Option(metavar="30,121.5", help="Chainages in metres, separated by commas."),
    ] = None,
    cars: Annotated[
        int | None,
        typer.Option(metavar="N", help="Roll a cut of N such cars, axle by axle, not a point."),
    ] = None,
) -> object:
    """Roll one runner, or a cut of them, with every retarder open."""
    at_m = number_list("--at", at)
    return optprofile.roll(job.load(case), runner, weather, route=route, cars=cars, at_m=at_m)
