"""A drawing as the data of a case's plan."""

import gc
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import degrees
from pathlib import Path
from typing import Any

import shapely

from optprofile.base.language import _, number
from optprofile.files.places import nearest_place
from optprofile.files.plan_drawing.branches import (
    POINT_KEYS,
    SECTION_KEYS,
    DrawnBranch,
    drawn_branches,
)
from optprofile.files.plan_drawing.cad import cad_shapes
from optprofile.files.plan_drawing.extras import only
from optprofile.files.plan_drawing.faults import Mark, Sheet
from optprofile.files.plan_drawing.names import (
    TypeNames,
)
from optprofile.files.plan_drawing.network import join
from optprofile.files.plan_drawing.outlines import outlines
from optprofile.files.plan_drawing.positions import add_brakes
from optprofile.files.plan_drawing.segments import Segment, line_strings, segment, spot
from optprofile.files.plan_drawing.settings import DrawingSettings
from optprofile.files.plan_drawing.shapes import Crest
from optprofile.files.plan_drawing.tracing import trace
from optprofile_models.errors import CaseError
from optprofile_models.hump.retarders import RetarderSpec
from optprofile_models.hump.tree.branches import Plan
from optprofile_models.hump.tree.clearances import Clash, lay_out

_CREST_REACH_M = 1.0


@dataclass(frozen=True)
class DrawnPlan:
    """`places` tells where in the drawing each branch and each position starts."""

    data: dict[str, Any]
    places: dict[str, str]
    notes: list[str]


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The collector would go through a large drawing's entities again and again as they load."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def read_plan(
    path: Path, settings: DrawingSettings, own_types: Mapping[str, RetarderSpec]
) -> DrawnPlan:
    """Raises `InputError`, which for a fault of the drawing is a `DrawingError`."""
    sheet, type_in = Sheet(str(path)), TypeNames(own_types)
    shapes, layers = cad_shapes(path, settings, type_in, sheet)
    segments = [segment(stroke) for stroke in shapes.strokes]
    sheet.tracks = [each.points() for each in segments]
    sheet.retarders = list(shapes.retarders.all_lines())
    retarders = outlines(shapes.retarders, type_in, sheet)
    if not shapes.crests:
        problem = _("there is no crest. Mark it by a point, a circle or a block on a layer Crest.")
        raise sheet.refusal(f"{problem} {layers}", _likely_crest(segments))
    crest = _crest(shapes.crests, segments, sheet)
    network, node = join(segments, crest.at)
    root = trace(network, node, [each.middle for each in retarders], sheet)
    if not retarders:
        problem = _("there are no retarders. Draw them as outlines or blocks on a layer Retarders.")
        raise sheet.refusal(f"{problem} {layers}")
    given = settings.to_data()
    branches = drawn_branches(root, only(given, *SECTION_KEYS))
    start = branches[0].segments[0]
    data = only(crest.extras | given, "fouling_spacing_m") | {
        "crest_x_m": round(start.start.real, 4) + 0.0,
        "crest_y_m": round(start.start.imag, 4) + 0.0,
        "heading_deg": round((degrees(start.heading) + 180) % 360 - 180, 6) + 0.0,
        "branches": [branch.data for branch in branches],
    }
    sheet.refuse(_plan_faults(data, branches))
    add_brakes(branches, retarders, shapes.captions, type_in, sheet)
    sheet.refuse(sheet.faults)
    if any(only(branch.data, *POINT_KEYS) for branch in branches):
        sheet.note(_("it keeps the design points or the snow of the case that it was drawn from."))
    places = {f"plan.{key}": f"{path}, {sheet.where(at)}" for key, at in _points(branches).items()}
    return DrawnPlan(data, places | {"plan": str(path)}, sheet.notes)


def _crest(marks: Sequence[Crest], segments: Sequence[Segment], sheet: Sheet) -> Crest:
    """Moved onto its track. A mark beside no track may be that of a legend."""
    tree = shapely.STRtree(line_strings(sheet.tracks))
    moved = []
    for mark in marks:
        on = segments[int(tree.nearest(spot(mark.at)))]
        at = on.point(min(max(on.run_to(mark.at), 0.0), on.length_m))
        moved.append((abs(at - mark.at), mark, mark._replace(at=at)))
    on_track = [crest for off_m, _mark, crest in moved if off_m <= _CREST_REACH_M]
    if not on_track:
        off_m, mark, _moved = min(moved, key=lambda each: each[0])
        problem = _("the crest is on no track: the nearest is {distance} m away.")
        raise sheet.refusal(problem.format(distance=number(off_m, 1)), mark.at)
    first, *others = [crest for crest in on_track if not crest.inner] or on_track
    if others := [crest for crest in others if abs(crest.at - first.at) > _CREST_REACH_M]:
        problem = _("the crest is marked here and elsewhere. Keep one mark.")
        sheet.refuse(Mark(problem, crest.at) for crest in (first, *others))
    return first


def _likely_crest(segments: Sequence[Segment]) -> complex | None:
    """The end of track that the others fan out from, which shows the user where to look."""
    network, _node = join(segments, None)
    ends = [network.ways[node][0].segment for node in network.ends(range(len(network.points)))]
    downhill = -sum(each.end - each.start for each in ends)
    uphill = [
        each.start for each in ends if ((each.end - each.start) * downhill.conjugate()).real > 0
    ]
    return uphill[0] if len(uphill) == 1 else None


def _points(branches: Sequence[DrawnBranch]) -> dict[str, complex]:
    points = {}
    for k, branch in enumerate(branches, start=1):
        points[f"branches[{k}]"] = branch.segments[-1].end
        run_m = 0.0
        for n, piece in enumerate(branch.data["pieces"], start=1):
            points[f"branches[{k}].pieces[{n}]"] = branch.along(run_m)
            run_m += piece.get(
                "length_m", piece.get("radius_m", 0) * abs(piece.get("turn_deg", 0)) / degrees(1)
            )
        for n, brake in enumerate(branch.data.get("brakes", ()), start=1):
            points[f"branches[{k}].brakes[{n}]"] = branch.along(brake["start_m"] - branch.start_m)
    return points


def _plan_faults(data: dict[str, Any], branches: Sequence[DrawnBranch]) -> Iterator[Mark]:
    """What any plan is refused for, such as tracks that cross, at its place in the drawing."""
    try:
        lay_out(Plan.from_data(data))
    except CaseError as error:
        points = _points(branches)
        for fault in error.faults:
            if isinstance(fault, Clash):
                problem = re.sub(r", at x = .*", ".", fault.problem)
                yield Mark(problem, complex(fault.x_m, fault.y_m))
            else:
                yield Mark(str(fault), nearest_place(fault.field, points))
