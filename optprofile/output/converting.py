"""A case from TOML to a workbook, or back."""

from dataclasses import dataclass
from pathlib import Path

from optprofile.base.out_folder import PathLike, guard_target, write_files
from optprofile.files.case_file import as_path, case_source, load_case
from optprofile.files.case_text import case_text
from optprofile.files.case_workbook.writing import workbook_bytes
from optprofile_models.errors import InputError, Message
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
    """Write a case as a TOML file or an Excel workbook, comments included.

    Args:
        case: A case, a case file, or an example's name.
        target: The file to write. It ends in .toml or .xlsx, and is never one of the inputs.
        profile: A table that takes the place of the case file's profile.
        overwrite: Replace `target` if it exists. Unless we wrote it and it is unchanged, it is
            kept under a new name.

    Returns:
        The case's name, and the file that was written.

    Raises:
        InputError: The case cannot be read, or the file cannot be written.

    Example:
        >>> import optprofile
        >>> optprofile.convert("small-12", "small.xlsx", overwrite=True).written
        'small.xlsx'
    """
    path = as_path(target, Message("target"))
    if not isinstance(case, Case):
        case = load_case(case, profile=profile)
    elif profile is not None:
        raise InputError("A profile table goes with a case file. Pass it to load_case.")
    source = case_source(case)
    guard_target(path, overwrite, source.paths)
    write_files(path.parent, {path.name: _content(case, source.text, path)}, source.paths)
    return Conversion(case.name, case.provenance.reconstruction, str(path))


def _content(case: Case, template: str, path: Path) -> bytes:
    text = case_text(case, template)
    return workbook_bytes(case, text) if path.suffix.lower() == ".xlsx" else text.encode()
