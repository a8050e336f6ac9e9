"""The files of a regrading: those of an optimisation, with the work at every levelled point."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from optprofile.base.language import _
from optprofile.files.case_file import case_source
from optprofile.files.case_text import case_text
from optprofile.output.result_files import RESULT_FILES
from optprofile.output.summaries import regrade
from optprofile.studies.regrading_result import Regrading

if TYPE_CHECKING:
    from optprofile.output.report.chapters import Chapter

REGRADE_FILES = (*RESULT_FILES, "regrade.png")
_MOST_PRINTED_POINTS = 500


def regrade_makers(result: Regrading) -> list[Callable[[], bytes]]:
    """Of `REGRADE_FILES` after the JSON."""
    from optprofile.output.drawing.lift_bands import regrade_dxf
    from optprofile.output.figures.profile_figure import profile_png
    from optprofile.output.figures.regrade_figure import regrade_png
    from optprofile.output.landxml import profile_xml
    from optprofile.output.report.page import page_html
    from optprofile.output.report.workbook import chapters_xlsx

    case, title = result.case, _("Regrading of a hump")
    profile, work = cache(lambda: profile_png(result)), cache(lambda: regrade_png(result))

    def report() -> bytes:
        figures = [(_("Lift and lowering"), work()), (_("Profile"), profile())]
        return page_html(case, title, _chapters(result, _MOST_PRINTED_POINTS), figures)

    makers: dict[str, Callable[[], bytes]] = {
        "case.toml": lambda: case_text(case, case_source(case).text).encode(),
        "profile.png": profile,
        "report.html": report,
        "profile.dxf": lambda: regrade_dxf(result),
        "profile.xml": lambda: profile_xml(result),
        "result.xlsx": lambda: chapters_xlsx(case, title, _chapters(result, None)),
        "regrade.png": work,
    }
    return [makers[name] for name in REGRADE_FILES[1:]]


def _chapters(result: Regrading, most_points: int | None) -> "list[Chapter]":
    from optprofile.output.report.chapters import Chapter, chapters

    own = [
        Chapter(_("Verdict"), list(regrade.verdict(result))),
        Chapter(_("Lift and lowering"), [regrade.point_table(result, most_points)]),
        Chapter(_("What each cubic metre buys"), list(regrade.option_blocks(result))),
    ]
    return [*(chapter for chapter in own if chapter.blocks), *chapters(result)[1:]]
