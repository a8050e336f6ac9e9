"""What `compare` and `benchmark` share: several solvers, of which one may fail alone."""

from typing import Annotated

import typer

SolverNames = Annotated[
    list[str] | None,
    typer.Option("--solver", metavar="NAME", help="Run only this solver; repeat it for several."),
]


def exit_unless_all_ran(all_ran: bool) -> None:
    from optprofile.cli.main import CANNOT_RUN

    if not all_ran:
        raise typer.Exit(CANNOT_RUN)
