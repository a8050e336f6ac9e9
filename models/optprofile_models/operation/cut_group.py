"""Three cars in a row, and the limits on the braking of each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import starmap
from math import ceil, sqrt
from typing import Literal, NamedTuple, Self

import numpy as np
from scipy.optimize import brentq

from optprofile_models.compiled import Floats
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import (
    BrakePosition,
    EntryLimit,
    Place,
    RouteLayout,
    retarder_share_m,
)
from optprofile_models.hump.plan import Position
from optprofile_models.hump.skate_zone import SkateZone, longest_walk_s, skate_zone, walk_s
from optprofile_models.rolling.car import runner_gravity_mps2, runner_reach_m
from optprofile_models.rolling.cells import nodes_at
from optprofile_models.rolling.clearing import (
    clear_at_m,
    crest_interval_s,
    interval_s,
    stall_speed_mps,
)
from optprofile_models.rolling.integrator import roll_on, set_braking
from optprofile_models.rolling.tables import Table
from optprofile_models.rolling.trajectory import case_run

# The gap between two cars is tested this many times in a car's length.
_MARKS_PER_CAR = 3

LimitKind = Literal[
    "full_power", "open", "entry_speed", "park_power", "no_stall", "clearing", "ahead", "behind"
]


@dataclass(frozen=True)
class RegionLimit:
    """What bounds the exit speeds. `ahead` and `behind` are intervals to those neighbours.

    `subject` is switch, retarder, fouling_point, park or skate, as in a constraint. For an interval
    it may also be track: one car must not catch up with the other before they part.
    """

    kind: LimitKind
    subject: str | None = None
    position: str | None = None
    number: int | None = None
    at_m: float | None = None


def is_parting(limit: RegionLimit) -> bool:
    """Whether this is an interval where a pair parts: at its switch, fouling point or skates."""
    return limit.kind in ("ahead", "behind") and limit.subject not in ("retarder", "track")


class Rolled(NamedTuple):
    """A car's states at the nodes, and its braking.

    `open_mps` is its speed out of an open park position, and `at_skate_mps` the least that it
    could have at a skate.
    """

    states: Table
    braking_m: Floats
    open_mps: float
    at_skate_mps: float


class Rule(NamedTuple):
    """A margin that must not be negative. Braking only helps it, or only harms it."""

    limit: RegionLimit
    braking_helps: bool
    margin: Callable[[Rolled], float]


# The seconds to spare between a leader and a follower.
_Spare = Callable[[Rolled, Rolled], float]


class _Passage(NamedTuple):
    """Where the centres of a follower and a leader are as one arrives and the other has left."""

    place: Place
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


def _limit(kind: LimitKind, place: Place | None) -> RegionLimit:
    """Without a place, it is on the open track."""
    if place is None:
        return RegionLimit(kind, "track")
    if place.subject != "retarder":
        return RegionLimit(kind, place.subject, None, place.number, place.at_m)
    return RegionLimit(kind, place.subject, place.position, place.number, place.at_m)


def _share_of(position: BrakePosition, layout: RouteLayout) -> int:
    """Skates behind park retarders come after these three, and are never laid."""
    return ("first", "second", "park").index(position.position) + (position in layout.park[1:])


class GroupCar:
    """One car of a group. All three are of one size, and each rolls on its own route."""

    def __init__(self, case: Case, layout: RouteLayout, weather: str, car: Runner) -> None:
        self._case, self._layout, self._car, self.route = case, layout, car, layout.route.name
        reach_m, self._size_m = runner_reach_m(case, car), (car.length_m, car.wheelbase_m)
        self._head_start_s = crest_interval_s(car.length_m, car.length_m, case.humping_speed_mps)
        count = ceil(layout.switches[-1].end_m / car.length_m * _MARKS_PER_CAR) + _MARKS_PER_CAR
        self._marks_m = np.arange(count + 1) * car.length_m / _MARKS_PER_CAR
        entries_m = {entry: entry.start_m - reach_m for entry in layout.entry_limits}
        exits_m = {each.position: each.end_m + reach_m for each in layout.positions}
        exits_m.setdefault("second", exits_m["first"])
        clear_m = clear_at_m(layout, car.wheelbase_m / 2)
        marks_m = [clear_m, *self._marks_m, *entries_m.values(), *exits_m.values()]
        for each in layout.separating:
            # Behind a turnout, this car reaches a fouling point at the chainage where it clears it.
            own = replace(each, start_m=each.place.at_m)
            marks_m += [*each.occupied_m(*self._size_m), *own.occupied_m(*self._size_m)]
        if zone := self._skate_zone():
            marks_m += [at_m - car.wheelbase_m / 2 for at_m in (zone.control_m, zone.braking_m)]
        self._run = case_run(case, layout.route, [car], weather, marks_m, on_axles=case.on_axles)
        self._entries = {entry: self._node(at_m) for entry, at_m in entries_m.items()}
        self._exits = {position: self._node(at_m) for position, at_m in exits_m.items()}
        self._clear = self._node(clear_m)
        # For each retarder: its share, its position's power, the power behind it, and its own.
        places, *self._powers_m = np.array(
            [
                (_share_of(each, layout), each.power_m, behind * each.each_m, each.each_m)
                for each in layout.positions
                for behind in reversed(range(len(each.retarders)))
            ]
        ).T
        self._places = places.astype(int)

    def roll(self, first_share: float, second_share: float) -> Rolled:
        """Each position uses this share of its power.

        Park retarders ahead of a skate brake as little as its entry speed and its power need.
        Others are open.
        """
        states, braking_m = self._states(first_share, second_share, 0.0)
        skate, leaves = self._layout.entry_limits[-1], self._exits["park"]
        open_mps, enters = states["speed_mps"][leaves], self._entries[skate]
        if len(self._layout.park) == 1:
            return Rolled(states, braking_m, open_mps, states["speed_mps"][enters])
        held_mps = self._held_mps(self._layout.park[-1].power_m)

        def speeds_mps(share: float) -> Floats:
            found: Floats = self._states(first_share, second_share, share)[0]["speed_mps"]
            return found

        def spare_mps(share: float) -> float:
            found = speeds_mps(share)
            return float(min(skate.limit_mps - found[enters], held_mps - found[leaves]))

        braked = self._states(first_share, second_share, root(spare_mps, 0.0, 1.0))
        return Rolled(*braked, open_mps, speeds_mps(1.0)[enters])

    def _held_mps(self, power_m: float) -> float:
        """The unbraked speed out of the park position that this power can still deal with."""
        gravity_mps2 = runner_gravity_mps2(self._case, self._car)
        return sqrt(self._case.limits.park_exit_speed_mps**2 + 2 * gravity_mps2 * power_m)

    def exit_mps(self, rolled: Rolled, position: Position) -> float:
        return float(rolled.states["speed_mps"][self._exits[position]])

    def _node(self, at_m: float) -> int:
        return int(nodes_at(self._run.cells, np.array([at_m]))[0])

    def _states(self, first: float, second: float, park: float) -> tuple[Table, Floats]:
        whole_m, behind_m, own_m = self._powers_m
        shares = np.array([first, second, park, 0.0])[self._places]
        braking_m = retarder_share_m(shares * whole_m, behind_m, own_m)
        set_braking(self._run, braking_m)
        roll_on(self._run, 0, len(self._run.cells) - 1, self._case.humping_speed_mps)
        return self._run.states.copy(), braking_m

    def own_rules(self) -> list[Rule]:
        """The limits that the car has without neighbours."""
        return [*map(self._entry_rule, self._entries), self._park_rule(), *self._slowness_rules()]

    def _entry_rule(self, entry: EntryLimit) -> Rule:
        limit, node = _limit("entry_speed", entry.place), self._entries[entry]
        if entry.place.subject == "skate":
            return Rule(limit, True, lambda run: entry.limit_mps - run.at_skate_mps)
        return Rule(limit, True, lambda run: entry.limit_mps - run.states["speed_mps"][node])

    def _park_rule(self) -> Rule:
        held_mps = self._held_mps(self._layout.park_power_m)
        return Rule(RegionLimit("park_power"), True, lambda run: held_mps - run.open_mps)

    def _slowness_rules(self) -> list[Rule]:
        """In v², which keeps its slope through a stop."""
        least = stall_speed_mps(self._case.limits) ** 2
        at_end = self._case.skates.exit_speed_mps**2 if self._layout.skates else least
        free, second = self._node(self._run.released_m) + 1, self._exits["second"] + 1

        def moving(run: Rolled) -> float:
            return float(run.states["least_square"][free:second].min() - least)

        def clearing(run: Rolled) -> float:
            on_the_way = run.states["least_square"][second : self._clear + 1].min() - least
            return float(min(on_the_way, run.states["speed_mps"][self._clear] ** 2 - at_end))

        park = RegionLimit("clearing", "skate" if self._layout.skates else "park")
        return [Rule(RegionLimit("no_stall"), False, moving), Rule(park, False, clearing)]

    def interval_rules(self, ahead: "Neighbour", behind: "Neighbour") -> list[Rule]:
        def after(place: Place | None, spare_s: _Spare) -> Rule:
            return Rule(_limit("ahead", place), True, lambda run: spare_s(ahead.run, run))

        def before(place: Place | None, spare_s: _Spare) -> Rule:
            return Rule(_limit("behind", place), False, lambda run: spare_s(run, behind.run))

        return [
            *starmap(after, ahead.car._intervals(self, ahead.parting)),
            *starmap(before, self._intervals(behind.car, behind.parting)),
        ]

    def _intervals(self, follower: Self, parting: int) -> Iterator[tuple[Place | None, _Spare]]:
        for passage in self._passages(follower, parting):
            yield passage.place, self._spare_s(follower, passage)
        shared = np.count_nonzero(self._marks_m <= self._layout.switches[parting].start_m)
        rear = nodes_at(follower._run.cells, self._marks_m[:shared])
        front = nodes_at(self._run.cells, self._marks_m[_MARKS_PER_CAR : shared + _MARKS_PER_CAR])

        def gap_s(ahead: Rolled, behind: Rolled) -> float:
            times_s = ahead.states["time_s"][front], behind.states["time_s"][rear]
            return float(interval_s(self._head_start_s, *times_s).min())

        yield None, gap_s

    def _spare_s(self, follower: Self, passage: _Passage) -> _Spare:
        arrive, leave = follower._node(passage.arrive_m), self._node(passage.leave_m)
        exit_mps = self._case.skates.exit_speed_mps

        def spare_s(ahead: Rolled, behind: Rolled) -> float:
            times_s = ahead.states["time_s"][leave], behind.states["time_s"][arrive]
            sliding = passage.clearing_m, ahead.states["speed_mps"][leave], exit_mps
            return float(interval_s(self._head_start_s, *times_s, *sliding) - passage.needed_s)

        return spare_s

    def _skate_zone(self) -> SkateZone | None:
        if self._layout.skates is None:
            return None
        return skate_zone(self._layout.retarders, self._case.skates, self._car.wheelbase_m)

    def _passages(self, follower: Self, parting: int) -> Iterator[_Passage]:
        """What must be set anew behind this car, for one that parts from it at this switch."""
        for each in self._layout.separating:
            if parting in each.partings:
                yield _Passage(each.place, *each.occupied_m(*self._size_m), each.needed_s)
        zone, next_zone = self._skate_zone(), follower._skate_zone()
        if zone and next_zone and (needed_s := group_walk_s(self._case)) is not None:
            yield _Passage(
                self._layout.entry_limits[-1].place,
                next_zone.control_m - self._car.wheelbase_m / 2,
                zone.braking_m - self._car.wheelbase_m / 2,
                needed_s,
                zone.clearing_m,
            )


class Neighbour(NamedTuple):
    """A car as it rolls, and the switch, counted from 0, that parts it from the middle one."""

    car: GroupCar
    run: Rolled
    parting: int
