"""The whole profile, from the start of the approach to the far end of the sorting tracks."""

from collections.abc import Iterator
from dataclasses import replace
from math import floor

from optprofile.base.language import _
from optprofile.checks.result import Design, ProfileElement, Result
from optprofile.checks.train_start import train_start
from optprofile.checks.whole_hump import as_element
from optprofile.output.drawing.bands import LEFT_MM, OVERHANG_MM, UPRIGHT_PITCH_MM, Bands
from optprofile.output.drawing.panels import level_scale, scale_within
from optprofile.output.drawing.pen import (
    EXAGGERATION,
    GREY,
    SMALL_MM,
    Frame,
    Ink,
    Label,
    Pen,
    Sheet,
    scales_text,
)
from optprofile.output.drawing.svg_sheet import PAGE_WIDTH_MM, page_mm_per_m, sheet_svg
from optprofile.output.drawing.title_block import LEAST_WIDTH_MM
from optprofile.output.levels import lines_of, on_one_datum, whole_levels_m
from optprofile.output.summaries.bundles import bundle_title
from optprofile.output.summaries.whole_profile import start_basis, start_verdict
from optprofile_models.hump.whole_profile import has_outer_elements, whole_profile

_LAYER, _FIGURES = "WHOLE-PROFILE", "WHOLE-FIGURES"
_LONGEST_MM, _PAGE_RISE_MM, _DRAWING_RISE_MM = 740.0, 25.0, 110.0
_NAMES_MM = 7.0


def whole_profile_svg(result: Result) -> bytes | None:
    """For a page of A4, which gives the hump's own elements and the bundles' levels in tables."""
    if not has_outer_elements(result.case):
        return None
    room_mm = PAGE_WIDTH_MM + LEFT_MM - OVERHANG_MM - 1
    return sheet_svg(_sheet(on_one_datum(result), room_mm, _PAGE_RISE_MM, in_full=False))


def whole_sheets(result: Result) -> Iterator[Sheet]:
    if has_outer_elements(result.case):
        yield _sheet(result, _LONGEST_MM, _DRAWING_RISE_MM, in_full=True)


def _sheet(result: Result, room_mm: float, rise_mm: float, *, in_full: bool) -> Sheet:
    lines = lines_of(result)
    every = [whole_levels_m(line.design.case) for line in lines]
    start_m, end_m = every[0][0][0], every[0][-1][0]
    low_m, high_m = (pick(z for each in every for _at, z in each) for pick in (min, max))
    mm_per_m = page_mm_per_m(end_m - start_m, room_mm)
    if in_full:
        mm_per_m = next((mm for mm in (1.0, 0.5, 0.2, 0.1) if mm <= mm_per_m), mm_per_m)
    rise_per_m = min(scale_within(high_m - low_m, rise_mm), EXAGGERATION)
    pen = Pen(mm_per_m, floor(low_m - 2 / rise_per_m), start_m, rise_per_m / mm_per_m)
    top_mm = level_scale(pen, high_m)
    for levels in every:
        pen.polyline(_LAYER, [(pen.x(at_m), pen.y(level_m)) for at_m, level_m in levels])
    shown = _elements(lines[0].design, in_full=in_full)
    breaks_m = {start_m, *(each.end_m for each in shown)}
    for at_m, level_m in every[0]:
        if at_m in breaks_m:
            pen.line(_FIGURES, (pen.x(at_m), 0), (pen.x(at_m), pen.y(level_m)), Ink(GREY, 13))

    bands = Bands(pen, end_m)
    bands.right_mm = max(bands.right_mm, len(breaks_m) * UPRIGHT_PITCH_MM)
    _name_places(bands, result, top_mm)
    for line, levels in list(zip(lines, every, strict=True))[: None if in_full else 1]:
        if line.bundle:
            bands.heading(bundle_title(result.case, line.bundle))
        own = replace(line.design, profile=_elements(line.design, in_full=in_full))
        bands.grades(_("Design grade, ‰; length, m"), _FIGURES, own)
        bands.figures(_("Design level, m"), _FIGURES, [e for e in levels if e[0] in breaks_m], 3)
        if in_full:
            bands.curves(own.vertical_curves, _FIGURES)
    bands.figures(_("Chainage, m"), _FIGURES, [(at_m, at_m) for at_m in sorted(breaks_m)], 2)
    right_mm = max(bands.right_mm, pen.right_mm, LEFT_MM + LEAST_WIDTH_MM * in_full)
    frame = Frame(LEFT_MM, bands.bottom_mm, right_mm, top_mm + _NAMES_MM)
    notes = list(_notes(result, in_full=in_full))
    return Sheet(pen, frame, _("Whole profile"), scales_text(mm_per_m, rise_per_m), notes)


def _elements(design: Design, *, in_full: bool) -> tuple[ProfileElement, ...]:
    """Unless in full, the hump is one element of its mean grade."""
    grades = whole_profile(design.case)
    if not in_full:
        crest, last = len(design.case.approach), len(design.case.approach) + len(design.profile) - 1
        end = grades[last]
        mean = end._replace(start_m=0.0, grade_permille=1000 * end.end_drop_m / end.end_m)
        grades[crest : last + 1] = [mean]
    return tuple(map(as_element, grades))


def _name_places(bands: Bands, result: Result, top_mm: float) -> None:
    pen, case = bands.pen, result.case
    point_m = max(route.design_point_m for route in case.routes)
    places = {_("crest"): 0.0, _("design point"): point_m}
    labels = [Label(pen.x(at_m), [name], _FIGURES) for name, at_m in places.items()]
    widths = [label.length_mm(SMALL_MM) + 2 for label in labels]
    for label, x in pen.spaced(labels, widths, LEFT_MM, bands.right_mm):
        leader = [(label.x_mm, 0.0), (label.x_mm, top_mm), (x, top_mm + 2)]
        pen.polyline(_FIGURES, leader, Ink(GREY, 13, dashed=True))
        pen.text(_FIGURES, label.lines[0], (x, top_mm + 4), size_mm=SMALL_MM)


def _notes(result: Result, *, in_full: bool) -> Iterator[str]:
    if not in_full:
        yield _("The hump itself is shown with its mean grade.")
        return
    if result.case.crest_level_m is None:
        yield _("Levels are relative to the crest of the design.")
    yield _("Levels are at the grade breaks, before the vertical curves round them.")
    yield _("The approach and the sorting tracks are no part of the hump's height.")
    if start := train_start(result.case):
        yield from (start_verdict(start).text, start_basis(result.case, start))
