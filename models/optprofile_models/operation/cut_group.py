"""Three cars in a row on one route, and the limits on the braking of each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import starmap
from math import ceil, sqrt
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

from optprofile_models.compiled import Floats
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import EntryLimit, Place, RouteLayout, retarder_share_m
from optprofile_models.hump.plan import Position
from optprofile_models.hump.skate_zone import longest_walk_s, skate_zone, walk_s
from optprofile_models.programme.rolling_rules import LEAST_MOVING_MPS
from optprofile_models.rolling.car import runner_gravity_mps2, runner_reach_m
from optprofile_models.rolling.cells import nodes_at
from optprofile_models.rolling.integrator import roll_on, set_braking
from optprofile_models.rolling.resistance import travel_time_s
from optprofile_models.rolling.tables import Table
from optprofile_models.rolling.trajectory import case_run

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

    limit: Limit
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


def _limit(kind: LimitKind, place: Place | None) -> Limit:
    """Without a place, it is on the open track."""
    if place is None:
        return Limit(kind, "track")
    if place.subject != "retarder":
        return Limit(kind, place.subject, None, place.number, place.at_m)
    return Limit(kind, place.subject, place.position, place.number, place.at_m)


class GroupCar:
    """One car of a group. All three are of one size, and roll as the route does."""

    def __init__(self, case: Case, layout: RouteLayout, weather: str, car: Runner) -> None:
        self._case, self._layout, self._car = case, layout, car
        reach_m = runner_reach_m(case, car)
        passages = [p for n in range(len(layout.switches)) for p in self._passages(n)]
        count = ceil(layout.switches[-1].end_m / car.length_m * _MARKS_PER_CAR) + _MARKS_PER_CAR
        self._marks_m = np.arange(count + 1) * car.length_m / _MARKS_PER_CAR
        entries_m = {entry: entry.start_m - reach_m for entry in layout.entry_limits}
        exits_m = {each.position: each.end_m + reach_m for each in layout.positions}
        clear_m = layout.park[-1].end_m + car.wheelbase_m / 2
        marks_m = [clear_m, *self._marks_m, *entries_m.values(), *exits_m.values()]
        marks_m += [at_m for each in passages for at_m in (each.arrive_m, each.leave_m)]
        self._run = case_run(case, layout.route, [car], weather, marks_m, on_axles=case.on_axles)
        self._entries = {entry: self._node(at_m) for entry, at_m in entries_m.items()}
        self._exits = {position: self._node(at_m) for position, at_m in exits_m.items()}
        self._clear = self._node(clear_m)
        # For each retarder: its position's place and whole power, the power behind it, its own.
        places, *self._powers_m = np.array(
            [
                (k, each.power_m, behind * each.each_m, each.each_m)
                for k, each in enumerate(layout.positions)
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
        return Rule(Limit("park_power"), True, lambda run: held_mps - run.open_mps)

    def _slowness_rules(self) -> list[Rule]:
        """In v², which keeps its slope through a stop."""
        least = max(self._case.limits.min_speed_mps, LEAST_MOVING_MPS) ** 2
        at_end = self._case.skates.exit_speed_mps**2 if self._layout.skates else least
        free, second = self._node(self._run.released_m) + 1, self._exits["second"] + 1

        def moving(run: Rolled) -> float:
            return float(run.states["least_square"][free:second].min() - least)

        def clearing(run: Rolled) -> float:
            on_the_way = run.states["least_square"][second : self._clear + 1].min() - least
            return float(min(on_the_way, run.states["speed_mps"][self._clear] ** 2 - at_end))

        park = Limit("clearing", "skate" if self._layout.skates else "park")
        return [Rule(Limit("no_stall"), False, moving), Rule(park, False, clearing)]

    def interval_rules(self, ahead: Rolled, behind: Rolled, switches: Sequence[int]) -> list[Rule]:
        """The intervals to both neighbours, from which the car parts at these two switches."""

        def after(place: Place | None, spare_s: _Spare) -> Rule:
            return Rule(_limit("ahead", place), True, lambda run: spare_s(ahead, run))

        def before(place: Place | None, spare_s: _Spare) -> Rule:
            return Rule(_limit("behind", place), False, lambda run: spare_s(run, behind))

        return [
            *starmap(after, self._intervals(switches[0] - 1)),
            *starmap(before, self._intervals(switches[1] - 1)),
        ]

    def _intervals(self, parting: int) -> Iterator[tuple[Place | None, _Spare]]:
        yield from ((passage.place, self._spare_s(passage)) for passage in self._passages(parting))
        shared = np.count_nonzero(self._marks_m <= self._layout.switches[parting].start_m)
        nodes = nodes_at(self._run.cells, self._marks_m)
        rear, front = nodes[:shared], nodes[_MARKS_PER_CAR : shared + _MARKS_PER_CAR]
        crest_s = self._car.length_m / self._case.humping_speed_mps

        def gap_s(leader: Rolled, follower: Rolled) -> float:
            lead_s = follower.states["time_s"][rear] - leader.states["time_s"][front]
            return float(crest_s + lead_s.min())

        yield None, gap_s

    def _spare_s(self, passage: _Passage) -> _Spare:
        arrive, leave = map(self._node, (passage.arrive_m, passage.leave_m))
        start_s = self._car.length_m / self._case.humping_speed_mps - passage.needed_s
        exit_mps = self._case.skates.exit_speed_mps

        def spare_s(leader: Rolled, follower: Rolled) -> float:
            free_s = leader.states["time_s"][leave]
            if passage.clearing_m:
                speed_mps = leader.states["speed_mps"][leave]
                free_s += travel_time_s(passage.clearing_m, speed_mps, exit_mps)
            return float(start_s + follower.states["time_s"][arrive] - free_s)

        return spare_s

    def _passages(self, parting: int) -> Iterator[_Passage]:
        """What must be set anew between two cars that part at this switch, counted from 0."""
        car, layout = self._car, self._layout
        for each in layout.separating:
            if parting in each.partings:
                occupied_m = each.occupied_m(car.length_m, car.wheelbase_m)
                yield _Passage(each.place, *occupied_m, each.needed_s)
        if layout.skates and (needed_s := group_walk_s(self._case)) is not None:
            zone = skate_zone(layout.retarders, self._case.skates, car.wheelbase_m)
            yield _Passage(
                layout.entry_limits[-1].place,
                zone.control_m - car.wheelbase_m / 2,
                zone.braking_m - car.wheelbase_m / 2,
                needed_s,
                zone.clearing_m,
            )
