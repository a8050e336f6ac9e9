"""`optprofile equip`."""

from typing import Annotated

import typer

from optprofile.cli.options import (
    AsJson,
    CaseName,
    Ipopt,
    Jobs,
    Lang,
    Out,
    Scheduler,
    SolverName,
)
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    types: Annotated[
        str | None,
        typer.Option(metavar="KZ-5,RNZ-2", help="Try only these types, beside the case's own."),
    ] = None,
    solver: SolverName = "coordinate-descent",
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    ipopt: Ipopt = None,
) -> None:
    """Rank the retarder types and counts that fit, each with its own best profile."""
    from optprofile.base.running import Workers
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.files.case_file import case_source
    from optprofile.files.case_text import case_text
    from optprofile.output.summaries.equip import equip_summary
    from optprofile.studies.equip import equip

    with working():
        loaded = overrides.load(case)
        folder = StudyFolder(out, ["equip.json", "best.toml"], [loaded])
        ranking = equip(
            loaded,
            solver,
            types=None if types is None else [name.strip() for name in types.split(",")],
            ipopt=ipopt,
            workers=Workers(jobs, scheduler, out),
        )
        best, template = ranking.best_case, case_source(loaded).text
        makers = [lambda: case_text(best, template).encode()] if best else []
        written = folder.write(ranking, *makers)
    finish(ranking, equip_summary(loaded, ranking), as_json, written, ok=best is not None)
