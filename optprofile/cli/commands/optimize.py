"""`optprofile optimize`."""

from functools import partial
from typing import Annotated

import typer

from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, Out, SolverName, decimal
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    solver: SolverName = "ipopt",
    round_permille: Annotated[
        float | None,
        typer.Option(
            "--round",
            metavar="STEP",
            parser=decimal,
            help="Put the grades on this step in ‰, such as 0.1.",
        ),
    ] = None,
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
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Find the grades that need the least park power."""
    from optprofile.cli.design_job import run_design_job
    from optprofile.optimisation.optimizing import optimize

    job = partial(
        optimize,
        solver=solver,
        ipopt=ipopt,
        free_lengths=free_lengths,
        round_permille=round_permille,
        max_unseparated=max_unseparated,
        explain=explain,
        real_cars=True,
        bundles=bundles,
    )
    run_design_job(job, case, overrides, out, as_json)
