"""The `--out FILE` of the commands that hand over a case file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optprofile.base import events
from optprofile.base.out_folder import guard_target
from optprofile_models.errors import InputError

if TYPE_CHECKING:
    from optprofile_models.hump.case import Case

CaseOut = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE", help="Write the case to this .toml or .xlsx file."),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")]


def guard_case_out(out: Path | None, overwrite: bool, *inputs: Path) -> None:
    """Refuse what could not be written. Call it before long work, so that none is wasted."""
    if out is not None:
        guard_target(out, overwrite, inputs)
    elif overwrite:
        raise InputError("--overwrite goes with --out FILE, such as --out hump.toml.")


def hand_over(
    case: "Case", result: object, out: Path | None, overwrite: bool, as_json: bool
) -> None:
    """Write the case with its comments to `out`, or else print it. `result` is the JSON."""
    from optprofile.cli.output import finish, print_file
    from optprofile.cli.working import Reporter
    from optprofile.files.case_file import case_source
    from optprofile.output.converting import convert
    from optprofile.output.json_text import to_data
    from optprofile.output.summaries.heading import case_heading

    if out is not None:
        with events.listening(Reporter()):
            written = convert(case, out, overwrite=overwrite).written
        finish(to_data(result) | {"written": written}, case_heading(case), as_json, [out])
    elif as_json:
        finish(result, [], as_json)
    else:
        print_file(case_source(case).text)
