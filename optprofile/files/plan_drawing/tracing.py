"""Following a car from a crest: the way to each sorting track. All else is background."""

from cmath import rect
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import count
from math import pi

import shapely

from optprofile.files.plan_drawing.faults import Mark
from optprofile.files.plan_drawing.segments import spot, turn_between
from optprofile.files.plan_drawing.stretches import BLUNTEST_FROG, Stretch, reach
from optprofile_models.errors import Message

# A way is a sorting track once it has run this far with no turnout to choose at: where it meets
# another such way, where no retarder follows, and in any case. A throat's turnouts lie closer.
_TRACK_AT_A_MEETING_M, _TRACK_M, _SURELY_TRACK_M = 120.0, 200.0, 300.0
SHORTEST_TRACK_M = 30.0
# No throat is longer.
THROAT_M = 500.0
# A shorter line beside the way is a flaw of the drawing, and no other way.
SHORTEST_WAY_M = 5.0


@dataclass(frozen=True, eq=False)
class Run:
    """The way to the end of a stretch. `own_m` is how much of it lies behind its last turnout.

    It `is_beyond` the sorting tracks once two of them have met, in the far throat.
    """

    stretch: Stretch
    before: "Run | None"
    length_m: float
    own_m: float
    is_braked: bool
    is_track: bool = False
    is_beyond: bool = False

    def path(self) -> list[Stretch]:
        found, run = [self.stretch], self.before
        while run:
            found.append(run.stretch)
            run = run.before
        return found[::-1]


@dataclass(eq=False)
class Lead:
    """What a car reaches from a crest. `tracks` are by their last stretch.

    Those `in_far_throat` end where they meet another track.
    """

    first: Stretch
    tracks: dict[Stretch, list[Stretch]] = field(default_factory=dict)
    in_far_throat: set[Stretch] = field(default_factory=set)
    notes: list[Mark] = field(default_factory=list)

    def stretches(self) -> list[Stretch]:
        return list(dict.fromkeys(each for path in self.tracks.values() for each in path))


@dataclass(frozen=True)
class Yard:
    """What holds for every crest: the stretches that lead to a retarder, and those that have one
    of a type for park positions."""

    before_retarders: Collection[Stretch]
    with_park_type: Collection[Stretch]
    brakes_every_way: bool


def trace(first: Stretch, yard: Yard) -> Lead:
    """From the stretch that leaves a crest downhill."""
    return _Tracer(first, yard).lead


class _Tracer:
    def __init__(self, first: Stretch, yard: Yard) -> None:
        self.lead, self._yard = Lead(first), yard
        self._slips = self._needed_slips()
        self._ends: list[Run] = []
        self._led_on: set[Run] = set()
        self._follow()
        for run in (each for each in self._ends if each not in self._led_on):
            self._end(run)
        taken = set(self.lead.stretches())
        self.lead.notes += [*self._crossings(taken)]

    def _needed_slips(self) -> set[Stretch]:
        """Lines cannot show a slip. A crossing is one if retarders are reached in no other way."""
        slips: set[Stretch] = set()
        while True:
            found = reach([self.lead.first], lambda s: s.onward + s.across * (s in slips))
            seen = set(found)
            needed = (
                each
                for each in found
                if any(s.retarders and s not in seen for s in reach(each.across))
            )
            if (slip := next(needed, None)) is None:
                return slips
            slips.add(slip)

    def _onward(self, run: Run) -> list[Stretch]:
        own = run.stretch
        if abs(turn_between(self.lead.first.heading, own.end_heading)) > pi / 2:
            return []
        if run.is_track and not run.is_beyond:
            ahead = [each for each in own.onward if own.turn_to(each) <= BLUNTEST_FROG]
            return [] if _is_far_down(run) else sorted(ahead, key=own.turn_to)[:1]
        return own.onward + own.across * (own in self._slips)

    def _follow(self) -> None:
        """Stretch by stretch downhill, so that all ways onto one are known before it is taken."""
        first, order = self.lead.first, count()
        downhill = rect(1, -first.heading)
        arrivals: dict[Stretch, list[Run]] = {first: []}
        waiting = [(0.0, next(order), first)]
        while waiting:
            stretch = heappop(waiting)[2]
            run = self._run(stretch, self._best(arrivals[stretch], stretch))
            self._ends += [] if run.is_beyond else [run]
            for each in self._onward(run):
                if each not in arrivals:
                    heappush(waiting, ((each.first * downhill).real, next(order), each))
                arrivals.setdefault(each, []).append(run)

    def _best(self, ways: list[Run], onto: Stretch) -> Run | None:
        """The shortest, unless it passes by the retarders or cuts into a sorting track."""
        is_last = onto not in self._yard.before_retarders
        long = [w for w in ways if is_last and w.is_braked and w.own_m >= _TRACK_AT_A_MEETING_M]
        tracks = [way for way in ways if way.is_track or way in long]
        if len(tracks) > 1 or any(way.is_beyond for way in ways):
            self.lead.in_far_throat |= {way.stretch for way in tracks}
            return replace(ways[0], is_track=True, is_beyond=True)
        best = min(ways, key=lambda w: (not w.is_braked, not w.is_track, w.length_m), default=None)
        self._led_on |= {best} if best else set()
        return best

    def _run(self, stretch: Stretch, before: Run | None) -> Run:
        length_m = stretch.length_m
        if before is None:
            # With no retarders at all, the drawing's other faults can still be found.
            before_m, own_m, was_braked = 0.0, length_m, self._yard.brakes_every_way
        else:
            is_turnout = sum(map(_is_a_way, self._onward(before))) > 1
            before_m, was_braked = before.length_m, before.is_braked
            own_m = length_m + (0.0 if is_turnout else before.own_m)
        if stretch.retarders and not was_braked:
            spots = [spot(each.middle) for each in stretch.retarders]
            own_m = length_m - float(shapely.line_locate_point(stretch.line, spots).max())
        run = Run(
            stretch, before, before_m + length_m, own_m, was_braked or bool(stretch.retarders)
        )
        if before and before.is_track:
            return replace(run, is_track=True, is_beyond=before.is_beyond)
        is_last = not any(each in self._yard.before_retarders for each in stretch.onward)
        has_park = was_braked and stretch in self._yard.with_park_type
        is_track = own_m >= _SURELY_TRACK_M or (is_last and (own_m >= _TRACK_M or has_park))
        return replace(run, is_track=run.is_braked and is_track)

    def _end(self, run: Run) -> None:
        """Take a way that goes no farther as a sorting track, or say why it is none."""
        own, is_met = run.stretch, bool(self._onward(run))
        is_long = run.own_m >= SHORTEST_TRACK_M or bool(own.retarders)
        if run.is_track or own in self.lead.in_far_throat or (run.is_braked and is_long > is_met):
            self.lead.tracks[own] = run.path()
            self.lead.in_far_throat |= {own} if _is_far_down(run) and own.onward else set()
            return
        if run.own_m < SHORTEST_WAY_M:
            return
        if is_met and run.is_braked < self._is_braked_at(own.end):
            note = Message("two ways from the crest meet here. The one over retarders is taken.")
        elif is_met and any(each.is_track for each in self._ends if each.stretch.end == own.end):
            note = Message(
                "another way from the crest joins a sorting track here, and is not taken."
            )
        elif is_met:
            note = Message("two ways from the crest meet here. The shorter is taken.")
        elif run.is_braked:
            note = Message("the line that ends here is too short to be a sorting track.")
        else:
            note = Message("the way that ends here passes no retarder, so it is no sorting track.")
        self.lead.notes.append(Mark(note, own.last))

    def _is_braked_at(self, node: int) -> bool:
        return any(each.is_braked for each in self._ends if each.stretch.end == node)

    def _crossings(self, taken: set[Stretch]) -> Iterator[Mark]:
        """Those at which it matters whether they are slips."""
        seen = {each.stretch for each in self._ends}
        for run in (each for each in self._ends if each.stretch in taken and not each.is_track):
            own = run.stretch
            if own in self._slips:
                note = Message("this crossing is taken as a slip: retarders lie behind both ways.")
                yield Mark(note, own.last)
            elif run.is_braked and any(each not in seen for each in own.across):
                note = Message(
                    "cars are taken to run straight over this crossing. If it is a slip, draw "
                    "the way that they take."
                )
                yield Mark(note, own.last)


def _is_far_down(run: Run) -> bool:
    """A junction here is one of the far throat, whoever else uses it."""
    return run.length_m >= THROAT_M and run.own_m >= _SURELY_TRACK_M


def _is_a_way(stretch: Stretch) -> bool:
    return stretch.length_m >= SHORTEST_WAY_M or bool(stretch.onward)
