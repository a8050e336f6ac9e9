"""`optprofile optimize`."""

from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, Out, Profile, SolverName


def command(
    case: CaseName,
    solver: SolverName = "ipopt",
    profile: Profile = None,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Find the grades that need the least park power."""
    from optprofile.cli.design_job import run_design_job
    from optprofile.job.optimizing import optimize

    run_design_job(
        lambda loaded: optimize(loaded, solver, ipopt=ipopt), case, profile, out, as_json
    )
