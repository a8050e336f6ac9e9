"""`optprofile height`."""

from typing import Annotated

import typer

from optprofile.cli.options import AsJson, CaseName, Lang, decimal
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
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
    overrides: Overrides = AS_GIVEN,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Give the customary height with its losses, and the least height found by rolling."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.layout.heights import height
    from optprofile.output.summaries.height import height_summary

    with working():
        loaded = overrides.load(case)
        heights = height(
            loaded,
            mean_speed_mps=mean_speed_mps,
            resistance_npkn=resistance_npkn,
            loss_factor=loss_factor,
        )
    found = heights.least_height_m is not None
    finish(heights, height_summary(loaded, heights), as_json, ok=found)
