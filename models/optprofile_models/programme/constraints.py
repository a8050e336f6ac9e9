"""The kinds of constraint. Each margin is written once, for arrays and Pyomo expressions alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optprofile_models.rolling.resistance import Scalar, energy_height_m, travel_time_s

# A replay that misses a constraint by more than this is not feasible.
TOLERANCE: Mapping[str, float] = {"s": 0.005, "m/s": 0.005, "m": 0.001, "‰": 0.001}
# When something must be missed, this ranks the misses: the rules of the profile and reaching the
# design point go before intervals and entry speeds. In metres of park power for a unit missed.
MISS_WEIGHT: Mapping[str, float] = {"s": 100.0, "m/s": 100.0, "m": 1e6, "‰": 1e5}
STALL_WEIGHT = 300.0


@dataclass(frozen=True)
class Label:
    """Which constraint this is.

    `kind` is interval, entry_speed, capacity, no_stall, height, grade_min, grade_max, grade_step,
    concave, crest_break, element_length or park_power. `subject` is switch, retarder,
    fouling_point, park, skate or element, and `number` counts it from 1. In an interval, `runner`
    leads. `out_of_service` is the number of the second-position retarder that is out.
    """

    kind: str
    unit: str
    at_m: float | None = None
    subject: str | None = None
    position: str | None = None
    number: int | None = None
    runner: str | None = None
    route: str | None = None
    weather: str | None = None
    out_of_service: int | None = None


HEIGHT = Label("height", "m")


class Station(NamedTuple):
    """A chainage on one of the programme's runs."""

    run: int
    at_m: float


@dataclass(frozen=True)
class Interval:
    """The follower arrives at least `needed_s` after the leader has cleared.

    At a skate the leader goes on for `clearing_m` beyond its station, slowing to `clear_mps`.
    """

    label: Label
    leader: Station
    follower: Station
    head_start_s: float
    needed_s: float
    clearing_m: float = 0.0
    clear_mps: float = 1.0


def interval_s(
    interval: Interval, leader_s: Scalar, leader_mps: Scalar, follower_s: Scalar
) -> Scalar:
    clearing_s = travel_time_s(interval.clearing_m, leader_mps, interval.clear_mps)
    return interval.head_start_s + follower_s - leader_s - clearing_s


@dataclass(frozen=True)
class SpeedCap:
    label: Label
    station: Station
    limit_mps: float


@dataclass(frozen=True)
class SpeedFloor:
    """A run keeps at least `limit_mps` from the crest to its station."""

    label: Label
    station: Station
    limit_mps: float


@dataclass(frozen=True)
class ParkNeed:
    """A good runner at the end of the open park position. The objective is the greatest need."""

    station: Station
    gravity_mps2: float
    exit_mps: float


def park_need_m(need: ParkNeed, speed_mps: Scalar) -> Scalar:
    arriving_m = energy_height_m(speed_mps, need.gravity_mps2)
    return arriving_m - energy_height_m(need.exit_mps, need.gravity_mps2)


@dataclass(frozen=True)
class LinearRule:
    """A weighted sum of design variables is at most `limit`. `terms` are (variable, weight)."""

    label: Label
    terms: tuple[tuple[int, float], ...]
    limit: float


def rule_value(rule: LinearRule, design: Sequence[Scalar] | Scalar) -> Scalar:
    return sum(weight * design[variable] for variable, weight in rule.terms)


@dataclass(frozen=True)
class Height:
    label: Label
    height_m: float
    tolerance_m: float
