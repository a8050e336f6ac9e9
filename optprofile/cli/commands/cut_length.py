"""`optprofile cut-length`."""

from typing import Annotated

import typer

from optprofile.cli.options import AsJson, Lang, decimal
from optprofile.cli.overrides import AS_GIVEN, Overrides
from optprofile_models.errors import InputError


def command(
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
    overrides: Overrides = AS_GIVEN,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Find the longest cut that can be braked to coupling speed."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.operation.long_cuts import cut_length
    from optprofile.output.summaries.cut_length import cut_length_summary

    if case is None and overrides.profile:
        raise InputError("--profile needs a case, whose profile it replaces.")
    with working():
        loaded = None if case is None else overrides.load(case)
        found = cut_length(
            loaded,
            length_m=length_m,
            power_m=power_m,
            drop_m=drop_m,
            humping_speed_mps=humping_speed_mps,
            free_length_m=free_length_m,
        )
    finish(found, cut_length_summary(loaded, found), as_json)
