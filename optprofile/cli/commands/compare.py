"""`optprofile compare`."""

from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, Out
from optprofile.cli.overrides import AS_GIVEN, Overrides
from optprofile.cli.solver_choice import SolverNames


def command(
    case: CaseName,
    solvers: SolverNames = None,
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Optimise with every solver, and set the results side by side."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.output.summaries.solvers import compare_summary
    from optprofile.studies.comparing import compare

    def figure() -> bytes:
        from optprofile.output.figures.solver_figures import compare_png

        return compare_png(result)

    with working():
        loaded = overrides.load(case)
        folder = StudyFolder(out, ("compare.json", "compare.png"), [loaded])
        result = compare(loaded, solvers or None, ipopt=ipopt)
        written = folder.write(result, figure)
    finish(result, compare_summary(result), as_json, written, result.ok)
