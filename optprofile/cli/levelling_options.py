"""What `survey` and `regrade` share on the command line."""

from pathlib import Path
from typing import Annotated

import typer

from optprofile.cli.options import decimal
from optprofile.cli.overrides import Overrides
from optprofile_models.errors import InputError


def _chainage_m(text: str) -> float:
    """In metres, or as a picket, which is how the levelling may have it."""
    from optprofile.files.tables.stations import stations_m

    (at_m,) = stations_m([text])
    return decimal(text) if at_m is None else at_m


LevellingFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="The levelling: a table of chainages and levels.")
]
CrestAt = Annotated[
    float | None,
    typer.Option(
        "--crest-at-m",
        parser=_chainage_m,
        metavar="S",
        help="The crest's chainage, if it is not 0: 1240 or 12+40. In a list of coordinates, its "
        "distance from the first point.",
    ),
]


def refuse_points(overrides: Overrides) -> None:
    if overrides.rolling == "point":
        raise InputError("Over a levelling, real cars are always rolled. Leave out --rolling.")
