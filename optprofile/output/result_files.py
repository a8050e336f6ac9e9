"""The files of an optimisation or a check."""

from pathlib import Path

from optprofile.base.language import speaking
from optprofile.base.out_folder import PathLike, guard_out, write_files
from optprofile.design.result import Result
from optprofile.files.case_file import case_source
from optprofile.files.case_text import case_text
from optprofile.output.json_text import json_text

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
    from optprofile.output.drawing.profile_drawing import profile_dxf
    from optprofile.output.figures.profile_figure import profile_png
    from optprofile.output.landxml import profile_xml
    from optprofile.output.report.page import report_html
    from optprofile.output.report.workbook import result_xlsx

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
