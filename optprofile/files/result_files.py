"""The files of an optimisation or a check."""

from pathlib import Path

from optprofile.files.case_file import PathLike, case_source
from optprofile.files.case_text import case_text
from optprofile.files.json_text import json_text
from optprofile.files.out_folder import guard_out, write_files
from optprofile.job.result import Result
from optprofile.present.language import speaking

RESULT_FILES = (
    "result.json",
    "case.toml",
    "profile.png",
    "report.html",
    "profile.dxf",
    "profile.xml",
    "result.xlsx",
)


def save(result: Result, out: PathLike, *, lang: str = "en") -> list[Path]:
    """Write what `--out` writes into the folder `out`, and return the files."""
    # A run without `--out` imports this module for the names alone, and needs no drawing library.
    from optprofile.present.drawing.profile_drawing import profile_dxf
    from optprofile.present.figures.profile_figure import profile_png
    from optprofile.present.landxml import profile_xml
    from optprofile.present.report.page import report_html
    from optprofile.present.report.workbook import result_xlsx

    source = case_source(result.given_case)
    guard_out(Path(out), RESULT_FILES, source.paths)
    with speaking(lang):
        figure = profile_png(result)
        contents = (
            json_text(result).encode(),
            case_text(result.case, source.text).encode(),
            figure,
            report_html(result, figure),
            profile_dxf(result),
            profile_xml(result),
            result_xlsx(result),
        )
    return write_files(Path(out), dict(zip(RESULT_FILES, contents, strict=True)), source.paths)
