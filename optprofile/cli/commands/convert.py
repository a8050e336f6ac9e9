"""`optprofile convert`."""

from pathlib import Path
from typing import Annotated

import typer

from optprofile.cli.options import AsJson, CaseName, Lang, Profile


def command(
    case: CaseName,
    target: Annotated[
        Path, typer.Argument(metavar="TARGET", help="The file to write: .xlsx or .toml.")
    ],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace TARGET if it exists.")
    ] = False,
    profile: Profile = None,
    as_json: AsJson = False,
    lang: Lang = "en",
) -> None:
    """Turn a case from TOML into an Excel workbook, or back, with nothing lost."""
    from optprofile.cli.output import finish
    from optprofile.cli.working import working
    from optprofile.files.case_file import load_case
    from optprofile.files.converting import convert
    from optprofile.present.words import case_heading

    with working():
        loaded = load_case(case, profile=profile)
        done = convert(loaded, target, overwrite=overwrite)
    finish(done, case_heading(loaded), as_json, [target])
