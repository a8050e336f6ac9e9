"""The plan as the page draws it: each point's chainage, and its offset from the hump's axis."""

from math import cos, radians, sin

import numpy as np

from optprofile.base import words
from optprofile.web.positions import brakes_on
from optprofile.web.scene import Json, rounded
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Brake, Route
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.tree.geometry import Station
from optprofile_models.hump.tree.throat import track_line

_STEP_M = 4.0


def plan_scene(case: Case) -> list[Json]:
    end_m = chainages_m(case.profile)[-1]
    lines = [track_line(case, r.name) if case.plan else _from_turns(r, end_m) for r in case.routes]
    return [_track(case, *each, lines[0][0]) for each in zip(case.routes, lines, strict=True)]


def _track(case: Case, route: Route, line: list[Station], crest: Station) -> Json:
    """The axis runs through the first lead's `crest`."""
    axis = radians(crest.heading_deg)
    at_m = np.array([point.at_m for point in line])
    left_m = [(p.y_m - crest.y_m) * cos(axis) - (p.x_m - crest.x_m) * sin(axis) for p in line]
    # A curve of a drawing has far more chords than a screen can show.
    turns = np.abs(np.diff([point.heading_deg for point in line], append=np.inf)) > 1
    kept = turns | (np.diff(at_m // _STEP_M, prepend=-1) > 0)
    kept[:-1] |= np.diff(at_m) > _STEP_M
    return {
        "name": route.name,
        "title": words.route_name(route.name),
        "positions": [_position(case, brake) for brake in brakes_on(case, route)],
        "at": rounded(at_m[kept], 2),
        "left": rounded(np.array(left_m)[kept], 2),
        "switches": [(switch.start_m, switch.end_m) for switch in route.switches],
        "retarders": [(r.start_m, r.end_m) for r in case.retarders_on(route)],
        "fouling": route.fouling_point_m,
        "design": route.design_point_m,
    }


def _position(case: Case, brake: Brake) -> Json:
    kind = case.retarder_type(brake.retarder)
    return {
        "from": brake.start_m,
        "to": brake.start_m + brake.count * kind.length_m,
        "title": f"{brake.count} × {words.retarder_name(kind.name)}",
    }


def _from_turns(route: Route, end_m: float) -> list[Station]:
    """A route alone has only its switches and curves, which may overlap."""
    turns = (*route.switches, *route.curves)
    edges_m = {0.0, end_m}
    for turn in turns:
        edges_m |= {*np.arange(turn.start_m, turn.end_m, _STEP_M).tolist(), turn.end_m}
    line = [Station(0.0, 0.0, 0.0, 0.0)]
    for to_m in sorted(edges_m)[1:]:
        length_m = to_m - line[-1].at_m
        under = (t for t in turns if t.start_m < to_m - length_m / 2 < t.end_m)
        line.append(
            line[-1].after(length_m, sum(t.turn_deg * length_m / t.length_m for t in under))
        )
    return line
