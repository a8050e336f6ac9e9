"""A drawing as the data of a case's plan."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optprofile.base.language import _
from optprofile.files.plan_drawing.cad import cad_shapes
from optprofile.files.plan_drawing.crests import crests_on_tracks, hump_leads, likely_crest
from optprofile.files.plan_drawing.extras import only
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.names import TypeNames
from optprofile.files.plan_drawing.outlines import outlines
from optprofile.files.plan_drawing.segments import segment
from optprofile.files.plan_drawing.settings import DrawingSettings
from optprofile.files.plan_drawing.trees import plan_data
from optprofile_models.hump.retarders import RetarderSpec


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
    if not retarders:
        problem = _("there are no retarders. Draw them as outlines or blocks on a layer Retarders.")
        sheet.fault(problem + " " + layers)
    if not shapes.crests:
        problem = _("there is no crest. Mark it by a point, a circle or a block on a layer Crest.")
        raise sheet.refusal(problem + " " + layers, likely_crest(segments))
    crests = crests_on_tracks(shapes.crests, segments, sheet)
    leads = hump_leads(segments, crests, retarders, shapes.captions, type_in, sheet)
    given = only(crests[0].extras, "fouling_spacing_m") | settings.to_data()
    data, points = plan_data(leads, given, shapes.captions, type_in, sheet)
    places = {f"plan.{key}": f"{path}, {sheet.where(at)}" for key, at in points.items()}
    return DrawnPlan(data, places | {"plan": str(path)}, list(dict.fromkeys(sheet.notes)))
