"""`optprofile roll`."""

from typing import Annotated

import typer

from optprofile.cli.options import (
    AsJson,
    CaseName,
    Lang,
    Profile,
    RouteName,
    WeatherName,
    number_list,
)


def command(
    case: CaseName,
    runner: Annotated[str, typer.Option(metavar="good|bad", help="The design runner.")] = "good",
    weather: WeatherName = "favourable",
    route: RouteName = None,
    at: Annotated[
        str | None, typer.Option(metavar="30,121.5", help="Chainages in metres, parted by commas.")
    ] = None,
    cars: Annotated[
        int | None,
        typer.Option(metavar="N", help="Roll a cut of N such cars, axle by axle, not a point."),
    ] = None,
    profile: Profile = None,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Roll one runner, or a cut of them, with every retarder open."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.files.case_file import load_case
    from optprofile.job.rolling import roll
    from optprofile.present.roll_summary import roll_summary

    with working():
        loaded = load_case(case, profile=profile)
        run = roll(loaded, runner, weather, route=route, cars=cars, at_m=number_list("--at", at))
    finish(run, roll_summary(loaded, run), as_json)
