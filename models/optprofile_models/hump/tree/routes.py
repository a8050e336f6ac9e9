"""The routes that follow from a plan: one for each sorting track."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import chain
from typing import Any

from optprofile_models.errors import CaseError, Fault, Message, with_names
from optprofile_models.hump.consistency import SLACK_M, route_faults
from optprofile_models.hump.field_faults import at_most, shown
from optprofile_models.hump.plan import (
    MAX_FEATURES,
    SECTION_M,
    SECTION_TO_M,
    SHORTEST_TURN_M,
    Brake,
    Route,
    Turn,
)
from optprofile_models.hump.retarders import SKATE, RetarderSpec, resolve_type
from optprofile_models.hump.tree.branches import Plan
from optprofile_models.hump.tree.clearances import lay_out
from optprofile_models.hump.tree.geometry import LaidBranch
from optprofile_models.hump.tree.leads import lead_trees

Data = dict[str, Any]


@dataclass(frozen=True)
class Setting:
    """All else in a case that a plan's routes depend on."""

    own_types: tuple[tuple[str, RetarderSpec], ...]
    profile_end_m: float
    design_point_past_park_m: float
    skate_thrower_past_fouling_m: float

    def length_m(self, retarder: str) -> float:
        """An unknown type is refused later, with the other faults."""
        kind = resolve_type(retarder, dict(self.own_types))
        return kind.length_m if kind else 0.0


def skate_thrower_m(
    fouling_m: float, past_m: float, retarders_end_m: float, zone_m: float
) -> float:
    """Where a track with no park position is taken to have its skate thrower."""
    return max(fouling_m + past_m, retarders_end_m + zone_m)


@lru_cache(maxsize=32)
def plan_routes(plan: Plan, setting: Setting) -> tuple[Route, ...]:
    """Lead by lead, and from left to right, looking downhill. Raises `CaseError`."""
    routes: list[Route] = []
    for tree in lead_trees(plan):
        with tree.faults_as_stated():
            routes += _tree_routes(tree.plan, setting)
    return tuple(routes)


def _tree_routes(plan: Plan, setting: Setting) -> tuple[Route, ...]:
    laid = lay_out(plan)
    ends_m = {
        brake: brake.start_m + brake.count * setting.length_m(brake.retarder)
        for branch in plan.branches
        for brake in branch.brakes
    }
    switches = {name: _switch(each) for name, each in laid.branches.items() if each.parent}
    trailing = {
        name: list(_trailing(b, setting.profile_end_m)) for name, b in laid.branches.items()
    }
    curves = {name: list(_curves(b, setting.profile_end_m)) for name, b in laid.branches.items()}
    routes: list[Data] = [
        _points(track, laid.clear_of_all_m[track.name], ends_m, setting)
        | {
            "switches": [switches[each.name] for each in track.path[1:]]
            + [switch for each in track.path for switch in trailing[each.name]],
            "curves": [curve for each in track.path for curve in curves[each.name]],
            "brakes": [brake for each in track.path for brake in each.branch.brakes],
        }
        for track in laid.tracks
    ]
    faults = [fault for each in laid.branches.values() for fault in _off_branch(each, ends_m)]
    if faults := faults + _track_faults(laid.tracks, routes, setting):
        raise CaseError(at_most(iter(faults)))
    turns = [*switches.values(), *chain(*trailing.values(), *curves.values())]
    for route in routes:
        route["switches"].sort(key=lambda switch: switch["start_m"])
    built = {id(turn): Turn.from_data(turn) for turn in turns}
    return tuple(
        Route.from_data(r | {key: [built[id(t)] for t in r[key]] for key in ("switches", "curves")})
        for r in routes
    )


def _points(
    track: LaidBranch, clear_m: float, ends_m: dict[Brake, float], setting: Setting
) -> Data:
    brakes = [brake for each in track.path for brake in each.branch.brakes]
    descent_end_m = max((ends_m[b] for b in brakes if b.position != "park"), default=0.0)
    # A lone track fouls nothing, but a route needs the point.
    fouling_m = clear_m or descent_end_m
    thrower_m = skate_thrower_m(
        fouling_m, setting.skate_thrower_past_fouling_m, descent_end_m, setting.length_m(SKATE)
    )
    park_end_m = max((ends_m[b] for b in brakes if b.position == "park"), default=thrower_m)
    points = {
        "snow_from_m": round(descent_end_m, 6),
        "fouling_point_m": round(fouling_m, 6),
        "design_point_m": round(park_end_m + setting.design_point_past_park_m, 6),
    }
    for each in track.path:
        own = {"snow_from_m": each.branch.snow_from_m, "design_point_m": each.branch.design_point_m}
        points |= {key: at_m for key, at_m in own.items() if at_m is not None}
    return {"name": track.name} | points


def _switch(branch: LaidBranch) -> Data:
    """The insulated section before a branch, which takes the whole turn into it."""
    turnout = branch.path[-2].branch.turnout
    assert turnout
    return {
        "start_m": max(round(branch.start_m - turnout.section_from_m, 6), 0.0),
        "length_m": round(turnout.section_from_m - turnout.section_to_m, 6),
        "turn_deg": branch.turn_deg,
    }


def _trailing(branch: LaidBranch, profile_end_m: float) -> Iterator[Data]:
    """A car meets a trailing turnout's centre first, and then its insulated section."""
    for centre, piece in branch.pieces():
        start_m = round(centre.at_m + SECTION_TO_M, 6)
        if piece.trailing and start_m + SECTION_M <= profile_end_m:
            section = {"start_m": start_m, "length_m": SECTION_M}
            yield section | {"turn_deg": piece.turn_deg, "trailing": True}


def _curves(branch: LaidBranch, profile_end_m: float) -> Iterator[Data]:
    """A sorting track may run on beyond the profile, where its curves play no part."""
    for start, piece in branch.pieces():
        length_m, room_m = max(piece.length_m, SHORTEST_TURN_M), profile_end_m - start.at_m
        if piece.turn_deg and not piece.trailing and room_m >= SHORTEST_TURN_M:
            share = min(room_m / length_m, 1.0)
            curve = {"start_m": round(start.at_m, 6), "length_m": length_m * share}
            fitted = {"radius_m": piece.radius_m, "radius_error_m": piece.radius_error_m}
            radius = {key: value for key, value in fitted.items() if value}
            yield curve | {"turn_deg": piece.turn_deg * share} | radius


def _off_branch(branch: LaidBranch, ends_m: dict[Brake, float]) -> Iterator[Fault]:
    for number, brake in enumerate(branch.branch.brakes, start=1):
        if brake.start_m < branch.start_m - SLACK_M or ends_m[brake] > branch.end_m + SLACK_M:
            problem = Message(
                "it ends at {0:g} m, and must lie on branch {1!r}, from {2:g} to {3:g} m. "
                "Chainages count from the crest.",
                ends_m[brake],
                branch.name,
                branch.start_m,
                branch.end_m,
            )
            field = f"plan.{branch.field}.brakes[{number}].start_m"
            yield Fault(field, problem, shown(brake.start_m))


def _track_faults(tracks: list[LaidBranch], routes: list[Data], setting: Setting) -> list[Fault]:
    """What would be wrong with the routes, named by the plan's keys, and each thing once."""
    found: dict[tuple[str, str], Fault] = {}
    pairs = sorted(zip(tracks, routes, strict=True), key=lambda pair: -pair[1]["design_point_m"])
    for track, route in pairs:
        faults = list(route_faults("", route, dict(setting.own_types), setting.profile_end_m))
        if (
            count := sum(len(route[key]) for key in ("switches", "curves", "brakes"))
        ) > MAX_FEATURES:
            faults.append(
                Fault("", Message("has {0} features; the limit is {1}", count, MAX_FEATURES))
            )
        for fault in faults:
            field = _in_plan(fault.field, track)
            problem = with_names(fault.problem, partial(_in_plan, track=track))
            if not field.startswith("plan."):
                # Many tracks share such a fault, and the farthest speaks for them.
                shared = (re.sub(r"\[\d+]", "", field), re.sub(r"[\d.]+", "", problem))
                named = f"plan.{track.field}{field}"
                problem = Message("on track {0!r}: {1}", track.name, problem)
                found.setdefault(shared, replace(fault, field=named, problem=problem))
            else:
                found.setdefault((field, ""), replace(fault, field=field, problem=problem))
    return list(found.values())


def _in_plan(text: str, track: LaidBranch) -> str:
    """A route's brakes and switches under the keys of the branches that have them."""
    brakes = [
        f"plan.{each.field}.brakes[{number}]"
        for each in track.path
        for number in range(1, len(each.branch.brakes) + 1)
    ]
    text = re.sub(
        r"^\.switches\[(\d+)].*", lambda m: f"plan.{track.path[int(m[1]) - 1].field}", text
    )
    return re.sub(r"(?<!\S)\.brakes\[(\d+)]", lambda found: brakes[int(found[1]) - 1], text)
