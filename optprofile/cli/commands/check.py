"""`optprofile check`."""

from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, Out, SolverName
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    solver: SolverName = "ipopt",
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Judge the profile as given."""
    from optprofile.checks.checking import check
    from optprofile.cli.design_job import run_design_job

    run_design_job(
        lambda loaded: check(loaded, solver, ipopt=ipopt, real_cars=True),
        case,
        overrides,
        out,
        as_json,
    )
