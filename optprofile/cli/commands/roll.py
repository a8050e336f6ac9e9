"""`optprofile roll`."""

from typing import Annotated

import typer

from optprofile.cli.options import AsJson, CaseName, Lang, Profile
from optprofile_models.errors import InputError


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

    try:
        at_m = None if at is None else [float(part) for part in at.split(",")]
    except ValueError:
        raise InputError(f"--at takes chainages in metres, such as 30,121.5, not {at!r}.") from None
    with working():
        loaded = load_case(case, profile=profile)
        run = roll(loaded, runner, weather, route=route, at_m=at_m)
    finish(run, roll_summary(loaded, run), as_json)
