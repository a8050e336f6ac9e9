"""`optprofile capacity`."""

from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, SolverName
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    solver: SolverName = "ipopt",
    overrides: Overrides = AS_GIVEN,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Find the greatest humping speed, what limits it, and the cars a day."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.operation.capacity import capacity
    from optprofile.output.summaries.capacity import capacity_summary

    with working():
        loaded = overrides.load(case)
        found = capacity(loaded, solver, ipopt=ipopt)
    ok = found.max_humping_speed_mps is not None
    finish(found, capacity_summary(loaded, found), as_json, ok=ok)
