"""A plausible switch ladder: a hard and an easy route, and the elements that lie along them.

Every dimension here is assumed. Symmetric turnouts halve the tracks at each stage: those of the
head lead to bundles of up to eight tracks, and the rest lie behind the last descent position.
"""

from dataclasses import dataclass, field
from math import ceil, floor, log2, radians
from typing import Any, NamedTuple

from optprofile_models.hump.plan import Position
from optprofile_models.hump.profile import Kind
from optprofile_models.sketch.throat import Equipment

SWITCH_DEG, SWITCH_LENGTH_M = 4.73, 11.4
SWITCH_PITCH_M = 24.0
CURVE_RADIUS_M = 200.0
_BUNDLE_STAGES = 3
# The curve behind a head switch of a full ladder, which spreads the bundles.
_SPREAD_DEG = 3.0
_FIRST_ELEMENT_M, _FIRST_SWITCH_M = 28.0, 24.0
# From a grade break to a retarder: room for the vertical curve of a 25‰ step.
_CLEAR_M, _CLEAR_IN_PARK_M = 3.2, 1.0
_SWITCH_TO_FOULING_M, _FOULING_TO_PARK_M, _PARK_TO_DESIGN_POINT_M = 36.0, 12.0, 50.0
Data = dict[str, Any]


class Ladder(NamedTuple):
    """Routes as in a case file, and each element's kind and length."""

    routes: list[Data]
    elements: list[tuple[Kind, float]]


@dataclass
class _Layout:
    """What both routes share, laid out from the crest. `at_m` is where the next element starts."""

    at_m: float = 0.0
    elements: list[tuple[Kind, float]] = field(default_factory=list)
    switches_m: list[float] = field(default_factory=list)
    brakes: list[Data] = field(default_factory=list)

    def element(self, kind: Kind, length_m: float) -> None:
        self.elements.append((kind, float(ceil(length_m))))
        self.at_m += ceil(length_m)

    def switches(self, count: int) -> float:
        """Place switches from the start of the next element, and return the length they take."""
        self.switches_m += [self.at_m + 1.0 + k * SWITCH_PITCH_M for k in range(count)]
        return count * SWITCH_PITCH_M

    def position(self, position: Position, kind: Kind, equipment: Equipment) -> None:
        clear_m = _CLEAR_IN_PARK_M if position == "park" else _CLEAR_M
        self.brakes.append(equipment.brake(position, self.at_m + clear_m))
        self.element(kind, equipment.length_m + 2 * clear_m)


def ladder(
    tracks: int, hump_type: int, first: Equipment, second: Equipment | None, park: Equipment
) -> Ladder:
    """Type 1 has the first position ahead of the first switch, and type 2 behind it."""
    stages = ceil(log2(tracks))
    head_stages = max(stages - _BUNDLE_STAGES, 1) if second else hump_type - 1
    layout = _Layout()
    layout.element("speed", _FIRST_ELEMENT_M)
    if hump_type == 2:
        layout.switches_m.append(_FIRST_SWITCH_M)
        layout.element("speed", _FIRST_SWITCH_M + SWITCH_PITCH_M - _FIRST_ELEMENT_M)
    layout.position("first", "first_brake", first)
    if second:
        between = head_stages - len(layout.switches_m)
        layout.element("intermediate", max(layout.switches(between), SWITCH_PITCH_M) + 2.0)
        layout.position("second", "second_brake", second)
    zone_start_m = layout.at_m
    layout.switches(stages - head_stages)
    hard = _hard_route(layout.switches_m, head_stages, _SPREAD_DEG * tracks / 2**stages)
    easy = _easy_route(layout.switches_m[: max(floor(log2(tracks)), head_stages)])
    curve_end_m = hard["curves"][-1]["start_m"] + hard["curves"][-1]["length_m"]
    zone_end_m = max(curve_end_m, hard["fouling_point_m"] + _FOULING_TO_PARK_M)
    layout.element("switch_zone", zone_end_m - zone_start_m)
    layout.position("park", "park_brake", park)
    layout.element("yard", _PARK_TO_DESIGN_POINT_M)
    shared = {"snow_from_m": zone_start_m, "design_point_m": layout.at_m, "brakes": layout.brakes}
    return Ladder([hard | shared, easy | shared], layout.elements)


def _hard_route(switches_m: list[float], head_stages: int, spread_deg: float) -> Data:
    """To an outer track: it turns outwards until its last switch, and then curves back."""
    turns_deg = [SWITCH_DEG] * (len(switches_m) - 1) + [-SWITCH_DEG]
    spreading = [_curve(at_m, round(spread_deg, 1)) for at_m in switches_m[: max(head_stages, 1)]]
    return _route("hard", switches_m, turns_deg, spreading)


def _easy_route(switches_m: list[float]) -> Data:
    """To a track beside the axis: its switches turn left and right by turns."""
    turns_deg = [SWITCH_DEG * (-1) ** stage for stage in range(len(switches_m))]
    return _route("easy", switches_m, turns_deg, [])


def _route(name: str, switches_m: list[float], turns_deg: list[float], curves: list[Data]) -> Data:
    """A last curve brings the route parallel to the hump's axis."""
    heading_deg = round(sum(turns_deg) + sum(curve["turn_deg"] for curve in curves), 2)
    return {
        "name": name,
        "fouling_point_m": switches_m[-1] + _SWITCH_TO_FOULING_M,
        "switches": [
            {"start_m": at_m, "length_m": SWITCH_LENGTH_M, "turn_deg": turn_deg}
            for at_m, turn_deg in zip(switches_m, turns_deg, strict=True)
        ],
        "curves": [*curves, _curve(switches_m[-1], -heading_deg)] if heading_deg else curves,
    }


def _curve(switch_m: float, turn_deg: float) -> Data:
    """The curve behind the switch that starts at `switch_m`."""
    length_m = round(CURVE_RADIUS_M * radians(abs(turn_deg)), 1)
    return {"start_m": switch_m + ceil(SWITCH_LENGTH_M), "length_m": length_m, "turn_deg": turn_deg}
