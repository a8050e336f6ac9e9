"""The report of a regrading: that of an optimisation, with the work at every levelled point."""

from dataclasses import replace

from optprofile.base.language import _
from optprofile.output.report.chapters import Chapter, Picture, chapters
from optprofile.output.report.fitting import fitted
from optprofile.output.report.page import page_html
from optprofile.output.report.printed import printed_chapters
from optprofile.output.report.workbook import chapters_xlsx
from optprofile.output.summaries import lifts, regrade
from optprofile.studies.regrading_result import Regrading

_MOST_PRINTED_POINTS = 40


def regrade_report(result: Regrading, work_png: bytes) -> bytes:
    opening, *rest = printed_chapters(result, list(regrade.verdict(result)))
    work, *options = _own_chapters(result, _MOST_PRINTED_POINTS)
    work = replace(work, blocks=[Picture("", work_png), *work.blocks])
    parts = fitted([opening, work, *options, *rest])
    return page_html(result.case, _("Regrading of a hump"), parts)


def regrade_xlsx(result: Regrading) -> bytes:
    parts = [Chapter(_("Verdict"), list(regrade.verdict(result))), *_own_chapters(result, None)]
    if lifts.has_work_to_do(result):
        parts.insert(2, Chapter(_("Sheet of lifts"), [lifts.sheet_table(result)]))
    return chapters_xlsx(result.case, _("Regrading of a hump"), [*parts, *chapters(result)[1:]])


def _own_chapters(result: Regrading, most_points: int | None) -> list[Chapter]:
    own = [
        Chapter(_("Lift and lowering"), [lifts.point_table(result, most_points)]),
        Chapter(_("What each cubic metre buys"), list(regrade.option_blocks(result))),
    ]
    return [chapter for chapter in own if chapter.blocks]
