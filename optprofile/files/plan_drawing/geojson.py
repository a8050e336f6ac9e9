"""The railway features of a GeoJSON file, as OpenStreetMap's exporters write it."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path
from typing import Any

from optprofile.files.decoding import decode
from optprofile.files.inputs import read_input
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.opening import MAX_DRAWING_MB
from optprofile_models.errors import Message

OSM_CREDIT = "© OpenStreetMap contributors, ODbL 1.0"
# ogr2ogr packs the tags that have no column of their own into one text.
_PACKED_TAG = re.compile(r'"railway"\s*(?:=>|:)\s*"([^"]*)"')
# A sequence of features has one on each line, perhaps behind a record separator.
_BETWEEN = re.compile(r"[\s\x1e]*")
_LONGEST_CREDIT = 80
_DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2}
_DEPTHS |= {"MultiPolygon": 3}


@dataclass
class Features:
    """A point is x + iy in the file's `crs`, which by default is longitude and latitude."""

    tracks: list[list[complex]] = field(default_factory=list)
    crests: list[complex] = field(default_factory=list)
    retarders: list[complex] = field(default_factory=list)
    crs: str = "OGC:CRS84"
    credit: str = OSM_CREDIT


def read_features(path: Path, sheet: Sheet) -> Features:
    """Raises `InputError`."""
    found = Features()
    for document in _documents(path, sheet):
        try:
            _take_heading(document, found)
            for feature in document.get("features", [document]):
                _take(feature, found)
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError) as error:
            problem = Message("the map is damaged ({0}). Export it again.", str(error)[:100])
            raise sheet.refusal(problem) from None
    return found


def _documents(path: Path, sheet: Sheet) -> Iterator[dict[str, Any]]:
    other_format = Message(
        "this is not GeoJSON. In overpass turbo or JOSM, export the map as GeoJSON."
    )
    if path.suffix.lower() in (".osm", ".pbf"):
        raise sheet.refusal(other_format)
    text, decoder = decode(read_input(path, MAX_DRAWING_MB), path), json.JSONDecoder()
    end = 0
    while (start := _BETWEEN.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        if text[start] != "{":
            raise sheet.refusal(other_format)
        try:
            document, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            problem = Message("the map is damaged ({0}). Export it again.", str(error)[:100])
            raise sheet.refusal(problem) from None
        if document.get("type") not in ("FeatureCollection", "Feature"):
            raise sheet.refusal(other_format)
        yield document


def _take_heading(document: dict[str, Any], found: Features) -> None:
    if document.get("crs"):
        found.crs = str(document["crs"]["properties"]["name"])
    own = document.get("copyright") or document.get("attribution")
    if isinstance(own, str) and own.strip() and "openstreetmap" not in own.lower():
        found.credit = " ".join(own.split())[:_LONGEST_CREDIT]


def _take(feature: dict[str, Any], found: Features) -> None:
    kinds = {part.strip() for part in _railway(feature.get("properties") or {}).split(";")}
    if not kinds & {"rail", "hump_yard", "rail_brake"} or not (shape := feature.get("geometry")):
        return
    for each in shape.get("geometries", [shape]):
        lines = list(_lines(each["coordinates"], _DEPTHS[each["type"]]))
        is_point = each["type"].endswith("Point")
        if "rail" in kinds and each["type"].endswith("LineString"):
            found.tracks += [line for line in lines if len(line) > 1]
        elif "rail_brake" in kinds and not is_point:
            found.retarders += [_middle(line) for line in lines]
        elif is_point and "rail" not in kinds:
            marks = found.crests if "hump_yard" in kinds else found.retarders
            marks += [point for line in lines for point in line]


def _railway(properties: dict[str, Any]) -> str:
    for tags in (properties, *(properties.get(key) for key in ("tags", "other_tags", "all_tags"))):
        if isinstance(tags, dict) and tags.get("railway"):
            return str(tags["railway"])
        if isinstance(tags, str) and (packed := _PACKED_TAG.search(tags)):
            return packed[1]
    return ""


def _lines(coordinates: Any, depth: int) -> Iterator[list[complex]]:
    if depth > 1:
        yield from (line for part in coordinates for line in _lines(part, depth - 1))
    elif coordinates:
        yield [_point(each) for each in (coordinates if depth else [coordinates])]


def _point(position: Any) -> complex:
    x, y = float(position[0]), float(position[1])
    if not (isfinite(x) and isfinite(y)):
        raise ValueError(f"{x}, {y}")
    return complex(x, y)


def _middle(line: list[complex]) -> complex:
    xs, ys = [at.real for at in line], [at.imag for at in line]
    return complex(min(xs) + max(xs), min(ys) + max(ys)) / 2
