"""The shapes of a map, in metres east and north of its crest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.geojson import OSM_CREDIT, Features, read_features
from optprofile.files.plan_drawing.segments import line_strings, pairs, points_of, spot
from optprofile.files.plan_drawing.settings import DrawingSettings
from optprofile.files.plan_drawing.shapes import Crest, Shapes, Symbol, chords
from optprofile_models.errors import Message

# Farther from the crest, a line is no part of the hump.
_YARD_M = 3000.0
# A point that was clicked on a map may be this far from its track.
_MARK_REACH_M = 3.0
# The tracer sees a mapped retarder as this outline. Its true length follows from its type.
_TOKEN = (-1.5 - 1.5j, 1.5 - 1.5j, 1.5 + 1.5j, -1.5 + 1.5j, -1.5 - 1.5j)


@dataclass
class MapSheet(Sheet):
    """Its points are told as they are typed into a map. `origin` is longitude + i latitude."""

    origin: complex = 0j
    credit: str = ""

    def where(self, at: complex) -> str:
        longitude, latitude = _projection(self.origin)(at.real, at.imag, inverse=True)
        return Message("lat = {0:.6f}, lon = {1:.6f}", latitude, longitude)

    def in_file(self, points: Sequence[complex]) -> list[complex]:
        return _converted(partial(_projection(self.origin), inverse=True), points)

    def projected(self, degrees: Sequence[complex]) -> list[complex]:
        return _converted(_projection(self.origin), degrees)


def map_shapes(path: Path, settings: DrawingSettings, sheet: MapSheet) -> Shapes:
    """The crests that the case places take the place of the map's. Its retarders are added."""
    found = in_degrees(read_features(path, sheet), sheet)
    if settings.layers or settings.units:
        sheet.note(Message("layers and units are for a DXF drawing, and are not used."))
    own = {"crest": list[complex](), "retarder": list[complex]()}
    for mark in settings.marks:
        own[mark.kind].append(complex(mark.longitude_deg, mark.latitude_deg))
    crests = own["crest"] or sorted(set(found.crests), key=lambda at: (at.imag, at.real))
    if not found.tracks:
        problem = Message("the map has no lines with the tag railway=rail. Export them too.")
        raise sheet.refusal(problem)
    if not found.retarders + own["retarder"] and not settings.places_descent:
        sheet.fault(Message("the map has no retarders (railway=rail_brake). {0}", how_to_place()))
    if not crests:
        problem = Message(
            "the map has no crest (railway=hump_yard). Place it in the case, under [plan]: {0}",
            'marks = [{ kind = "crest", latitude_deg = …, longitude_deg = … }]',
        )
        raise sheet.refusal(problem)
    sheet.origin, sheet.credit = crests[0], found.credit
    crests = sheet.projected(crests)
    lines = [sheet.projected(line) for line in found.tracks]
    sheet.tracks = [*_near(lines, crests)]
    tree = shapely.STRtree(line_strings(sheet.tracks))
    crests = _on_tracks(crests, tree, sheet, is_needed=bool(own["crest"]) or len(crests) == 1)
    retarders = _on_tracks(sheet.projected(own["retarder"]), tree, sheet, is_needed=True)
    retarders += _on_tracks(sheet.projected(found.retarders), tree, None, is_needed=False)
    if not crests:
        sheet.fault(Message("no crest lies on a track of the map."))
    sheet.refuse(sheet.faults)
    strokes = [each for line in sheet.tracks for each in chords(line, {}) if each.start != each.end]
    tokens = [Symbol([[at + corner for corner in _TOKEN]], is_outline=True) for at in retarders]
    marks = [Crest(at, {"openstreetmap": found.credit == OSM_CREDIT}) for at in crests]
    return Shapes(strokes, marks, retarders=Symbol(parts=tokens))


def how_to_place() -> str:
    return Message(
        "Place each brake position in the case by its chainage, under [plan]: {0}",
        'positions = [{ position = "first", retarder = "KZ-5", count = 2, start_m = … }]',
    )


@lru_cache(maxsize=8)
def _projection(origin: complex) -> Any:
    """Its scale is true at the crest. That of a national grid may be out by 1 m in 1 km."""
    from pyproj import Proj

    return Proj(proj="tmerc", ellps="WGS84", lon_0=origin.real, lat_0=origin.imag)


def _converted(convert: Any, points: Sequence[complex]) -> list[complex]:
    return [*map(complex, *convert([at.real for at in points], [at.imag for at in points]))]


def in_degrees(found: Features, sheet: Sheet) -> Features:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        convert = Transformer.from_crs(found.crs, "OGC:CRS84", always_xy=True).transform
    except ProjError:
        problem = Message("its coordinate system, {0!r}, is not known.", found.crs[:100])
        raise sheet.refusal(problem) from None
    lines = [_converted(convert, each) for each in (found.crests, found.retarders, *found.tracks)]
    if not (abs(pairs(at for line in lines for at in line)) <= (180, 90)).all():
        problem = Message("its coordinates are not longitudes and latitudes. Export it in WGS 84.")
        raise sheet.refusal(problem)
    return Features(lines[2:], lines[0], lines[1], credit=found.credit)


def _near(lines: list[list[complex]], crests: list[complex]) -> list[list[complex]]:
    """A point on the far side of the earth has no finite projection."""
    lines = [line for line in lines if np.isfinite(line).all()]
    spots = shapely.points(pairs(filter(np.isfinite, crests)))
    near = shapely.STRtree(line_strings(lines)).query(spots, "dwithin", _YARD_M)[1]
    return [lines[k] for k in sorted(set(near.tolist()))]


def _on_tracks(
    marks: list[complex], tree: Any, sheet: Sheet | None, is_needed: bool
) -> list[complex]:
    """Each moved onto its track. Of one that is on none, `sheet` is told."""
    moved = []
    for at in filter(np.isfinite, marks):
        near = tree.query_nearest(spot(at), _MARK_REACH_M)
        if len(near):
            moved.append(points_of(shapely.shortest_line(tree.geometries[near[0]], spot(at)))[0])
        elif sheet and is_needed:
            problem = Message(
                "this mark is more than {0:g} m from any track of the map. "
                "Check its latitude and longitude.",
                _MARK_REACH_M,
            )
            sheet.fault(problem, at)
        elif sheet:
            sheet.note(Message("this crest is on no track, and is passed over."), at)
    return moved
