"""`optprofile optimize`."""

from typing import Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, Ipopt, RoundStep, SolverName, Verbose, decimal


def command(
    job: Job,
    case: CaseName,
    solver: SolverName = "ipopt",
    round_permille: RoundStep = None,
    free_lengths: Annotated[
        bool, typer.Option("--free-lengths", help="Let the breaks ahead of the switch zone move.")
    ] = False,
    bundles: Annotated[
        bool,
        typer.Option(
            "--bundles", help="Give each bundle its own grades, for the fewest park retarders."
        ),
    ] = False,
    max_unseparated: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            parser=decimal,
            help="Keep the simulated share of unseparated cuts under this, such as 0.01.",
        ),
    ] = None,
    explain: Annotated[
        bool | None,
        typer.Option(
            "--explain/--no-explain",
            help="Explain the answer. This is the default unless the case is large.",
            show_default=False,
        ),
    ] = None,
    ipopt: Ipopt = None,
    verbose: Verbose = False,
) -> object:
    """Find the grades that need the least park power."""
    job.verbose = verbose
    return optprofile.optimize(
        job.load(case),
        solver,
        ipopt=ipopt,
        free_lengths=free_lengths,
        round_permille=round_permille,
        max_unseparated=max_unseparated,
        explain=explain,
        real_cars=True,
        bundles=bundles,
    )
