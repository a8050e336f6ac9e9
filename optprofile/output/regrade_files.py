"""The report of a regrading: that of an optimisation, with the work at every levelled point."""

from optprofile.base.language import _
from optprofile.output.report.chapters import Chapter, chapters
from optprofile.output.report.page import page_html
from optprofile.output.report.workbook import chapters_xlsx
from optprofile.output.summaries import lifts, regrade
from optprofile.studies.regrading_result import Regrading

_MOST_PRINTED_POINTS = 500


def regrade_report(result: Regrading, work_png: bytes, profile_png: bytes) -> bytes:
    figures = [(_("Lift and lowering"), work_png), (_("Profile"), profile_png)]
    printed = _chapters(result, _MOST_PRINTED_POINTS)
    return page_html(result.case, _("Regrading of a hump"), printed, figures)


def regrade_xlsx(result: Regrading) -> bytes:
    parts = _chapters(result, None)
    if lifts.has_work_to_do(result):
        parts.insert(2, Chapter(_("Sheet of lifts"), [lifts.sheet_table(result)]))
    return chapters_xlsx(result.case, _("Regrading of a hump"), parts)


def _chapters(result: Regrading, most_points: int | None) -> list[Chapter]:
    own = [
        Chapter(_("Verdict"), list(regrade.verdict(result))),
        Chapter(_("Lift and lowering"), [lifts.point_table(result, most_points)]),
        Chapter(_("What each cubic metre buys"), list(regrade.option_blocks(result))),
    ]
    return [*(chapter for chapter in own if chapter.blocks), *chapters(result)[1:]]
