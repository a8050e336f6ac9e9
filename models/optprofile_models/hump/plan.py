"""The plan: routes with their switches, curves and brake positions."""

from dataclasses import dataclass
from typing import Literal

from optprofile_models.hump.fields import MAX_CHAINAGE_M, Count, Name, Number, Section, entry
from optprofile_models.hump.retarders import SKATE, RetarderType

MAX_FEATURES = 200
Position = Literal["first", "second", "park"]


class Turn(Section):
    """A switch or a curve."""

    start_m: Number = entry("the chainage of its start", ge=0, le=MAX_CHAINAGE_M)
    length_m: Number = entry("its length in metres", ge=0.1, le=MAX_CHAINAGE_M)
    turn_deg: Number = entry("the angle it turns, positive to the left", ge=-180, le=180)

    @property
    def end_m(self) -> float:
        return self.start_m + self.length_m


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
    def has_park_position(self) -> bool:
        return any(brake.position == "park" for brake in self.brakes)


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
