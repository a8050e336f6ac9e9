"""Maps of the eight-track throat, at an invented place.

They are laid out by geodesics, not by the reader's projection.
"""

import json
from math import atan2, degrees, hypot

from pyproj import Geod

from optprofile_models.hump.tree.throat import branches, hump_positions
from tree_cases import tree_case

EIGHT = tree_case()
LAID = branches(EIGHT)
LONGITUDE, LATITUDE = 20.5, 60.25


def on_earth(station):
    """To seven decimals, as OpenStreetMap keeps them."""
    bearing_deg = 200 - degrees(atan2(station.y_m, station.x_m))
    found = Geod(ellps="WGS84").fwd(
        LONGITUDE, LATITUDE, bearing_deg, hypot(station.x_m, station.y_m)
    )
    return [round(found[0], 7), round(found[1], 7)]


def feature(railway, kind, coordinates):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": {"railway": railway}, "geometry": geometry}


def point(railway, branch, at_m):
    return feature(railway, "Point", on_earth(LAID[branch].station(at_m)))


def mark(kind, branch, at_m):
    longitude, latitude = on_earth(LAID[branch].station(at_m))
    return {"kind": kind, "latitude_deg": latitude, "longitude_deg": longitude}


def features(crest=True, braked=lambda position: True):
    lines = [[LAID["head"].station(-40), LAID["head"].station(0)]]
    lines += [branch.points(10) for branch in LAID.values()]
    found = [feature("rail", "LineString", [*map(on_earth, line)]) for line in lines]
    found += [point("hump_yard", "head", 0)] * crest + [point("switch", "head", 42)]
    found += [feature("abandoned", "LineString", [*map(on_earth, lines[0])])]
    for each in filter(braked, hump_positions(EIGHT)):
        middle_m = each.brake.start_m + each.brake.count * each.type.length_m / 2
        found.append(point("rail_brake", each.branch, middle_m))
    return found


def collection(found, **more):
    return json.dumps({"type": "FeatureCollection", "features": found} | more)
