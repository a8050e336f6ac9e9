"""`optprofile economics`."""

from typing import Annotated

import typer

from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, Profile, SolverName


def command(
    case: CaseName,
    other: Annotated[
        str | None,
        typer.Argument(metavar="[OTHER]", help="A variant to cost in place of the optimum."),
    ] = None,
    solver: SolverName = "ipopt",
    profile: Profile = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Compare the costs of the profile as given and the optimised one, or of two variants."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.costing.economics import economics
    from optprofile.files.case_file import load_case
    from optprofile.present.economics_summary import economics_summary

    with working():
        first = load_case(case, profile=profile)
        second = None if other is None else load_case(other)
        costs = economics(first, second, solver=solver, ipopt=ipopt)
    finish(costs, economics_summary(first, second, costs), as_json, ok=costs.ok)
