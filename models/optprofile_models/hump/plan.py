"""The plan: routes with their switches, curves and brake positions."""

from dataclasses import dataclass
from math import radians
from typing import Any, Literal

from optprofile_models.errors import Message
from optprofile_models.hump.angles import (
    ANGLE_SLACK_DEG,
    Angle,
    Side,
    TurnoutType,
    Worked,
    frog_deg,
    is_symmetric,
    refusal,
)
from optprofile_models.hump.fields import MAX_CHAINAGE_M, Count, Flag, Name, Number, Section, entry
from optprofile_models.hump.retarders import SKATE, RetarderType

MAX_FEATURES = 200
# The insulated section of a 1/6 turnout, in metres before its centre. Both are assumed.
SECTION_FROM_M, SECTION_TO_M = 12.2, 0.8
SECTION_M = round(SECTION_FROM_M - SECTION_TO_M, 6)
SHORTEST_TURN_M = 0.1
Position = Literal["first", "second", "park"]
SYMMETRIC = Message(
    "whether both branches turn by half the angle; by default true for 1/6 and blunter"
)
RADIUS_ERROR = Message("how far a radius that was fitted to surveyed or mapped points may be out")


class Turn(Worked):
    """A switch or a curve. `length_m` and `turn_deg` are numbers however it was given."""

    start_m: Number = entry("the chainage of its start", ge=0, le=MAX_CHAINAGE_M)
    length_m: Number = entry("its length in metres", None, ge=SHORTEST_TURN_M, le=MAX_CHAINAGE_M)
    turn_deg: Angle = entry(
        "the angle it turns, positive to the left: 4.73 or 4°43′50″", None, ge=-180, le=180
    )
    radius_m: Number | None = entry("a curve's radius, in place of its length", None, ge=10, le=1e6)
    radius_error_m: Number | None = entry(RADIUS_ERROR, None, ge=0)
    turnout: TurnoutType | None = entry(
        "a switch's type, such as 1/6, in place of its angle and length", None
    )
    side: Side | None = entry("the way the route goes: left, right or straight", None)
    symmetric: Flag | None = entry(SYMMETRIC, None)
    trailing: Flag | None = entry("true for a switch where two tracks join, and none part", None)

    @property
    def end_m(self) -> float:
        return self.start_m + self.length_m

    def _worked_out(self) -> dict[str, Any]:
        if self.turnout is None:
            if self.symmetric is not None:
                raise refusal("symmetric", Message("goes with turnout, the switch's type"))
            return arc_values(self.length_m, self.turn_deg, self.radius_m, self.side)
        if self.radius_m is not None:
            raise refusal("radius_m", Message("is for a curve, and turnout for a switch; keep one"))
        symmetric = is_symmetric(self.turnout, self.symmetric)
        size_deg = frog_deg(self.turnout) / (2 if symmetric else 1)
        if self.side == "straight" and symmetric:
            problem = Message("a symmetric turnout has no straight way; add symmetric = false")
            raise refusal("side", problem)
        if "turn_deg" not in self.model_fields_set:
            turn_deg = 0.0 if self.side == "straight" else _sign(self.side) * size_deg
        else:
            turn_deg = _signed_deg(self.turn_deg, self.side)
            if abs(abs(turn_deg) - size_deg) > ANGLE_SLACK_DEG and (symmetric or turn_deg):
                problem = Message(
                    "disagrees with the turnout, which turns {0:.2f}°; keep one", size_deg
                )
                raise refusal("turn_deg", problem)
        return {"length_m": self.length_m or SECTION_M, "turn_deg": turn_deg}

    def in_numbers(self) -> dict[str, float]:
        numbers = {"start_m": self.start_m, "length_m": self.length_m, "turn_deg": self.turn_deg}
        return numbers | ({"trailing": True} if self.trailing else {})


def arc_values(
    length_m: float | None, turn_deg: float | None, radius_m: float | None, side: Side | None
) -> dict[str, float]:
    """The length and the angle, from any two of length, angle and radius."""
    if turn_deg is not None:
        turn_deg = _signed_deg(turn_deg, side)
    elif length_m and radius_m:
        turn_deg = _sign(side) * length_m / radius_m / radians(1)
        if abs(turn_deg) > 180:
            problem = Message("gives a turn of {0:.0f}°; the limit is 180°", abs(turn_deg))
            raise refusal("radius_m", problem)
    else:
        problem = Message("is missing. Give the angle it turns, positive to the left.")
        raise refusal("turn_deg", problem)
    if radius_m is None:
        if length_m is None:
            problem = Message("is missing. Give its length in metres, or a radius_m.")
            raise refusal("length_m", problem)
        return {"length_m": length_m, "turn_deg": turn_deg}
    arc_m = radius_m * radians(abs(turn_deg))
    if length_m is None and not SHORTEST_TURN_M <= arc_m <= MAX_CHAINAGE_M:
        limits = Message("from {0:g} to {1:g} m", SHORTEST_TURN_M, MAX_CHAINAGE_M)
        problem = Message("gives a curve of {0:.2f} m, which must be {1}", arc_m, limits)
        raise refusal("radius_m", problem)
    if length_m is not None and abs(length_m - arc_m) > 0.05 + 0.005 * arc_m:
        problem = Message(
            "disagrees with the radius and the angle, which give {0:.2f} m; keep two", arc_m
        )
        raise refusal("length_m", problem)
    return {"length_m": length_m or arc_m, "turn_deg": turn_deg}


def _sign(side: Side | None) -> int:
    if side not in ("left", "right"):
        problem = Message('must say which way it turns, looking downhill: "left" or "right"')
        raise refusal("side", problem)
    return 1 if side == "left" else -1


def _signed_deg(turn_deg: float, side: Side | None) -> float:
    if (side == "left" and turn_deg < 0) or (side == "straight" and turn_deg):
        problem = Message("disagrees with turn_deg = {0:g}, where positive is left", turn_deg)
        raise refusal("side", problem)
    return -abs(turn_deg) if side == "right" else turn_deg


class Brake(Section):
    """A brake position: retarders of one type, end to end."""

    position: Position = entry("the position: first, second or park")
    start_m: Number = entry("the chainage of its start", ge=0, le=MAX_CHAINAGE_M)
    retarder: Name = entry("a catalogue type, or one defined under [retarders]")
    count: Count = entry("the number of retarders", ge=1, le=20)


class Route(Section):
    """The way from the crest into one sorting track."""

    name: Name = entry("the route's name")
    snow_from_m: Number = entry("the chainage where snow starts to act", ge=0, le=MAX_CHAINAGE_M)
    fouling_point_m: Number = entry("the last fouling point's chainage", gt=0, le=MAX_CHAINAGE_M)
    design_point_m: Number = entry(
        "the chainage that the bad runner must reach", gt=0, le=MAX_CHAINAGE_M
    )
    switches: tuple[Turn, ...] = entry("the switches' insulated sections", ())
    curves: tuple[Turn, ...] = entry("the curves", ())
    brakes: tuple[Brake, ...] = entry("the brake positions")

    @property
    def facing_switches(self) -> tuple[Turn, ...]:
        """Those at which cuts part, from the crest down."""
        facing = (switch for switch in self.switches if not switch.trailing)
        return tuple(sorted(facing, key=lambda switch: switch.start_m))

    @property
    def has_park_position(self) -> bool:
        return any(brake.position == "park" for brake in self.brakes)

    def in_numbers(self) -> dict[str, Any]:
        """The shape of the case file, with every length and angle as a number."""
        turns = {"switches": self.switches, "curves": self.curves}
        lists = {key: [turn.in_numbers() for turn in each] for key, each in turns.items()}
        return dict(self) | lists | {"brakes": [dict(brake) for brake in self.brakes]}


@dataclass(frozen=True)
class Retarder:
    """One retarder on a route. `number` counts from 1 within its position."""

    position: Position
    number: int
    start_m: float
    type: RetarderType

    @property
    def end_m(self) -> float:
        return self.start_m + self.type.length_m

    @property
    def on_descent(self) -> bool:
        return self.position != "park"

    @property
    def is_skate(self) -> bool:
        return self.type.name == SKATE
