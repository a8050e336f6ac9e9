"""`profile.dxf`: the profile line over its bands, as railway drawings show it."""

from collections.abc import Callable
from io import StringIO
from math import ceil, floor

import numpy as np
from ezdxf import units
from ezdxf.document import Drawing
from ezdxf.filemanagement import new

from optprofile.base.language import _, number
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
from optprofile.output.drawing.pen import LAYERS, TEXT_STYLE, Pen, Point
from optprofile.output.drawing.plan import draw_plan, plan_width_mm
from optprofile.output.drawing.title_block import draw_surround
from optprofile.output.levels import break_levels_m, levels_m, lines_of, on_one_datum, paired_lines
from optprofile.output.summaries.bundles import bundle_title
from optprofile_models.hump.plan import Route

# 1:1000 is customary. A short or crowded hump takes the first larger scale that holds its labels.
_MM_PER_M = (1.0, 2.0, 5.0, 10.0)
_LEAST_WIDTH_MM = 200.0
_LEVEL_STEP_M = 0.5
_CURVE_POINTS = 13
# A3 to A0, as (long, short) sides.
_PAPERS_MM = ((420, 297), (594, 420), (841, 594), (1189, 841))
_PAPER_EDGE_MM = 5
MoreBands = Callable[[Bands], None] | None


def profile_dxf(result: Result, more_bands: MoreBands = None, labels: int = 0) -> bytes:
    """`more_bands` go under the profile's own, and hold up to `labels` figures each."""
    result = on_one_datum(result)
    designs = [line.design for line in lines_of(result) + lines_of(result.baseline)]
    routes = [result.case.route(name) for name in governing_routes(result)]
    levels = [level_m for design in designs for _at_m, level_m in break_levels_m(design.case)]
    datum_m = _LEVEL_STEP_M * (floor(min(levels) / _LEVEL_STEP_M) - 1)
    breaks_m = sorted({round(at_m, 6) for d in designs for at_m, _z in break_levels_m(d.case)})
    document = _new_document()
    mm_per_m = _scale(result, routes, max(len(breaks_m), labels // 2))
    pen = Pen(document.modelspace(), mm_per_m, datum_m)

    top_mm = _level_scale(pen, max(levels))
    _profile_lines(document, pen, result, top_mm)
    _retarders(pen, result, routes)
    bands = Bands(pen, result.profile[-1].end_m)
    _fill_bands(bands, result, breaks_m, more_bands)
    for route in routes:
        draw_plan(bands, result.case, route)
    if result.profile_is_mean:
        name_bundles(pen, result, top_mm)
    right_mm = max(bands.right_mm, pen.right_mm)
    _set_views(document, pen, *draw_surround(pen, result, top_mm, bands.bottom_mm, right_mm))
    stream = StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def _new_document() -> Drawing:
    """The format of AutoCAD 2010 is in UTF-8, and every program in use reads it."""
    document = new("R2010", units=units.M)
    document.header["$LWDISPLAY"] = 1
    document.styles.add(TEXT_STYLE, font="arial.ttf")
    for name, (colour, weight, meaning) in LAYERS.items():
        document.layers.add(name, color=colour, lineweight=weight).description = _(meaning)
    return document


def _scale(result: Result, routes: list[Route], breaks: int) -> float:
    plans_mm = [plan_width_mm(result.case, route) for route in routes]
    # Labels that fill a band would stand far from their chainages.
    needed_mm = max(_LEAST_WIDTH_MM, 2 * breaks * UPRIGHT_PITCH_MM, 1.2 * max(plans_mm))
    length_m = result.profile[-1].end_m
    return next((mm for mm in _MM_PER_M if length_m * mm >= needed_mm), _MM_PER_M[-1])


def _level_scale(pen: Pen, highest_m: float) -> float:
    """Returns its top."""
    steps = ceil((highest_m - pen.datum_m) / _LEVEL_STEP_M)
    top_mm = pen.y(pen.datum_m + steps * _LEVEL_STEP_M)
    pen.line("GRID", (TITLES_END_MM, 0), (TITLES_END_MM, top_mm))
    for step in range(1, steps + 1):
        level_m = pen.datum_m + step * _LEVEL_STEP_M
        y = pen.y(level_m)
        pen.line("GRID", (TITLES_END_MM - 1.5, y), (TITLES_END_MM, y))
        pen.text("GRID", number(level_m, 1), (TITLES_END_MM - 2.5, y), "MIDDLE_RIGHT")
    datum = _("Datum {level} m").format(level=number(pen.datum_m, 1))
    pen.text("GRID", datum, (LEFT_MM, 1.5), "LEFT")
    return top_mm + 3


def _profile_lines(document: Drawing, pen: Pen, result: Result, top_mm: float) -> None:
    for line in lines_of(result.baseline):
        pen.polyline(layer_of(document, "PROFILE-GIVEN", line), _on_paper(pen, line.design))
    tops_mm: dict[float, float] = {}
    for line in lines_of(result):
        points = _on_paper(pen, line.design)
        pen.polyline(layer_of(document, "PROFILE-DESIGN", line), points)
        _curves(pen, layer_of(document, "VERTICAL-CURVES", line), line.design, top_mm)
        tops_mm |= {x: max(y, tops_mm.get(x, y)) for x, y in points}
    for x, y in tops_mm.items():
        pen.line("ORDINATES", (x, 0), (x, y))
    case, approach_m = result.case, _approach_m(pen)
    crest_m = case.crest_level_m or 0.0
    foot_m = crest_m + 0.001 * (case.approach_grade_permille or 0.0) * approach_m
    pen.line("ORDINATES", (pen.x(approach_m), pen.y(foot_m)), (0, pen.y(crest_m)))


def _approach_m(pen: Pen) -> float:
    return (TITLES_END_MM + 2) / pen.mm_per_m


def _curves(pen: Pen, layer: str, design: Design, top_mm: float) -> None:
    for curve in design.vertical_curves:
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
        bands.curves(design)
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


def _set_views(document: Drawing, pen: Pen, low: Point, high: Point) -> None:
    """Open on the whole sheet, and set up a layout that plots it to scale."""
    width_mm, height_mm = high[0] - low[0], high[1] - low[1]
    centre = pen.in_model(((low[0] + high[0]) / 2, (low[1] + high[1]) / 2))
    document.set_modelspace_vport(1.05 * max(height_mm, width_mm / 1.5) / pen.mm_per_m, centre)
    document.modelspace().reset_extents((*pen.in_model(low), 0), (*pen.in_model(high), 0))
    view = (ceil(width_mm) + 2, ceil(height_mm) + 2)
    needed = (view[0] + 2 * _PAPER_EDGE_MM, view[1] + 2 * _PAPER_EDGE_MM)
    paper = next((p for p in _PAPERS_MM if p[0] >= needed[0] and p[1] >= needed[1]), needed)
    layout = document.paperspace()
    layout.page_setup(paper, margins=(0, 0, 0, 0), units="mm")
    document.layers.add("VIEWPORT", plot=False)
    middle = (paper[0] / 2, paper[1] / 2)
    layout.add_viewport(
        middle, view, centre, view[1] / pen.mm_per_m, dxfattribs={"layer": "VIEWPORT"}
    )
