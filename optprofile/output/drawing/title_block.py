"""What surrounds the drawing: the heading, the notes, the title block and the frame."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.result import Result
from optprofile.output.drawing.bands import LEFT_MM
from optprofile.output.drawing.pen import EM, EXAGGERATION, PITCH, TEXT_MM, Pen, Point, cad_text
from optprofile.output.lettering import wrapped
from optprofile.output.report.chapters import program_name
from optprofile.output.summaries import design as summary
from optprofile.output.summaries.real_cars import rolling_line

_MARGIN_MM = 5.0
_BLOCK_WIDTH_MM, _BLOCK_HEIGHT_MM, _SIGNATURES_MM, _ROW_MM = 150.0, 32.0, 70.0, 8.0
_HEADING_MM = 4.0
_MOST_OVERLAPS = 4


def draw_surround(
    pen: Pen, result: Result, top_mm: float, bottom_mm: float, right_mm: float
) -> tuple[Point, Point]:
    """Frame what lies between the top and the bottom. Returns the frame's corners."""
    top = _heading(pen, result, top_mm, right_mm - LEFT_MM)
    left, right = LEFT_MM - _MARGIN_MM, right_mm + _MARGIN_MM
    width_mm = right - _BLOCK_WIDTH_MM - _MARGIN_MM - LEFT_MM
    notes = [f"{n}. {cad_text(note)}" for n, note in enumerate(_notes(result), start=1)]
    lines = [line for note in notes for line in wrapped(note, width_mm, EM * TEXT_MM, 4)]
    notes_mm = len(lines) * PITCH * TEXT_MM
    pen.lines("NOTES", lines, (LEFT_MM, bottom_mm - _MARGIN_MM - notes_mm / 2), "MIDDLE_LEFT")
    bottom = bottom_mm - _MARGIN_MM - max(notes_mm + _MARGIN_MM, _BLOCK_HEIGHT_MM)
    _title_block(pen, result, right, bottom)
    pen.box("FRAME", left, bottom, right, top)
    return (left, bottom), (right, top)


def _heading(pen: Pen, result: Result, base_mm: float, width_mm: float) -> float:
    """The verdict stands here, so that a profile that fails is never taken for a design."""
    rows = [(result.case.name, _HEADING_MM)]
    rows += [(notice, 2.8)] if (notice := words.reconstruction_notice(result.case)) else []
    rows.append((summary.outcome(result).text, 2.8))
    rows += [(cars.text, 2.8)] if (cars := rolling_line(result)) else []
    lines = [
        (line, size_mm)
        for text, size_mm in rows
        for line in wrapped(cad_text(text), width_mm, EM * size_mm, 3)
    ]
    y = base_mm + _MARGIN_MM
    for line, size_mm in reversed(lines):
        pen.text("NOTES", line, (LEFT_MM, y), "LEFT", size_mm)
        y += PITCH * size_mm + 1
    return y + _MARGIN_MM / 2


def _notes(result: Result) -> Iterator[str]:
    if result.baseline:
        yield _("The red line is the design profile, and the black one the profile as given.")
    if result.case.crest_level_m is None:
        yield _("Levels are relative to the crest of the design.")
    yield _("Levels are at the grade breaks, before the vertical curves round them.")
    yield _("In the plan, a switch or curve above the line turns left, and one below it right.")
    yield _("In the model, x is the chainage in metres, and y is {times} times the level.").format(
        times=EXAGGERATION
    )
    for overlaps in summary.overlap_list(result, _MOST_OVERLAPS):
        yield from (f"* {words.capitalised(item)}." for item in overlaps.items)


def _title_block(pen: Pen, result: Result, right: float, bottom: float) -> None:
    left, top = right - _BLOCK_WIDTH_MM, bottom + _BLOCK_HEIGHT_MM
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

    scale = 1000 / pen.mm_per_m
    scales = _("Horizontal 1:{horizontal}, vertical 1:{vertical}").format(
        horizontal=number(scale, 0), vertical=number(scale / EXAGGERATION, 0)
    )
    centre, width_mm = (middle + right) / 2, right - middle - 4
    name = wrapped(cad_text(result.case.name), width_mm, EM * 2.8, 3)
    pen.lines("NOTES", name, (centre, top - _ROW_MM), size_mm=2.8)
    for row_number, text in ((2, _("Longitudinal profile of the hump")), (1, scales)):
        y = bottom + row_number * _ROW_MM
        pen.line("GRID", (middle, y), (right, y))
        pen.text("NOTES", text, (centre, y - _ROW_MM / 2))
