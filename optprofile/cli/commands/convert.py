"""`optprofile convert`."""

from pathlib import Path
from typing import Annotated

import typer

from optprofile.cli.case_out import Overwrite
from optprofile.cli.options import AsJson, CaseName, Lang
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    target: Annotated[
        Path, typer.Argument(metavar="TARGET", help="The file to write: .xlsx or .toml.")
    ],
    overwrite: Overwrite = False,
    overrides: Overrides = AS_GIVEN,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Turn a case from TOML into an Excel workbook, or back, with nothing lost."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.output.converting import convert
    from optprofile.output.summaries.heading import case_heading

    with working():
        loaded = overrides.load(case)
        done = convert(loaded, target, overwrite=overwrite)
    finish(done, case_heading(loaded), as_json, [target])
