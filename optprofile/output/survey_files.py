"""The files of a survey and of a calibration: the JSON, the case, a figure and a report."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from optprofile.base.language import _
from optprofile.files.case_file import case_source
from optprofile.files.case_text import case_text
from optprofile.operation.calibration import Calibration
from optprofile.operation.survey_result import Survey, SurveyedTrack
from optprofile.output.document import Block, Text
from optprofile.output.report import input_tables, operation_tables
from optprofile.output.report.chapters import Chapter
from optprofile.output.summaries import calibration, survey
from optprofile.output.summaries.solver_note import solver_note
from optprofile_models.hump.case import Case

SURVEY_FILES = ("survey.json", "case.toml", "survey.png", "report.html")
CALIBRATION_FILES = ("calibration.json", "case.toml", "calibration.png", "report.html")
_MOST_FIGURES = 8
# Each one's caption and PNG.
_Figures = list[tuple[str, bytes]]


def survey_makers(found: Survey) -> list[Callable[[], bytes]]:
    """Of `SURVEY_FILES` after the JSON. Nothing is drawn until one is called."""

    def figures() -> _Figures:
        from optprofile.output.figures.survey_figure import survey_png

        tracks = survey.deciding_tracks(found)[:_MOST_FIGURES]
        return [(survey.track_title(track), survey_png(found, track)) for track in tracks]

    return _makers(found.case, _("Survey of a hump"), _survey_chapters(found), figures)


def _survey_chapters(found: Survey) -> Iterator[Chapter]:
    def by_track(title: str, blocks_of: Callable[[SurveyedTrack], Sequence[Block]]) -> Chapter:
        pairs = ((survey.track_heading(found, track), blocks_of(track)) for track in found.tracks)
        return Chapter(title, [block for head, own in pairs if own for block in (*head, *own)])

    findings = by_track("", lambda track: list(survey.findings(track))).blocks
    yield Chapter(_("Verdict"), [*survey.verdict(found), *findings, solver_note(found.solver)])
    yield by_track(_("Surveyed profile"), lambda track: [survey.element_table(track)])
    yield by_track(_("Blunders"), lambda track: list(survey.blunder_blocks(found, track)))
    yield by_track(_("Sags"), lambda track: [survey.sag_block(track)])
    title = _("Where a stopped car would not restart")
    yield by_track(title, lambda track: [survey.standstill_block(track)])
    yield by_track(_("Braking plan"), lambda t: [operation_tables.retarder_braking_table(t.check)])
    yield by_track(_("Intervals"), lambda track: [operation_tables.interval_table(track.check)])
    whole = replace(found.tracks[0].check, given_case=found.given_case.replace(rolling="axles"))
    yield Chapter(_("Inputs"), input_tables.input_blocks(whole))
    yield Chapter(_("Assumed values"), list(input_tables.assumed_blocks(whole)))


def calibration_makers(found: Calibration) -> list[Callable[[], bytes]]:
    """Of `CALIBRATION_FILES` after the JSON. Nothing is drawn until one is called."""

    def figures() -> _Figures:
        from optprofile.output.figures.calibration_figure import calibration_png

        return [(_("Residuals, and each car's basic resistance"), calibration_png(found))]

    title = _("Calibration by measured runs")
    return _makers(found.case, title, _calibration_chapters(found), figures)


def _calibration_chapters(found: Calibration) -> Iterator[Chapter]:
    limits = _(
        "The intervals count the noise of the readings. They do not count errors of the profile, "
        "the plan or the cars' bodies. The method was tested on computed runs only."
    )
    yield Chapter(_("Result"), [*calibration.verdict(found), Text(limits)])
    cars = calibration.car_table(found)
    yield Chapter(cars.title, [cars])


def _makers(
    case: Case, title: str, chapters: Iterator[Chapter], figures: Callable[[], _Figures]
) -> list[Callable[[], bytes]]:
    drawn = cache(figures)

    def report() -> bytes:
        from optprofile.output.report.page import page_html

        return page_html(case, title, list(chapters), drawn())

    return [lambda: case_text(case, case_source(case).text).encode(), lambda: drawn()[0][1], report]
