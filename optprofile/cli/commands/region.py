"""`optprofile region`."""

from collections.abc import Callable
from typing import Annotated, TypeVar

import typer

from optprofile.cli.options import (
    AsJson,
    CaseName,
    HumpingSpeed,
    Lang,
    Out,
    RouteName,
    WeatherName,
)
from optprofile.cli.overrides import AS_GIVEN, Overrides
from optprofile_models.errors import InputError

_N = TypeVar("_N", int, float)


def command(
    case: CaseName,
    weather: WeatherName = "favourable",
    route: RouteName = None,
    switches: Annotated[
        str | None, typer.Option(metavar="3,5", help="The switches at which the two pairs part.")
    ] = None,
    masses_t: Annotated[
        str | None, typer.Option(metavar="50,85,50", help="The gross masses of the three cars.")
    ] = None,
    humping_speed_mps: HumpingSpeed = None,
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Find the permissible exit speeds of the middle cut in a group of three."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.operation.region import MASSES_T, region
    from optprofile.output.figures.region_figure import region_png
    from optprofile.output.summaries.region import region_summary

    parting = _numbers("--switches", switches, int, "3,5")
    masses = _numbers("--masses-t", masses_t, float, "50,85,50") or MASSES_T
    with working():
        loaded = overrides.load(case)
        folder = StudyFolder(out, ("region.json", "region.png"), [loaded])
        found = region(
            loaded,
            weather,
            route=route,
            switches=parting,
            masses_t=masses,
            humping_speed_mps=humping_speed_mps,
        )
        written = folder.write(found, lambda: region_png(loaded, found))
    finish(found, region_summary(loaded, found), as_json, written, ok=not found.empty)


def _numbers(flag: str, text: str | None, read: Callable[[str], _N], like: str) -> list[_N] | None:
    try:
        return None if text is None else [read(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers such as {like}, not {text!r}.") from None
