"""`optprofile serve`."""

from typing import Annotated

import typer

from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: Annotated[
        str | None,
        typer.Argument(metavar="[CASE]", help="A case file (TOML or xlsx), or an example's name."),
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="Listen here, not on a free port.")
    ] = 0,
    browser: Annotated[
        bool, typer.Option(" /--no-browser", help="Only print the address.", show_default=False)
    ] = True,
    overrides: Overrides = AS_GIVEN,
    lang: Annotated[
        str | None,
        typer.Option("--lang", metavar="en|uk", help="Else as last time, or as the browser asks."),
    ] = None,
) -> None:
    """Open the workbench in the browser: drag the profile, see the verdict, watch the cars."""
    from optprofile.web.server import serve

    serve(case, vars(overrides), port=port, open_browser=browser, lang=lang)
