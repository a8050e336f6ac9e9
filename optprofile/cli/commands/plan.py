"""`optprofile plan`."""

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
    """List every track of the throat, test the plan's rules, and draw it."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.layout.planning import plan
    from optprofile.output.summaries.plan import plan_summary

    def figure() -> bytes:
        from optprofile.output.figures.plan_figure import plan_png

        return plan_png(loaded, found.park_powers_m)

    def drawing() -> bytes:
        from optprofile.output.drawing.throat_drawing import plan_dxf

        return plan_dxf(loaded, found.park_powers_m)

    with working():
        loaded = overrides.load(case)
        makers = {"plan.png": figure} | ({"plan.dxf": drawing} if loaded.plan else {})
        folder = StudyFolder(out, ("plan.json", *makers), [loaded])
        found = plan(loaded, solver, ipopt=ipopt)
        written = folder.write(found, *makers.values())
    finish(found, plan_summary(found), as_json, written)
