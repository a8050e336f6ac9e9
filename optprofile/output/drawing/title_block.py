"""What surrounds the drawing: the heading, the notes, the title block and the frame."""

from optprofile.base import words
from optprofile.base.language import _
from optprofile.checks.result import Result
from optprofile.checks.train_start import train_start
from optprofile.output.drawing.pen import EM, PITCH, TEXT_MM, Frame, Sheet, cad_text
from optprofile.output.lettering import wrapped
from optprofile.output.report.chapters import program_name
from optprofile.output.summaries import design, regrade
from optprofile.output.summaries.real_cars import rolling_line
from optprofile.output.summaries.whole_profile import start_verdict
from optprofile.studies.regrading_result import Regrading

# A narrower sheet has no room for notes beside the title block.
LEAST_WIDTH_MM = 260.0
_MARGIN_MM = 5.0
_BLOCK_WIDTH_MM, _BLOCK_HEIGHT_MM, _SIGNATURES_MM, _ROW_MM = 150.0, 32.0, 70.0, 8.0
_HEADING_MM = 4.0


def verdict_text(result: Result) -> str:
    """A regrading has its own, which counts the park retarders that the hump keeps."""
    return (
        regrade.outcome(result) if isinstance(result, Regrading) else design.outcome(result)
    ).text


def draw_surround(sheet: Sheet, result: Result) -> Frame:
    """Returns the frame, which takes in what is added here."""
    pen, inner = sheet.pen, sheet.frame
    left, right = inner.left - _MARGIN_MM, inner.right + _MARGIN_MM
    top = _heading(sheet, result)
    width_mm = inner.right - _BLOCK_WIDTH_MM - inner.left
    notes = [f"{n}. {cad_text(note)}" for n, note in enumerate(sheet.notes, start=1)]
    lines = [line for note in notes for line in wrapped(note, width_mm, EM * TEXT_MM, 8)]
    notes_mm, below = len(lines) * PITCH * TEXT_MM, inner.bottom - _MARGIN_MM
    pen.lines("NOTES", lines, (inner.left, below - notes_mm / 2), "MIDDLE_LEFT")
    bottom = below - max(notes_mm + _MARGIN_MM, _BLOCK_HEIGHT_MM)
    _title_block(sheet, result, right, bottom)
    pen.box("FRAME", left, bottom, right, top)
    return Frame(left, bottom, right, top)


def _heading(sheet: Sheet, result: Result) -> float:
    """The verdict stands here, so that a profile that fails is never taken for a design."""
    pen, (left, _bottom, right, base_mm) = sheet.pen, sheet.frame
    rows = [(result.case.name, _HEADING_MM)]
    rows += [(notice, 2.8)] if (notice := words.reconstruction_notice(result.case)) else []
    rows.append((verdict_text(result), 2.8))
    rows += [(cars.text, 2.8)] if (cars := rolling_line(result)) else []
    if (start := train_start(result.case)) and not start.met:
        rows.append((start_verdict(start).text, 2.8))
    lines = [
        (line, size_mm)
        for text, size_mm in rows
        for line in wrapped(cad_text(text), right - left, EM * size_mm, 3)
    ]
    y = base_mm + _MARGIN_MM
    for line, size_mm in reversed(lines):
        pen.text("NOTES", line, (left, y), "LEFT", size_mm)
        y += PITCH * size_mm + 1
    return y + _MARGIN_MM / 2


def _title_block(sheet: Sheet, result: Result, right: float, bottom: float) -> None:
    pen, left, top = sheet.pen, right - _BLOCK_WIDTH_MM, bottom + _BLOCK_HEIGHT_MM
    middle = left + _SIGNATURES_MM
    pen.box("FRAME", left, bottom, right, top)
    pen.line("FRAME", (middle, bottom), (middle, top))
    rows = [("", _("name"), _("signature"), _("date")), (_("Prepared by"),), (_("Checked by"),)]
    edges = [left, left + 22, left + 42, left + 58, middle]
    for index, row in enumerate(rows, start=1):
        y = top - index * _ROW_MM
        pen.line("GRID", (left, y), (middle, y))
        for text, start, end in zip(row, edges, edges[1:], strict=False):
            if text:
                pen.text("NOTES", text, ((start + end) / 2, y + _ROW_MM / 2), size_mm=2.0)
    for x in edges[1:-1]:
        pen.line("GRID", (x, top), (x, bottom + _ROW_MM))
    pen.text("NOTES", program_name(), ((left + middle) / 2, bottom + _ROW_MM / 2), size_mm=2.0)

    centre, width_mm = (middle + right) / 2, right - middle - 4
    name = wrapped(cad_text(result.case.name), width_mm, EM * 2.8, 3)
    pen.lines("NOTES", name, (centre, top - _ROW_MM), size_mm=2.8)
    for row_number, text in ((2, sheet.title), (1, sheet.scales)):
        y = bottom + row_number * _ROW_MM
        pen.line("GRID", (middle, y), (right, y))
        pen.text("NOTES", text, (centre, y - _ROW_MM / 2))
