"""`optprofile economics`."""

from typing import Annotated

import typer

from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, SolverName
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    other: Annotated[
        str | None,
        typer.Argument(metavar="[OTHER]", help="A variant to cost in place of the optimum."),
    ] = None,
    solver: SolverName = "ipopt",
    overrides: Overrides = AS_GIVEN,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Compare the costs of the profile as given and the optimised one, or of two variants."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.output.summaries.economics import economics_summary
    from optprofile.studies.economics import economics

    with working():
        first = overrides.load(case)
        second = None if other is None else overrides.with_profile(None).load(other)
        costs = economics(first, second, solver=solver, ipopt=ipopt)
    finish(costs, economics_summary(first, second, costs), as_json, ok=costs.ok)
