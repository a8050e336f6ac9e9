"""`optprofile simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optprofile.cli.options import (
    AsJson,
    CaseName,
    HumpingSpeed,
    Jobs,
    Lang,
    Out,
    Scheduler,
)
from optprofile.cli.overrides import AS_GIVEN, Overrides
from optprofile.files.tables import is_table_file
from optprofile_models.errors import InputError

if TYPE_CHECKING:
    from optprofile_models.hump.case import Case


def command(
    case: CaseName,
    trains: Annotated[int, typer.Option(metavar="N", help="How many trains to hump.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed, the same trains.")] = 0,
    humping_speed_mps: HumpingSpeed = None,
    weather: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this weather, not all of the case's.")
    ] = None,
    train: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Hump the cuts listed in this table.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="OTHER", help="Another case, or a profile table, on the same trains."),
    ] = None,
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Hump whole trains of mixed cuts, and count what goes wrong."""
    from optprofile.base.running import Workers
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.operation.simulation import simulate
    from optprofile.output.summaries.simulation import simulation_summary

    with working():
        loaded = overrides.load(case)
        other = None if against is None else _load_other(case, against, overrides)
        cases = [loaded] if other is None else [loaded, other]
        folder = StudyFolder(out, ("simulate.json", "simulate.png"), cases, train)
        result = simulate(
            loaded,
            trains,
            seed,
            humping_speed_mps=humping_speed_mps,
            weather=weather,
            train=train,
            against=other,
            workers=Workers(jobs, scheduler, out),
        )
        # Two profiles of one hump share its name, so they are told apart by what was typed.
        sources = (str(overrides.profile or case), against or "")

        def figure() -> bytes:
            from optprofile.output.figures.simulation import simulation_png

            return simulation_png(result, sources)

        written = folder.write(result, figure)
    summary = simulation_summary(result, sources)
    finish(result, summary, as_json, written, ok=result.failed_trains == 0)


def _load_other(case: str, against: str, overrides: Overrides) -> "Case":
    if is_table_file(against):
        return overrides.with_profile(Path(against)).load(case)
    try:
        return overrides.with_profile(None).load(against)
    except InputError as as_case:
        if Path(against).suffix.lower() != ".xlsx" or not Path(against).is_file():
            raise
        try:
            return overrides.with_profile(Path(against)).load(case)
        except InputError as as_profile:
            raise InputError(f"As a case: {as_case}\nAs a profile: {as_profile}") from None
