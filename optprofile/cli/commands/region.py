"""`optprofile region`."""

from collections.abc import Callable
from typing import Annotated, TypeVar

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, HumpingSpeed, RouteName, WeatherName
from optprofile_models.errors import InputError, Message

_N = TypeVar("_N", int, float)


def command(
    job: Job,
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
) -> object:
    """Find the permissible exit speeds of the middle cut in a group of three."""
    from optprofile.operation.region import MASSES_T

    parting = _numbers("--switches", switches, int, "3,5")
    masses = _numbers("--masses-t", masses_t, float, "50,85,50") or MASSES_T
    return optprofile.region(
        job.load(case),
        weather,
        route=route,
        switches=parting,
        masses_t=masses,
        humping_speed_mps=humping_speed_mps,
    )


def _numbers(flag: str, text: str | None, read: Callable[[str], _N], like: str) -> list[_N] | None:
    try:
        return None if text is None else [read(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            Message("{0} takes numbers such as {1}, not {2!r}.", flag, like, text)
        ) from None
