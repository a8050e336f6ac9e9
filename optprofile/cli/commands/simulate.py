"""`optprofile simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, HumpingSpeed, Jobs, Scheduler
from optprofile.files.tables import is_table_file
from optprofile_models.errors import InputError, Message

if TYPE_CHECKING:
    from optprofile_models.hump.case import Case


def command(
    job: Job,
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
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> object:
    """Hump whole trains of mixed cuts, and count what goes wrong."""
    # Two profiles of one hump share its name, so they are told apart by what was typed.
    job.labels = (str(job.overrides.profile or case), against or "")
    return optprofile.simulate(
        job.load(case),
        trains,
        seed,
        humping_speed_mps=humping_speed_mps,
        weather=weather,
        train=train,
        against=None if against is None else _load_other(job, case, against),
        workers=optprofile.Workers(jobs, scheduler, job.out),
    )


def _load_other(job: Job, case: str, against: str) -> "Case":
    as_table = job.overrides.with_profile(Path(against))
    if is_table_file(against):
        return job.load(case, as_table)
    try:
        return job.load(against, job.overrides.with_profile(None))
    except InputError as as_case:
        if Path(against).suffix.lower() != ".xlsx" or not Path(against).is_file():
            raise
        try:
            return job.load(case, as_table)
        except InputError as as_profile:
            raise InputError(
                Message("As a case: {0}\nAs a profile: {1}", as_case, as_profile)
            ) from None
