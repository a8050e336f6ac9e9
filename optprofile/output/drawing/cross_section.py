"""The yard across its tracks at the park position, where bundles lie at different levels."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import cos, floor, radians, sin

from optprofile.base.language import _, number
from optprofile.checks.bundles import bundle_designs
from optprofile.checks.result import Result
from optprofile.output.drawing.bands import LEFT_MM, OVERHANG_MM, Bands
from optprofile.output.drawing.panels import AXIS_MM, level_scale, scale_within
from optprofile.output.drawing.pen import (
    BLACK,
    EM,
    GREY,
    SMALL_MM,
    TEXT_MM,
    Frame,
    Ink,
    Label,
    Pen,
    Sheet,
    cad_text,
    scales_text,
)
from optprofile.output.drawing.svg_sheet import PAGE_WIDTH_MM, page_mm_per_m, sheet_svg
from optprofile.output.drawing.title_block import LEAST_WIDTH_MM
from optprofile.output.lettering import fitted
from optprofile.output.levels import break_levels_m, levels_m, on_one_datum
from optprofile.output.summaries.bundles import level_sentence
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.tree.geometry import Station
from optprofile_models.hump.tree.throat import branches, routes_of_tracks

_LAYER, _FIGURES = "CROSS-SECTION", "CROSS-FIGURES"
_THIN = Ink(BLACK, 13)
# Half the length of a sleeper, which stands for a track.
_HALF_TRACK_M = 1.35
_LONGEST_NAME_MM, _ROW_MM = 25.0, 4.0


@dataclass(frozen=True)
class SectionTrack:
    """`offset_m` is from the first track, on the left. Bundles count from 1."""

    name: str
    bundle: int
    offset_m: float
    level_m: float


def section_tracks(result: Result) -> tuple[float, list[SectionTrack]]:
    """The chainage at which every track has reached its park position, and the tracks there.

    There are none unless the bundles' profiles differ.
    """
    case, designs = result.case, bundle_designs(result)
    if len({tuple(break_levels_m(each.case)) for each in designs}) == 1:
        return 0.0, []
    bundle_of = {route.name: k for k, each in enumerate(designs) for route in each.case.routes}
    routes = {track: own[0] for track, own in routes_of_tracks(case).items()}
    at_m = max(route_layouts(case)[route].park[0].start_m for route in routes.values())
    laid, offsets_m = branches(case), [0.0]
    for left, right in pairwise(laid[route].station(at_m) for route in routes.values()):
        offsets_m.append(offsets_m[-1] + _spacing_m(left, right))
    return at_m, [
        SectionTrack(track, k + 1, offset_m, float(levels_m(designs[k].case, at_m)))
        for (track, route), offset_m in zip(routes.items(), offsets_m, strict=True)
        for k in [bundle_of[route]]
    ]


def _spacing_m(left: Station, right: Station) -> float:
    """At right angles to the two tracks' mean heading."""
    turn_deg = (right.heading_deg - left.heading_deg + 180) % 360 - 180
    heading = radians(left.heading_deg + turn_deg / 2)
    return abs((right.x_m - left.x_m) * sin(heading) - (right.y_m - left.y_m) * cos(heading))


def cross_section_svg(result: Result) -> bytes | None:
    return next(map(sheet_svg, cross_sections(on_one_datum(result), on_page=True)), None)


def cross_sections(result: Result, *, on_page: bool = False) -> Iterator[Sheet]:
    """One, or none. A page has no room for figures at every track, so it names the bundles."""
    at_m, tracks = section_tracks(result)
    if not tracks:
        return
    width_m = tracks[-1].offset_m + 2 * _HALF_TRACK_M
    low_m, high_m = (pick(each.level_m for each in tracks) for pick in (min, max))
    if on_page:
        mm_per_m = page_mm_per_m(width_m, PAGE_WIDTH_MM - AXIS_MM - OVERHANG_MM - 1)
    else:
        mm_per_m = 2.0 if width_m > 70 else 5.0
    rise_per_m = min(scale_within(max(high_m - low_m, 0.1), 20.0 if on_page else 50.0), 100.0)
    datum_m = floor(10 * (low_m - 5 / rise_per_m)) / 10
    pen = Pen(mm_per_m, datum_m, -_HALF_TRACK_M, rise_per_m / mm_per_m)
    top_mm = level_scale(pen, high_m, x_mm=-2.0) if on_page else level_scale(pen, high_m)
    groups = [list(own) for _bundle, own in groupby(tracks, key=lambda each: each.bundle)]
    _draw_tracks(pen, groups)
    right_mm = pen.x(tracks[-1].offset_m + _HALF_TRACK_M) + OVERHANG_MM
    _draw_steps(pen, groups, top_mm, right_mm)
    if on_page:
        left_mm, bottom_mm = -AXIS_MM, _name_bundles(pen, groups, right_mm)
    else:
        left_mm, bottom_mm = LEFT_MM, _draw_bands(pen, tracks)
    least_mm = PAGE_WIDTH_MM - 1 if on_page else LEAST_WIDTH_MM
    frame = Frame(left_mm, bottom_mm, max(right_mm, pen.right_mm, left_mm + least_mm), top_mm + 5)
    where = _(
        "The section is {at} m from the crest along each track, where the last park position "
        "starts. It looks down the hump. Levels and steps are in metres."
    )
    notes = [where.format(at=number(at_m, 2, trim=True)), level_sentence(result)]
    apart = _("The highest bundle lies {apart} m above the lowest.")
    notes.append(apart.format(apart=number(high_m - low_m, 3)))
    if result.case.crest_level_m is None:
        notes.append(_("Levels are relative to the crest of the design."))
    title = _("Cross-section at the park position")
    yield Sheet(pen, frame, title, scales_text(mm_per_m, rise_per_m), notes)


def _draw_tracks(pen: Pen, groups: list[list[SectionTrack]]) -> None:
    outline = []
    for group in groups:
        y, ends_m = pen.y(group[0].level_m), (group[0].offset_m, group[-1].offset_m)
        outline += [(pen.x(ends_m[0] - _HALF_TRACK_M), y), (pen.x(ends_m[1] + _HALF_TRACK_M), y)]
        for x in (pen.x(each.offset_m) for each in group):
            pen.line(_FIGURES, (x, 0), (x, y), Ink(GREY, 13))
            pen.solid(_LAYER, [(x, y), (x - 0.7, y + 1.4), (x + 0.7, y + 1.4)])
    pen.polyline(_LAYER, outline)


def _draw_steps(pen: Pen, groups: list[list[SectionTrack]], top_mm: float, right_mm: float) -> None:
    """Between neighbouring bundles, with the figure above the section."""
    labels = []
    for left, right in ((a[-1], b[0]) for a, b in pairwise(groups)):
        x, step_m = pen.x((left.offset_m + right.offset_m) / 2), abs(left.level_m - right.level_m)
        ends = sorted((pen.y(left.level_m), pen.y(right.level_m)))
        pen.line(_FIGURES, (x, ends[0]), (x, top_mm), _THIN)
        for y in ends:
            pen.line(_FIGURES, (x - 1, y), (x + 1, y), _THIN)
        labels.append(Label(x, [_("step {step}").format(step=number(step_m, 3))], _FIGURES))
    widths = [label.length_mm(SMALL_MM) + 2 for label in labels]
    for label, x in pen.spaced(labels, widths, 0.0, right_mm):
        pen.line(_FIGURES, (label.x_mm, top_mm), (x, top_mm + 1.2), _THIN)
        pen.text(_FIGURES, label.lines[0], (x, top_mm + 3), size_mm=SMALL_MM, ink=_THIN)


def _name(track: SectionTrack, size_mm: float) -> str:
    return fitted(cad_text(track.name), _LONGEST_NAME_MM, EM * size_mm)


def _name_bundles(pen: Pen, groups: list[list[SectionTrack]], right_mm: float) -> float:
    """Returns the bottom of the names."""
    labels = [
        Label(
            pen.x((group[0].offset_m + group[-1].offset_m) / 2),
            [
                _("bundle {number}").format(number=group[0].bundle),
                "–".join(dict.fromkeys(_name(group[k], SMALL_MM) for k in (0, -1))),
                number(group[0].level_m, 3),
            ],
            _FIGURES,
        )
        for group in groups
    ]
    pen.line("GRID", (-2.0, 0), (right_mm, 0))
    widths = [label.length_mm(SMALL_MM) + 2 for label in labels]
    for label, x in pen.spaced(labels, widths, 0.0, right_mm):
        pen.lines(_FIGURES, label.lines, (x, -1.4 * _ROW_MM), size_mm=SMALL_MM)
    return -2.8 * _ROW_MM


def _draw_bands(pen: Pen, tracks: list[SectionTrack]) -> float:
    """Returns their bottom."""
    bands = Bands(pen, tracks[-1].offset_m + _HALF_TRACK_M)
    names = [Label(pen.x(each.offset_m), [_name(each, TEXT_MM)], _FIGURES) for each in tracks]
    bands.upright(_("Track"), names)
    bands.figures(_("Bundle"), _FIGURES, [(each.offset_m, each.bundle) for each in tracks], 0)
    bands.figures(_("Design level, m"), _FIGURES, [(e.offset_m, e.level_m) for e in tracks], 3)
    pairs = [(left.offset_m, right.offset_m) for left, right in pairwise(tracks)]
    bands.figures(_("Track spacing, m"), _FIGURES, [((a + b) / 2, b - a) for a, b in pairs], 2)
    return bands.bottom_mm
