"""`optprofile roll`."""

from typing import Annotated

import typer

from optprofile.cli.options import AsJson, CaseName, Lang, Profile, number_list


def command(
    case: CaseName,
    runner: Annotated[str, typer.Option(metavar="good|bad", help="The design runner.")] = "good",
    weather: Annotated[
        str, typer.Option(metavar="NAME", help="favourable, adverse, or one of the case's own.")
    ] = "favourable",
    route: Annotated[
        str | None, typer.Option(metavar="NAME", help="The route; by default the first.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="30,121.5", help="Chainages in metres, parted by commas.")
    ] = None,
    profile: Profile = None,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Roll one runner with every retarder open."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.files.case_file import load_case
    from optprofile.job.rolling import roll
    from optprofile.present.roll_summary import roll_summary

    with working():
        loaded = load_case(case, profile=profile)
        run = roll(loaded, runner, weather, route=route, at_m=number_list("--at", at))
    finish(run, roll_summary(loaded, run), as_json)
