"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from optprofile.base.language import set_language
from optprofile_models.errors import InputError, Message


def _speak(code: str) -> str:
    set_language(code)
    return code


def decimal(text: str) -> float:
    """One number, with a decimal point or a decimal comma."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number.") from None


def number_list(option: str, text: str | None) -> list[float] | None:
    """Numbers parted by commas; or by semicolons, which frees the comma for decimals."""
    if text is None:
        return None
    try:
        return [decimal(part) for part in text.rstrip(";").split(";" if ";" in text else ",")]
    except typer.BadParameter:
        raise InputError(
            Message('{0} takes numbers such as 3,4.5 or "3;4,5", not {1!r}.', option, text)
        ) from None


CaseName = Annotated[
    str, typer.Argument(metavar="CASE", help="A case file (TOML or xlsx), or an example's name.")
]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write the files here.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print the long tables too.")]
# Parsing the option sets the language, so a command only has to declare it.
Lang = Annotated[
    str, typer.Option("--lang", metavar="en|uk", callback=_speak, help="English or Ukrainian.")
]
SolverName = Annotated[
    str, typer.Option("--solver", metavar="NAME", help="ipopt, coordinate-descent, slsqp or ohar.")
]
Ipopt = Annotated[
    str | None,
    typer.Option("--ipopt", metavar="PATH", help='Use this Ipopt executable, or "library".'),
]
WeatherName = Annotated[
    str,
    typer.Option(
        "--weather", metavar="NAME", help="favourable, adverse, or one of the case's own."
    ),
]
RouteName = Annotated[
    str | None, typer.Option("--route", metavar="NAME", help="The route; by default the first.")
]
HumpingSpeed = Annotated[
    float | None,
    typer.Option(
        "--humping-speed-mps",
        parser=decimal,
        metavar="V",
        help="Push at this speed, not the case's.",
    ),
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", metavar="N", help="Use this many cores, not all.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
RoundStep = Annotated[
    float | None,
    typer.Option(
        "--round",
        metavar="STEP",
        parser=decimal,
        help="Put the grades on this step in ‰, such as 0.1.",
    ),
]
