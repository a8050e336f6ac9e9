"""`optprofile weather`."""

from pathlib import Path
from typing import Annotated

import typer

import optprofile
from optprofile.base.out_folder import write_files
from optprofile.cli.case_out import CaseOut, Overwrite, guard_case_out
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, decimal
from optprofile.output.commands import Answer


def command(
    job: Job,
    case: CaseName,
    records: Annotated[
        list[Path],
        typer.Argument(metavar="RECORDS", help="Exports of rp5 or Meteostat, or their folder."),
    ],
    azimuth_deg: Annotated[
        float | None,
        typer.Option(
            parser=decimal, metavar="A", help="The way that cars roll, clockwise from north."
        ),
    ] = None,
    share_percent: Annotated[
        float | None,
        typer.Option(
            parser=decimal, metavar="P", help="The time that may be worse. Else 0.5%, assumed."
        ),
    ] = None,
    case_out: CaseOut = None,
    overwrite: Overwrite = False,
) -> object:
    """Find the design weathers in a station's records. The wind rose is drawn beside --out."""
    from optprofile.files.case_file import case_source

    loaded = job.load(case)
    guard_case_out(case_out, overwrite, *case_source(loaded).paths, *records)
    share = {} if share_percent is None else {"share_percent": share_percent}
    found = optprofile.weather(loaded, records, azimuth_deg=azimuth_deg, **share)
    if case_out:
        rose = {f"{case_out.stem}-wind.png": Answer(job.command, found, loaded).file("wind.png")}
        optprofile.convert(found.case, case_out, overwrite=overwrite)
        job.written += [case_out, *write_files(case_out.parent, rose)]
    return found
