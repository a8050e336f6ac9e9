"""`optprofile capacity`."""

from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, Profile, SolverName


def command(
    case: CaseName,
    solver: SolverName = "ipopt",
    profile: Profile = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Find the greatest humping speed, what limits it, and the cars a day."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.files.case_file import load_case
    from optprofile.present.capacity_summary import capacity_summary
    from optprofile.service.capacity import capacity

    with working():
        loaded = load_case(case, profile=profile)
        found = capacity(loaded, solver, ipopt=ipopt)
    ok = found.max_humping_speed_mps is not None
    finish(found, capacity_summary(loaded, found), as_json, ok=ok)
