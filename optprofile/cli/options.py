"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from optprofile.present.language import set_language


def _speak(code: str) -> str:
    set_language(code)
    return code


CaseName = Annotated[
    str, typer.Argument(metavar="CASE", help="A case file (TOML or xlsx), or an example's name.")
]
Profile = Annotated[
    Path | None,
    typer.Option(
        "--profile", metavar="FILE", help="Take the profile from a CSV, text or xlsx table."
    ),
]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write the files here.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]
# Parsing the option sets the language, so a command only has to declare it.
Lang = Annotated[
    str, typer.Option("--lang", metavar="en|uk", callback=_speak, help="English or Ukrainian.")
]
SolverName = Annotated[
    str, typer.Option("--solver", metavar="NAME", help="ipopt, coordinate-descent, slsqp or ohar.")
]
Ipopt = Annotated[
    str | None, typer.Option("--ipopt", metavar="PATH", help="Use this Ipopt executable.")
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", metavar="N", help="Use this many cores, not all.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
