"""`optprofile benchmark`."""

from typing import Annotated

import typer

from optprofile.cli.options import AsJson, Ipopt, Lang, Out, Scheduler
from optprofile.cli.overrides import AS_GIVEN, Overrides
from optprofile.cli.solver_choice import SolverNames
from optprofile_models.errors import InputError


def command(
    cases: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CASE]...", help="Case files or examples; by default four sites."),
    ] = None,
    solvers: SolverNames = None,
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Use this many cores, not two. Each takes 300 MB."),
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Run every solver on several humps, and give the saving on each."""
    from optprofile.base.running import Workers
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.output.summaries.solvers import benchmark_summary
    from optprofile.studies.benchmarking import SITES, benchmark

    def figure() -> bytes:
        from optprofile.output.figures.solver_figures import benchmark_png

        return benchmark_png(result)

    if overrides.profile and len(cases or ()) != 1:
        raise InputError("--profile replaces the profile of one case, so name exactly one.")
    workers = Workers(jobs, scheduler, out)
    with working():
        loaded = [overrides.load(name) for name in cases or SITES]
        folder = StudyFolder(out, ("benchmark.json", "benchmark.png"), loaded)
        result = benchmark(loaded, solvers or None, ipopt=ipopt, workers=workers)
        written = folder.write(result, figure)
    finish(result, benchmark_summary(result), as_json, written, result.ok)
