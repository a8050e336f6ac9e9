"""`optprofile new`."""

from pathlib import Path
from typing import Annotated

import typer

import optprofile
from optprofile.base import events
from optprofile.base.language import _
from optprofile.cli.case_out import CaseOut, Overwrite, guard_case_out, hand_over
from optprofile.cli.options import AsJson, Lang, decimal


def command(
    tracks: Annotated[int, typer.Option(metavar="N", help="The sorting tracks, 4 to 64.")],
    hump_type: Annotated[
        int,
        typer.Option(
            "--type",
            metavar="1|2",
            help="1: the first brake position is ahead of the first switch. 2: behind it.",
        ),
    ] = 2,
    descent_retarder: Annotated[
        str | None, typer.Option(metavar="TYPE", help="Else KZ-3, or KZ-5 from 30 tracks.")
    ] = None,
    park_retarder: Annotated[
        str | None,
        typer.Option(metavar="TYPE", help="Else RNZ-2, if it takes the cars' speed. May be skate."),
    ] = None,
    city: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Means of Kharkiv, Kyiv or Donetsk; see `weather`."),
    ] = None,
    winter_c: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="T", help="The adverse weather's temperature."),
    ] = None,
    summer_c: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="T", help="The favourable weather's temperature."),
    ] = None,
    wind_mps: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="W", help="The wind speed in both weathers."),
    ] = None,
    humping_speed_mps: Annotated[
        float | None,
        typer.Option(parser=decimal, metavar="V", help="Else 1.2, 1.4 or 1.7, by the hump's size."),
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The hump's name.")] = None,
    rules: Annotated[
        str, typer.Option(metavar="NAME|FILE", help="Design by this set of rules.")
    ] = "customary-1520",
    rolling: Annotated[
        str, typer.Option(metavar="point|axles", help="Roll points, or real cars.")
    ] = "axles",
    out: CaseOut = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Make a commented case to start from: optprofile new --tracks 32 --out hump.toml."""
    from optprofile.cli.working import working

    guard_case_out(out, overwrite, Path(rules))
    with working():
        sketch = optprofile.new(
            tracks,
            hump_type=hump_type,
            descent_retarder=descent_retarder,
            park_retarder=park_retarder,
            city=city,
            winter_c=winter_c,
            summer_c=summer_c,
            wind_mps=wind_mps,
            humping_speed_mps=humping_speed_mps,
            name=name,
            rules=rules,
            rolling=rolling,
            lang=lang,
        )
        if city:
            events.warn(
                _(
                    "A city gives monthly means, and so too low a hump. `optprofile weather` "
                    "finds the design weather in a station's records."
                )
            )
    hand_over(sketch.case, sketch, out, overwrite, as_json)
