"""Three cars in a row on one route, and the limits on the braking of each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import starmap
from math import ceil
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

from optprofile_models.compiled import Floats
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Position, Route
from optprofile_models.hump.skate_zone import longest_walk_s, park_skate, skate_zone, walk_s
from optprofile_models.hump.weather import Weather
from optprofile_models.programme.rolling_rules import LEAST_MOVING_MPS
from optprofile_models.rolling.integrator import (
    LEAST_SQUARE,
    SPEED_MPS,
    STATE_COLUMNS,
    TIME_S,
    roll_cells,
    start_at_crest,
)
from optprofile_models.rolling.resistance import energy_height_m, travel_time_s
from optprofile_models.rolling.track import GRAVITY, build_track, car_arrays, profile_arrays

# The gap between two cars is tested this many times in a car's length.
_MARKS_PER_CAR = 3

LimitKind = Literal[
    "full_power", "open", "entry_speed", "park_power", "no_stall", "clearing", "ahead", "behind"
]


@dataclass(frozen=True)
class Limit:
    """What bounds the exit speeds. `ahead` and `behind` are intervals to those neighbours.

    `subject` is switch, retarder, fouling_point, park or skate, as in a constraint. For an interval
    it may also be track: one car must not catch up with the other before they part.
    """

    kind: LimitKind
    subject: str | None = None
    position: str | None = None
    number: int | None = None
    at_m: float | None = None


def is_parting(limit: Limit) -> bool:
    """Whether this is an interval where a pair parts: at its switch, fouling point or skates."""
    return limit.kind in ("ahead", "behind") and limit.subject not in ("retarder", "track")


class Rolled(NamedTuple):
    """A car's states at the nodes, its braking, and the least speed it could have at a skate."""

    states: Floats
    braking_m: Floats
    at_skate_mps: float


class Rule(NamedTuple):
    """A margin that must not be negative. Braking only helps it, or only harms it."""

    limit: Limit
    braking_helps: bool
    margin: Callable[[Rolled], float]


_Place = tuple[str, str | None, int | None, float | None]
# The seconds to spare between a leader and a follower.
_Spare = Callable[[Rolled, Rolled], float]


class _Passage(NamedTuple):
    """Where the centres of a follower and a leader are as one arrives and the other has left."""

    place: _Place
    arrive_m: float
    leave_m: float
    needed_s: float
    clearing_m: float = 0.0


def root(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function is zero, or the nearer end if it is nowhere."""
    if rising(low) >= 0:
        return low
    return high if rising(high) <= 0 else float(brentq(rising, low, high, xtol=1e-10))


def group_walk_s(case: Case) -> float | None:
    """The walk of `check`, or to the next track without a staff. None if each track is manned."""
    workers, tracks = case.skates.workers, case.tracks
    if workers is None or tracks is None:
        return walk_s(case.skates, 1)
    return longest_walk_s(case.skates, tracks, workers) if workers < tracks else None


class GroupCar:
    """One car of a group. All three are of one size, and roll as the route does."""

    def __init__(self, case: Case, route: Route, weather: Weather, car: Runner) -> None:
        self._case, self._route, self._car = case, route, car
        self._retarders = retarders = case.retarders_on(route)
        self._switches = sorted(route.switches, key=lambda switch: switch.start_m)
        self._skate = park_skate(retarders)
        self._clear_m = retarders[-1].end_m + car.wheelbase_m / 2
        passages = [p for n in range(len(route.switches)) for p in self._passages(n + 1)]
        stations_m = [at_m for each in passages for at_m in (each.arrive_m, each.leave_m)]
        marks = ceil(self._switches[-1].end_m / car.length_m * _MARKS_PER_CAR) + _MARKS_PER_CAR
        self._marks_m = np.arange(marks + 1) * car.length_m / _MARKS_PER_CAR
        self._track = build_track(case, route, [self._clear_m, *stations_m, *self._marks_m])
        self._arrays = (*car_arrays(case, car, weather), *profile_arrays(case.profile))
        self._powers_m = {
            position: np.array([r.type.power_m * (r.position == position) for r in retarders])
            for position in ("first", "second", "park")
        }
        self._powers_m["park"] *= [not r.is_skate for r in retarders]
        self._exits = {r.position: self._track.node_at(r.end_m) for r in retarders}

    def roll(self, first_share: float, second_share: float) -> Rolled:
        """Each retarder of a position uses this share of its power.

        Park retarders ahead of a skate brake as little as its entry speed needs. Others are open.
        """
        braking_m = first_share * self._powers_m["first"] + second_share * self._powers_m["second"]
        if self._skate is None:
            return Rolled(self._states(braking_m), braking_m, 0.0)
        node, limit_mps = self._track.node_at(self._skate.start_m), self._skate.type.max_entry_mps
        park_m = self._powers_m["park"]

        def spare_mps(share: float) -> float:
            return float(limit_mps - self._states(braking_m + share * park_m)[node, SPEED_MPS])

        if not park_m.any():
            states = self._states(braking_m)
            return Rolled(states, braking_m, states[node, SPEED_MPS])
        slowed_m = braking_m + root(spare_mps, 0.0, 1.0) * park_m
        return Rolled(self._states(slowed_m), slowed_m, limit_mps - spare_mps(1.0))

    def exit_mps(self, rolled: Rolled, position: Position) -> float:
        return float(rolled.states[self._exits[position], SPEED_MPS])

    def _states(self, braking_m: Floats) -> Floats:
        cells, speed_mps = self._track.cells, self._case.humping_speed_mps
        states = np.zeros((len(cells), STATE_COLUMNS))
        start_at_crest(states, speed_mps)
        roll_cells(cells, *self._arrays, braking_m, states, 0, len(cells) - 1, speed_mps)
        return states

    def own_rules(self) -> list[Rule]:
        """The limits that the car has without neighbours."""
        return [*self._entry_rules(), self._park_rule(), *self._slowness_rules()]

    def _entry_rules(self) -> Iterator[Rule]:
        def cap(limit: Limit, at_m: float, most_mps: float) -> Rule:
            node = self._track.node_at(at_m)
            return Rule(limit, True, lambda run: most_mps - run.states[node, SPEED_MPS])

        for r in self._retarders:
            if r.on_descent:
                limit = Limit("entry_speed", "retarder", r.position, r.number, round(r.start_m, 6))
                yield cap(limit, r.start_m, r.type.max_entry_mps)
            elif r.number == 1 and not r.is_skate:
                limit = Limit("entry_speed", "park", at_m=r.start_m)
                yield cap(limit, r.start_m, r.type.max_entry_mps)

    def _park_rule(self) -> Rule:
        if skate := self._skate:
            limit = Limit("entry_speed", "skate", at_m=skate.start_m)
            return Rule(limit, True, lambda run: skate.type.max_entry_mps - run.at_skate_mps)
        gravity_mps2 = self._arrays[0][GRAVITY]
        held_m = energy_height_m(self._case.limits.park_exit_speed_mps, gravity_mps2)
        held_m += self._powers_m["park"].sum()
        return Rule(
            Limit("park_power"),
            True,
            lambda run: held_m - energy_height_m(self.exit_mps(run, "park"), gravity_mps2),
        )

    def _slowness_rules(self) -> list[Rule]:
        """In v², which keeps its slope through a stop."""
        least = max(self._case.limits.min_speed_mps, LEAST_MOVING_MPS) ** 2
        at_end = self._case.skates.exit_speed_mps**2 if self._skate else least
        second, end = self._exits["second"] + 1, self._track.node_at(self._clear_m)

        def moving(run: Rolled) -> float:
            return float(run.states[1:second, LEAST_SQUARE].min() - least)

        def clearing(run: Rolled) -> float:
            on_the_way = run.states[second : end + 1, LEAST_SQUARE].min() - least
            return float(min(on_the_way, run.states[end, SPEED_MPS] ** 2 - at_end))

        park = Limit("clearing", "skate" if self._skate else "park")
        return [Rule(Limit("no_stall"), False, moving), Rule(park, False, clearing)]

    def interval_rules(self, ahead: Rolled, behind: Rolled, switches: Sequence[int]) -> list[Rule]:
        """The intervals to both neighbours, from which the car parts at these two switches."""

        def after(place: _Place, spare_s: _Spare) -> Rule:
            return Rule(Limit("ahead", *place), True, lambda run: spare_s(ahead, run))

        def before(place: _Place, spare_s: _Spare) -> Rule:
            return Rule(Limit("behind", *place), False, lambda run: spare_s(run, behind))

        return [
            *starmap(after, self._intervals(switches[0])),
            *starmap(before, self._intervals(switches[1])),
        ]

    def _intervals(self, number: int) -> Iterator[tuple[_Place, _Spare]]:
        yield from ((passage.place, self._spare_s(passage)) for passage in self._passages(number))
        shared = np.count_nonzero(self._marks_m <= self._switches[number - 1].start_m)
        nodes = self._track.nodes_at(self._marks_m)
        rear, front = nodes[:shared], nodes[_MARKS_PER_CAR : shared + _MARKS_PER_CAR]
        crest_s = self._car.length_m / self._case.humping_speed_mps

        def gap_s(leader: Rolled, follower: Rolled) -> float:
            lead_s = follower.states[rear, TIME_S] - leader.states[front, TIME_S]
            return float(crest_s + lead_s.min())

        yield ("track", None, None, None), gap_s

    def _spare_s(self, passage: _Passage) -> _Spare:
        arrive, leave = map(self._track.node_at, (passage.arrive_m, passage.leave_m))
        speed_mps, exit_mps = self._case.humping_speed_mps, self._case.skates.exit_speed_mps
        # A follower that arrives before the crest is still pushed.
        start_s = (self._car.length_m + min(passage.arrive_m, 0.0)) / speed_mps - passage.needed_s

        def spare_s(leader: Rolled, follower: Rolled) -> float:
            left = leader.states[leave]
            free_s = left[TIME_S] + travel_time_s(passage.clearing_m, left[SPEED_MPS], exit_mps)
            return float(start_s + follower.states[arrive, TIME_S] - free_s)

        return spare_s

    def _passages(self, number: int) -> Iterator[_Passage]:
        """What must be set anew between two cars that part at this switch."""
        switches = self._switches
        half_m, reserve_s = self._car.wheelbase_m / 2, self._case.limits.interval_reserve_s
        for r in self._retarders:
            if r.on_descent and r.start_m < switches[number - 1].start_m:
                place = ("retarder", r.position, r.number, round(r.start_m, 6))
                yield _Passage(place, r.start_m - half_m, r.end_m + half_m, r.type.switching_time_s)
        start_m, end_m = switches[number - 1].start_m, switches[number - 1].end_m
        yield _Passage(
            ("switch", None, number, start_m), start_m - half_m, end_m + half_m, reserve_s
        )
        if number == len(switches):
            at_m, half_car_m = self._route.fouling_point_m, self._car.length_m / 2
            yield _Passage(
                ("fouling_point", None, None, at_m), at_m - half_car_m, at_m + half_car_m, reserve_s
            )
        if self._skate and (needed_s := group_walk_s(self._case)) is not None:
            zone = skate_zone(self._retarders, self._case.skates, self._car.wheelbase_m)
            yield _Passage(
                ("skate", None, None, self._skate.start_m),
                zone.control_m - half_m,
                zone.braking_m - half_m,
                needed_s,
                zone.clearing_m,
            )
