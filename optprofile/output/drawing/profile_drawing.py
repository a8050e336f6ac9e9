"""`profile.dxf`: the profile over its bands, as railway drawings show it, and the other sheets."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from math import floor

import numpy as np

from optprofile.base import words
from optprofile.base.language import _
from optprofile.checks.bundles import on_route
from optprofile.checks.governing import governing_routes
from optprofile.checks.result import Design, Result
from optprofile.output.drawing.bands import (
    LEFT_MM,
    TITLES_END_MM,
    UPRIGHT_PITCH_MM,
    Bands,
)
from optprofile.output.drawing.bundle_lines import layer_of, name_bundles
from optprofile.output.drawing.check_sheet import check_sheet
from optprofile.output.drawing.cross_section import cross_sections
from optprofile.output.drawing.dxf_sheets import sheets_dxf
from optprofile.output.drawing.panels import level_scale
from optprofile.output.drawing.pen import EXAGGERATION, Frame, Pen, Point, Sheet, scales_text
from optprofile.output.drawing.plan import draw_plan, plan_width_mm
from optprofile.output.drawing.title_block import draw_surround
from optprofile.output.drawing.whole_sheet import whole_sheets
from optprofile.output.levels import break_levels_m, levels_m, lines_of, on_one_datum, paired_lines
from optprofile.output.summaries.bundles import bundle_title
from optprofile.output.summaries.design import overlap_list
from optprofile.output.summaries.whole_profile import design_point_sentence
from optprofile_models.hump.plan import Route
from optprofile_models.hump.vertical_curves import VerticalCurve, drawn_rail

# 1:1000 is customary. A short or crowded hump takes the first larger scale that holds its labels.
_MM_PER_M = (1.0, 2.0, 5.0, 10.0)
_LEAST_WIDTH_MM = 200.0
_LEVEL_STEP_M = 0.5
_CURVE_POINTS = 13
_MOST_OVERLAPS = 4
MoreBands = Callable[[Bands], None] | None


def profile_dxf(result: Result, more_bands: MoreBands = None, labels: int = 0) -> bytes:
    """`more_bands` go under the profile's own, and hold up to `labels` figures each."""
    result = on_one_datum(result)
    profile = _profile_sheet(result, more_bands, labels)
    sheets = [profile, check_sheet(result, profile.pen.mm_per_m)]
    sheets += [*whole_sheets(result), *cross_sections(result)]
    return sheets_dxf([replace(s, frame=draw_surround(s, result)) for s in sheets])


def _profile_sheet(result: Result, more_bands: MoreBands, labels: int) -> Sheet:
    designs = [line.design for line in lines_of(result) + lines_of(result.baseline)]
    routes = [result.case.route(name) for name in governing_routes(result)]
    levels = [level_m for design in designs for _at_m, level_m in break_levels_m(design.case)]
    datum_m = _LEVEL_STEP_M * (floor(min(levels) / _LEVEL_STEP_M) - 1)
    breaks_m = sorted({round(at_m, 6) for d in designs for at_m, _z in break_levels_m(d.case)})
    pen = Pen(_scale(result, routes, max(len(breaks_m), labels // 2)), datum_m)

    top_mm = level_scale(pen, max(levels))
    _profile_lines(pen, result, top_mm)
    _retarders(pen, result, routes)
    bands = Bands(pen, result.profile[-1].end_m)
    _fill_bands(bands, result, breaks_m, more_bands)
    for route in routes:
        draw_plan(bands, result.case, route)
    if result.profile_is_mean:
        name_bundles(pen, result, top_mm)
    frame = Frame(LEFT_MM, bands.bottom_mm, max(bands.right_mm, pen.right_mm), top_mm)
    scales = scales_text(pen.mm_per_m, EXAGGERATION * pen.mm_per_m)
    return Sheet(pen, frame, _("Longitudinal profile of the hump"), scales, list(_notes(result)))


def _notes(result: Result) -> Iterator[str]:
    if result.baseline:
        yield _("The red line is the design profile, and the black one the profile as given.")
    if result.case.crest_level_m is None:
        yield _("Levels are relative to the crest of the design.")
    yield _("Levels are at the grade breaks, before the vertical curves round them.")
    yield from design_point_sentence(result)
    yield _("In the plan, a switch or curve above the line turns left, and one below it right.")
    yield _("In the model, x is the chainage in metres, and y is {times} times the level.").format(
        times=EXAGGERATION
    )
    for overlaps in overlap_list(result, _MOST_OVERLAPS):
        yield from (f"* {words.capitalised(item)}." for item in overlaps.items)


def _scale(result: Result, routes: list[Route], breaks: int) -> float:
    plans_mm = [plan_width_mm(result.case, route) for route in routes]
    # Labels that fill a band would stand far from their chainages.
    needed_mm = max(_LEAST_WIDTH_MM, 2 * breaks * UPRIGHT_PITCH_MM, 1.2 * max(plans_mm))
    length_m = result.profile[-1].end_m
    return next((mm for mm in _MM_PER_M if length_m * mm >= needed_mm), _MM_PER_M[-1])


def _profile_lines(pen: Pen, result: Result, top_mm: float) -> None:
    for line in lines_of(result.baseline):
        pen.polyline(layer_of("PROFILE-GIVEN", line), _on_paper(pen, line.design))
    tops_mm: dict[float, float] = {}
    for line in lines_of(result):
        points = _on_paper(pen, line.design)
        pen.polyline(layer_of("PROFILE-DESIGN", line), points)
        _curves(pen, layer_of("VERTICAL-CURVES", line), line.design, top_mm)
        tops_mm |= {x: max(y, tops_mm.get(x, y)) for x, y in points}
    for x, y in tops_mm.items():
        pen.line("ORDINATES", (x, 0), (x, y))
    rail = drawn_rail(result.case)
    if result.case.approach_grade_permille is None:
        rail = rail._replace(first_permille=0.0, changes_permille=0 * rail.changes_permille)
    start_m, sharp = _approach_m(pen), rail._replace(tangents_m=0 * rail.tangents_m)
    at_m = [start_m, *(s for s in rail.breaks_m.tolist() if start_m < s <= 0)]
    for ends_m in pairwise(at_m):
        start, end = ((pen.x(s), pen.y(float(sharp.levels_m(s)))) for s in ends_m)
        pen.line("ORDINATES", start, end)


def _approach_m(pen: Pen) -> float:
    return (TITLES_END_MM + 2) / pen.mm_per_m


def _own_curves(design: Design) -> list[VerticalCurve]:
    """The others are on the sheet of the whole profile."""
    return [each for each in design.vertical_curves if 0 < each.number <= len(design.profile)]


def _curves(pen: Pen, layer: str, design: Design, top_mm: float) -> None:
    for curve in _own_curves(design):
        end_m = min(curve.end_m, design.profile[-1].end_m)
        at_m = np.linspace(max(curve.start_m, _approach_m(pen)), end_m, _CURVE_POINTS).tolist()
        points = [(pen.x(s), pen.y(curve.level_at_m(s))) for s in at_m]
        # A radius far too great would carry the curve over the bands. The notes tell of it.
        if all(0 <= y <= top_mm for _x, y in points):
            pen.polyline(layer, points)


def _retarders(pen: Pen, result: Result, routes: list[Route]) -> None:
    spans = {
        tuple((pen.x(s), pen.y(float(levels_m(case, s)))) for s in (each.start_m, each.end_m))
        for route in routes
        for case in [on_route(result, route.name).case]
        for each in case.retarders_on(route)
    }
    for start, end in sorted(spans):
        corners = [
            (x, y + lift) for lift, ends in ((1, (start, end)), (3, (end, start))) for x, y in ends
        ]
        pen.polyline("RETARDERS", corners, close=True)


def _on_paper(pen: Pen, design: Design) -> list[Point]:
    return [(pen.x(at_m), pen.y(level_m)) for at_m, level_m in break_levels_m(design.case)]


def _fill_bands(bands: Bands, result: Result, breaks_m: list[float], more_bands: MoreBands) -> None:
    bands.elements(result)
    pairs, given_differs = list(paired_lines(result)), len(lines_of(result.baseline)) > 1
    for bundle, design, given in pairs:
        if bundle:
            bands.heading(bundle_title(result.case, bundle))
        bands.grades(_("Design grade, ‰; length, m"), "GRADES-DESIGN", design)
        bands.figures(_("Design level, m"), "LEVELS-DESIGN", break_levels_m(design.case), 3)
        bands.curves(_own_curves(design))
        if given and (given_differs or not bundle):
            _given_bands(bands, given)
        if given:
            lifts = [
                (s, float(levels_m(design.case, s) - levels_m(given.case, s))) for s in breaks_m
            ]
            bands.figures(_("Design less given level, m"), "LEVELS-DESIGN", lifts, 3)
    if len(pairs) > 1:
        bands.heading(_("All bundles"))
        if result.baseline and not given_differs:
            _given_bands(bands, result.baseline)
    bands.figures(_("Chainage, m"), "CHAINAGES", [(at_m, at_m) for at_m in breaks_m], 2)
    if more_bands:
        more_bands(bands)
    bands.pickets()


def _given_bands(bands: Bands, given: Design) -> None:
    bands.grades(_("Given grade, ‰; length, m"), "GRADES-GIVEN", given)
    bands.figures(_("Given level, m"), "LEVELS-GIVEN", break_levels_m(given.case), 3)
