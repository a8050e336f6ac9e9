"""A drawing as the data of a case's plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from optprofile.base.language import _
from optprofile.files.plan_drawing.cad import cad_shapes
from optprofile.files.plan_drawing.crests import (
    crests_on_tracks,
    hump_leads,
    likely_crest,
    stand_in,
)
from optprofile.files.plan_drawing.extras import only
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.map_positions import MapBrakes
from optprofile.files.plan_drawing.maps import MapSheet, map_shapes
from optprofile.files.plan_drawing.names import TypeNames
from optprofile.files.plan_drawing.origins import assumed_origins, is_map, map_origins
from optprofile.files.plan_drawing.outlines import outlines
from optprofile.files.plan_drawing.positions import add_brakes
from optprofile.files.plan_drawing.segments import segment
from optprofile.files.plan_drawing.settings import DrawingSettings
from optprofile.files.plan_drawing.shapes import Crest
from optprofile.files.plan_drawing.trees import Equip, plan_data
from optprofile_models.hump.retarders import RetarderSpec
from optprofile_models.memory import without_collecting


@dataclass(frozen=True)
class DrawnPlan:
    """`places` tells where in the drawing each branch and each position starts."""

    data: dict[str, Any]
    places: dict[str, str]
    notes: list[str]
    origins: list[dict[str, Any]]
    is_openstreetmap: bool
    sheet: Sheet


@without_collecting()
def read_plan(
    path: Path,
    settings: DrawingSettings,
    own_types: Mapping[str, RetarderSpec],
    own_crests: Sequence[complex] = (),
) -> DrawnPlan:
    """Raises `InputError`, which for a fault of the drawing is a `DrawingError`.

    `own_crests` take the place of those of a DXF drawing, and are in its own units.
    """
    sheet, type_in = (MapSheet if is_map(path) else Sheet)(str(path)), TypeNames(own_types)
    equip: Equip
    if isinstance(sheet, MapSheet):
        shapes, layers = map_shapes(path, settings, sheet), ""
        equip = (mapped := MapBrakes(settings.positions, own_types, sheet)).add
    else:
        shapes, layers = cad_shapes(path, settings, type_in, sheet)
        if own_crests:
            extras = shapes.crests[0].extras if shapes.crests else {}
            shapes.crests = [Crest(at * sheet.unit_m, extras) for at in own_crests]
        equip = partial(add_brakes, captions=shapes.captions, type_in=type_in, sheet=sheet)
    segments = [segment(stroke) for stroke in shapes.strokes]
    sheet.tracks = [each.points() for each in segments]
    sheet.retarders = list(shapes.retarders.all_lines())
    retarders = outlines(shapes.retarders, type_in, sheet)
    is_placed = is_map(path) and settings.places_descent
    if not retarders and not is_map(path):
        problem = _("there are no retarders. Draw them as outlines or blocks on a layer Retarders.")
        sheet.fault(problem + " " + layers)
    if shapes.crests:
        crests = crests_on_tracks(shapes.crests, segments, sheet)
        sheet.crests = [crest.at for crest in crests]
    else:
        problem = _("there is no crest. Mark it by a point, a circle or a block on a layer Crest.")
        sheet.fault(problem + " " + layers, likely_crest(segments))
        crests = stand_in(segments, sheet)
    leads = hump_leads(segments, crests, retarders, shapes.captions, type_in, sheet, is_placed)
    if shapes.crests:
        sheet.crests = [lead.first.first for lead in leads]
    given = only(crests[0].extras, "fouling_spacing_m") | settings.to_data()
    data, points = plan_data(leads, given, equip, sheet)
    places = {f"plan.{key}": f"{path}, {sheet.where(at)}" for key, at in points.items()}
    origins = []
    if isinstance(sheet, MapSheet):
        origins = map_origins(path, sheet.credit, sheet.origin, mapped.conclude())
    origins += assumed_origins(sheet.assumed)
    notes, is_credited = list(dict.fromkeys(sheet.notes)), crests[0].extras.get("openstreetmap")
    return DrawnPlan(data, places | {"plan": str(path)}, notes, origins, bool(is_credited), sheet)
