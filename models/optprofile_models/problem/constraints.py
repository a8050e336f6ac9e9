"""The kinds of constraint. Each margin is written once, for kernels and Pyomo alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, in_place
from optprofile_models.rolling.resistance import Scalar, energy_height_m

# A replay that misses a constraint by more than this is not feasible.
TOLERANCE: Mapping[str, float] = {"s": 0.005, "m/s": 0.005, "m": 0.001, "‰": 0.001}
# When something must be missed, this ranks the misses: the rules of the profile and reaching the
# design point go before intervals and entry speeds. In metres of park power for a unit missed.
MISS_WEIGHT: Mapping[str, float] = {"s": 100.0, "m/s": 100.0, "m": 1e6, "‰": 1e5}
_WEIGHT_BY_KIND = {"no_stall": 300.0, "descent_power": 1000.0, "park_power": 300.0}


@dataclass(frozen=True)
class Label:
    """Which constraint this is.

    `kind` is interval, entry_speed, capacity, no_stall, descent_power, park_power, height,
    grade_min, grade_max, grade_step, concave, crest_break, curve_clearance,
    element_length, level or level_difference.
    `subject` is switch, retarder, fouling_point, park, skate or element, and `number` counts it
    from 1. In an interval, `runner` leads. `out_of_service` is the number of the second-position
    retarder that is out. With an `other_route`, the bad runner rolls onto that one.
    `bundle` counts from 1, from the left, and is the first of those that a rule is about.
    Under margins, `corner` says which breaks lie high (+) or low (-), from the crest on, and ends
    in ">" if the train is pushed faster.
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
    other_route: str | None = None
    bundle: int | None = None
    corner: str | None = None


HEIGHT = Label("height", "m")


def label_with(label: Label, **changes: object) -> Label:
    """As `replace`, which is ten times slower. A whole throat has thousands."""
    found = object.__new__(Label)
    vars(found).update(vars(label), **changes)
    return found


def miss_weight(label: Label) -> float:
    return _WEIGHT_BY_KIND.get(label.kind, MISS_WEIGHT[label.unit])


class Station(NamedTuple):
    """A chainage on one of the problem's runs."""

    run: int
    at_m: float


def station(run: int, at_m: float) -> Station:
    """Chainages that differ by rounding alone are one station."""
    return Station(run, round(at_m, 6) + 0.0)


class Interval(NamedTuple):
    """The follower arrives at least `needed_s` after the leader has cleared.

    At a skate the leader goes on for `clearing_m` beyond its station, slowing to `clear_mps`.
    """

    label: Label
    scenario: int
    leader: Station
    follower: Station
    needed_s: float
    clearing_m: float = 0.0
    clear_mps: float = 1.0
    head_start_share: float = 1.0


class Cap(NamedTuple):
    """A runner's speed at a station, or with `per_square` its energy, is at most `limit`."""

    label: Label
    station: Station
    limit: float
    per_mps: float = 1.0
    per_square: float = 0.0


@in_place
def cap_value(cap: Cap, speed_mps: Scalar) -> Scalar:
    return (cap.per_mps + cap.per_square * speed_mps) * speed_mps


class SpeedFloor(NamedTuple):
    """A run keeps at least `limit_mps` from the crest to its station."""

    label: Label
    station: Station
    limit_mps: float


class ParkNeed(NamedTuple):
    """A runner as it leaves the open park position."""

    scenario: int
    station: Station
    gravity_mps2: float
    exit_mps: float


@in_place
def park_need_m(need: ParkNeed, speed_mps: Scalar) -> Scalar:
    arriving_m = energy_height_m(speed_mps, need.gravity_mps2)
    return arriving_m - energy_height_m(need.exit_mps, need.gravity_mps2)


class LinearRule(NamedTuple):
    """`constant` and a weighted sum of design variables are at most `limit`.

    `terms` are (variable, weight). A least value is a rule with every sign turned: `is_least`.
    A rule with a `cost` is a part of the objective: each unit beyond the limit costs that much.
    """

    label: Label
    terms: tuple[tuple[int, float], ...]
    limit: float
    constant: float = 0.0
    is_least: bool = False
    cost: float | None = None

    @property
    def room(self) -> float:
        """What the weighted sum alone may come to."""
        return self.limit - self.constant


def rule_weights(rules: Sequence[LinearRule], variables: int) -> Floats:
    """A column for each rule, so that a design's shape times this gives their sums."""
    weights = np.zeros((variables, len(rules)))
    for column, rule in enumerate(rules):
        for variable, weight in rule.terms:
            weights[variable, column] += weight
    return weights


def rule_sum(rule: LinearRule, design: Sequence[Scalar] | Scalar) -> Scalar:
    return sum(weight * design[variable] for variable, weight in rule.terms)


class Height(NamedTuple):
    label: Label
    height_m: float
    tolerance_m: float
