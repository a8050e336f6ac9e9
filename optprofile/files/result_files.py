"""The files of an optimisation or a check."""

from pathlib import Path

from optprofile.files.case_file import PathLike, case_source
from optprofile.files.case_text import case_text
from optprofile.files.json_text import json_text
from optprofile.files.out_folder import write_files
from optprofile.job.result import Result
from optprofile.present.language import speaking

RESULT_FILES = ("result.json", "case.toml")


def save(result: Result, out: PathLike, *, lang: str = "en") -> list[Path]:
    """Write what `--out` writes into the folder `out`, and return the files."""
    source = case_source(result.given_case)
    with speaking(lang):
        files = {
            "result.json": json_text(result).encode(),
            "case.toml": case_text(result.case, source.text).encode(),
        }
    return write_files(Path(out), files, source.paths)
