"""A case from TOML to a workbook, or back."""

import os
from dataclasses import dataclass
from pathlib import Path

from optprofile.base.out_folder import PathLike, guard_out, write_files
from optprofile.files.case_file import as_path, case_source, load_case
from optprofile.files.case_text import case_text
from optprofile.files.case_workbook.writing import workbook_bytes
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case


@dataclass(frozen=True)
class Conversion:
    """The case's name, and the file that was written."""

    name: str
    reconstruction: bool
    written: str


def convert(
    case: Case | PathLike,
    target: PathLike,
    *,
    profile: PathLike | None = None,
    overwrite: bool = False,
) -> Conversion:
    """Write a case, or a case file, as the TOML or xlsx file `target`, comments included.

    An input is never overwritten, and another file only with `overwrite`. Raises `InputError`.
    """
    path = as_path(target, "target")
    if path.suffix.lower() not in (".toml", ".xlsx"):
        raise InputError(f"{path}: the file to write must end in .toml or .xlsx.")
    if not isinstance(case, Case):
        case = load_case(case, profile=profile)
    elif profile is not None:
        raise InputError("A profile table goes with a case file. Pass it to load_case.")
    source = case_source(case)
    guard_out(path.parent, [path.name], source.paths)
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or give --overwrite.")
    write_files(path.parent, {path.name: _content(case, source.text, path)}, source.paths)
    return Conversion(case.name, case.provenance.reconstruction, str(path))


def _content(case: Case, template: str, path: Path) -> bytes:
    text = case_text(case, template)
    return workbook_bytes(case, text) if path.suffix.lower() == ".xlsx" else text.encode()
