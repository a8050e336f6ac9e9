"""The files of an optimisation or a check."""

from pathlib import Path

from optprofile.base.language import speaking
from optprofile.base.out_folder import PathLike, guard_out, write_files
from optprofile.checks.checking import with_real_cars
from optprofile.checks.result import Result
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
    """Write what `--out` writes. A point's result is first checked with real cars.

    Args:
        result: From `optimize` or `check`.
        out: The folder. It is made if need be, and no input file is replaced.
        lang: The language of the report and the drawings, "en" or "uk".

    Returns:
        The files that were written.

    Example:
        >>> import optprofile
        >>> files = optprofile.save(optprofile.check(optprofile.load_case("small-12")), "small")
        >>> [file.name for file in files][:4]
        ['result.json', 'case.toml', 'profile.png', 'report.html']
    """
    # A run without `--out` imports this module for the names alone, and needs no drawing library.
    from optprofile.output.drawing.profile_drawing import profile_dxf
    from optprofile.output.figures.profile_figure import profile_png
    from optprofile.output.landxml import profile_xml
    from optprofile.output.report.page import report_html
    from optprofile.output.report.workbook import result_xlsx

    source = case_source(result.given_case)
    guard_out(Path(out), RESULT_FILES, source.paths)
    with speaking(lang):
        result = with_real_cars(result)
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
