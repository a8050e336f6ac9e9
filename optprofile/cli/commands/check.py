"""`optprofile check`."""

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
    """Judge the profile as given."""
    from optprofile.cli.design_job import run_design_job
    from optprofile.job.checking import check

    run_design_job(lambda loaded: check(loaded, solver, ipopt=ipopt), case, profile, out, as_json)
