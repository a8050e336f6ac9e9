"""The report of a regrading: that of an optimisation, with the work and what it buys."""

from dataclasses import replace

from optprofile.base.language import _
from optprofile.output.document import Text
from optprofile.output.report.chapters import Chapter, Picture, chapters
from optprofile.output.report.page import fitted_html
from optprofile.output.report.printed import printed_chapters
from optprofile.output.report.workbook import chapters_xlsx
from optprofile.output.summaries import lifts, regrade
from optprofile.output.summaries.design_tables import bundle_table
from optprofile.studies.regrading_result import Regrading


def regrade_report(result: Regrading, work_png: bytes) -> bytes:
    # The chapter on the profile has each bundle's grades.
    repeated = list(bundle_table(result))
    verdict = [block for block in regrade.verdict(result) if block not in repeated]
    opening, *rest = printed_chapters(result, verdict)
    work = Chapter(_("Lift and lowering"), [Picture("", work_png)])
    if lifts.has_work_to_do(result):
        note = Text(_("The sheet of lifts and the workbook give the work at every point."), "note")
        work = replace(work, blocks=[*work.blocks, note])
    parts = [opening, work, *_options(result), *rest]
    return fitted_html(result.case, _("Regrading of a hump"), parts)


def regrade_xlsx(result: Regrading) -> bytes:
    parts = [
        Chapter(_("Verdict"), list(regrade.verdict(result))),
        Chapter(_("Lift and lowering"), [lifts.point_table(result)]),
    ]
    if lifts.has_work_to_do(result):
        parts.append(Chapter(_("Sheet of lifts"), [lifts.sheet_table(result)]))
    parts += [*_options(result), *chapters(result)[1:]]
    return chapters_xlsx(result.case, _("Regrading of a hump"), parts)


def _options(result: Regrading) -> list[Chapter]:
    blocks = list(regrade.option_blocks(result))
    return [Chapter(_("What each cubic metre buys"), blocks)] if blocks else []
