"""What `compare` and `benchmark` share: a choice of several solvers."""

from typing import Annotated

import typer

SolverNames = Annotated[
    list[str] | None,
    typer.Option("--solver", metavar="NAME", help="Run only this solver; repeat it for several."),
]
