"""The reports of a survey and of a calibration."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from optprofile.base.language import _
from optprofile.checks.governing import deciding_routes
from optprofile.checks.result import Result
from optprofile.operation.calibration import Calibration
from optprofile.operation.survey_result import Survey, SurveyedTrack
from optprofile.output.document import Block, Text
from optprofile.output.figures.survey_figure import survey_png
from optprofile.output.report import input_tables, interval_tables, operation_tables
from optprofile.output.report.chapters import Chapter
from optprofile.output.report.page import page_html
from optprofile.output.summaries import calibration, survey
from optprofile.output.summaries.solver_note import solver_note

_MOST_FIGURES = 8


def survey_figure(found: Survey) -> bytes:
    return survey_png(found, survey.deciding_tracks(found)[0])


def survey_report(found: Survey, first_png: bytes) -> bytes:
    figures = [
        (survey.track_title(track), survey_png(found, track) if place else first_png)
        for place, track in enumerate(survey.deciding_tracks(found)[:_MOST_FIGURES])
    ]
    return page_html(found.case, _("Survey of a hump"), list(_survey_chapters(found)), figures)


def _deciding(track: SurveyedTrack) -> Result:
    """With the plans of one route: that of the worst miss, or else of the most park power."""
    route = deciding_routes(track.check)[0]
    return replace(track.check, plans=tuple(p for p in track.check.plans if p.route == route))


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
    title = _("Braking plan")
    braking = by_track(title, lambda t: [operation_tables.retarder_braking_table(_deciding(t))])
    note = _("Each levelled track is shown by the route that decides it. The JSON has every route.")
    notes = [Text(note, "note")] * any(len(track.routes) > 1 for track in found.tracks)
    yield Chapter(title, [*notes, *braking.blocks])
    tables = by_track("", lambda t: [interval_tables.interval_table(_deciding(t))]).blocks
    yield Chapter(_("Intervals"), [interval_tables.interval_method(found.case), *notes, *tables])
    whole = replace(found.tracks[0].check, given_case=found.given_case.replace(rolling="axles"))
    yield Chapter(_("Inputs"), input_tables.input_blocks(whole))
    yield Chapter(_("Assumed values"), list(input_tables.assumed_blocks(whole)))


def calibration_report(found: Calibration, png: bytes) -> bytes:
    limits = _(
        "The intervals count the noise of the readings. They do not count errors of the profile, "
        "the plan or the cars' bodies. The method was tested on computed runs only."
    )
    cars = calibration.car_table(found)
    chapters = [
        Chapter(_("Result"), [*calibration.verdict(found), Text(limits)]),
        Chapter(cars.title, [cars]),
    ]
    figures = [(_("Residuals, and each car's basic resistance"), png)]
    return page_html(found.case, _("Calibration by measured runs"), chapters, figures)
