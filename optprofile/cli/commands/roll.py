"""`optprofile roll`."""

from typing import Annotated

import typer

from optprofile.cli.options import (
    AsJson,
    CaseName,
    Lang,
    RouteName,
    WeatherName,
    number_list,
)
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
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
    overrides: Overrides = AS_GIVEN,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Roll one runner, or a cut of them, with every retarder open."""
    from optprofile.checks.rolling import roll
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.output.summaries.roll import roll_summary

    with working():
        loaded = overrides.load(case)
        run = roll(loaded, runner, weather, route=route, cars=cars, at_m=number_list("--at", at))
    finish(run, roll_summary(loaded, run), as_json)
