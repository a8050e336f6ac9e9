"""A throat of symmetric turnouts, laid from the crest to parallel sorting tracks.

Each branch heads for the middle of its own tracks. Where two neighbours would close in on each
other, the branches of the turnout that parted them run on longer. The throat is the shortest
one found in this way. Every dimension is assumed.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, pairwise
from math import ceil, radians, sqrt

import numpy as np

from optprofile_models.errors import InputError, Message
from optprofile_models.hump.angles import frog_deg
from optprofile_models.hump.plan import SECTION_FROM_M
from optprofile_models.sketch.strands import Strand, gaps_m

TURNOUT = "1/6"
TRACK_SPACING_M, BUNDLE_SPACING_M = 5.3, 6.5
MOST_IN_BUNDLE = 8
# Tracks that have parted by this much come no nearer again.
LEAST_SPACING_M = 4.5
# Between two bundles where the element of their second positions starts. They still part there.
_BESIDE_RETARDER_M = 4.1
# From a turnout's centre: to the end of its frog, to the next centre, to an element whose
# retarders have room side by side, and to a curve that leaves two tracks at their spacing.
_FROG_M, _PITCH_M, TO_POSITION_M, _PARTED_M = 11.0, 26.0, 23.0, 24.0
# Between a brake position's element and a curve or an insulated section.
_BESIDE_ELEMENT_M = 1.0
# A smaller turn is left to the branches behind.
_LEAST_CURVE_DEG = 2.5
_MOST_DELAY_STEP_M, _LATER_M = 12, 4.0
_LENGTH_STEP_M, _LONGEST_M = 6.0, 2000.0
_SLACK_M = 0.1
# How fast the two branches of a turnout part.
_PARTING = radians(frog_deg(TURNOUT))


@dataclass(frozen=True)
class Head:
    """The first turnout's centre, the elements of the descent's positions, and the least radius."""

    turnout_m: float
    first_end_m: float
    second_length_m: float
    radius_m: float


@dataclass(frozen=True, eq=False)
class Group:
    """Neighbouring tracks, counted from 0 on the left, and the two groups that they part into."""

    tracks: range
    parts: tuple["Group", ...]
    bundles: int

    def all(self) -> Iterator["Group"]:
        yield self
        for part in self.parts:
            yield from part.all()


@dataclass
class Fan:
    """Each group's line ends at its turnout's centre, or where its track has become parallel."""

    root: Group
    lines: dict[Group, Strand] = field(default_factory=dict)
    second_start_m: float = 0.0

    @property
    def tracks(self) -> list[Group]:
        return [group for group in self.root.all() if not group.parts]

    @property
    def parallel_m(self) -> float:
        """The chainage from which all tracks are straight."""
        return max(line.end.at_m for line in self.lines.values())

    @property
    def parted_m(self) -> float:
        """A chainage that lies past every fouling point."""
        pairs = pairwise(self.lines[track] for track in self.tracks)
        return max(_parted_m(*pair, LEAST_SPACING_M - _SLACK_M) for pair in pairs)


def bundle_sizes(tracks: int) -> list[int]:
    """An even number of bundles, unless one holds all. The larger ones lie nearer the axis."""
    count = 1 if tracks <= MOST_IN_BUNDLE else 2 * ceil(tracks / (2 * MOST_IN_BUNDLE))
    from_axis = sorted(range(count), key=lambda k: abs(2 * k + 1 - count))
    return [tracks // count + (from_axis.index(k) < tracks % count) for k in range(count)]


def _group(first: int, sizes: list[int], on_left: bool, whole: bool = True) -> Group:
    """Of an odd number, the larger part lies away from the neighbour at the last turnout."""
    tracks = range(first, first + sum(sizes))
    if len(tracks) == 1:
        return Group(tracks, (), int(whole))
    if len(sizes) > 1:
        half = (len(sizes) + on_left) // 2
        left, right = sizes[:half], sizes[half:]
    else:
        left = [(len(tracks) + on_left) // 2]
        right = [len(tracks) - left[0]]
    are_whole = len(sizes) > 1
    parts = _group(first, left, True, are_whole), _group(first + sum(left), right, False, are_whole)
    return Group(tracks, parts, len(sizes) if whole else 0)


def _offsets_m(sizes: list[int]) -> list[float]:
    steps_m = [m for size in sizes for m in (BUNDLE_SPACING_M, *[TRACK_SPACING_M] * (size - 1))]
    from_left_m = list(accumulate(steps_m[1:], initial=0.0))
    return [from_left_m[-1] / 2 - each_m for each_m in from_left_m]


@lru_cache(maxsize=8)
def lay_fan(tracks: int, head: Head) -> Fan:
    sizes = bundle_sizes(tracks)
    root, offsets_m = _group(0, sizes, True), _offsets_m(sizes)
    # No line gets to the outer track sooner than two reverse curves do.
    soonest_m = head.turnout_m + 2 * sqrt(head.radius_m * offsets_m[0])
    for end_m in np.arange(soonest_m + head.second_length_m, _LONGEST_M, _LENGTH_STEP_M).tolist():
        laying = _Laying(head, offsets_m, end_m, Fan(root))
        if laying.succeeds():
            laying.simplify()
            return laying.fan
    raise InputError(
        Message("No throat of {0} tracks was found with curves of {1:g} m.", tracks, head.radius_m)
    )


@dataclass
class _Laying:
    """One try, in which every track must be parallel by the chainage `end_m`."""

    head: Head
    offsets_m: list[float]
    end_m: float
    fan: Fan
    delays_m: Counter[Group] = field(default_factory=Counter)
    starts: dict[Group, Strand] = field(default_factory=dict)

    def succeeds(self) -> bool:
        while self._lay():
            lines = [self.fan.lines[track] for track in self.fan.tracks]
            short_m = {
                group: _closing_m(*lines[group.parts[0].tracks[-1] :][:2])
                for group in self.fan.root.all()
                if group.parts
            }
            if not any(short_m.values()):
                return True
            for group, each_m in short_m.items():
                self.delays_m[group] += min(ceil(each_m / _PARTING), _MOST_DELAY_STEP_M)
        return False

    def _lay(self) -> bool:
        fan, head = self.fan, self.head
        fan.lines = {fan.root: Strand(head.radius_m).straight(head.turnout_m)}
        forks = [group for group in fan.root.all() if group.parts]
        if not all(self._part(group) for group in forks if group.bundles > 1):
            return False
        if head.second_length_m:
            self._make_room_for_second([group for group in forks if group.bundles == 1])
        return all(self._part(group) for group in forks if group.bundles <= 1)

    def _make_room_for_second(self, bundles: list[Group]) -> None:
        """All second positions have one chainage, since they share an element of the profile."""
        fan = self.fan
        ready_m = [fan.lines[bundle].end.at_m + _BESIDE_ELEMENT_M for bundle in bundles]
        run_on = [fan.lines[bundle].up_to(self.end_m) for bundle in bundles]
        ready_m += [_parted_m(*pair, _BESIDE_RETARDER_M) for pair in pairwise(run_on)]
        fan.second_start_m = ceil(max(ready_m))
        end_m = fan.second_start_m + self.head.second_length_m
        for bundle in bundles:
            fan.lines[bundle] = fan.lines[bundle].up_to(end_m + _BESIDE_ELEMENT_M + SECTION_FROM_M)

    def _part(self, fork: Group) -> bool:
        for side, group in zip((1, -1), fork.parts, strict=True):
            self.starts[group] = self.fan.lines[fork].kink(side * frog_deg(TURNOUT) / 2)
            line = self._stem(group, self.delays_m[fork]) if group.parts else self._track(group)
            if line is None:
                return False
            self.fan.lines[group] = line
        return True

    def _free(self, start: Strand, lead_m: float) -> Strand:
        """On to where a curve may begin."""
        return start.up_to(max(start.end.at_m + lead_m, self.head.first_end_m + _BESIDE_ELEMENT_M))

    def _middle_m(self, group: Group) -> float:
        return (self.offsets_m[group.tracks[0]] + self.offsets_m[group.tracks[-1]]) / 2

    def _track(self, track: Group) -> Strand | None:
        """A track that all but lies on its line has no room for two curves, or not so soon."""
        y_m, start = self._middle_m(track), self.starts[track]
        first, later = (self._free(start, _FROG_M).straight(m) for m in (0.0, _LATER_M))
        found = first.swung_onto(y_m, self.end_m) or first.onto(y_m, self.end_m)
        return found or later.swung_onto(y_m, self.end_m)

    def _stem(self, group: Group, delay_m: float) -> Strand | None:
        """To the group's own turnout, or to where its second position may follow."""
        start = self.starts[group]
        line = self._free(start, _FROG_M).straight(delay_m)
        if (aim_deg := line.aim_deg(self._middle_m(group), self.end_m)) is None:
            return None
        if abs(turn_deg := aim_deg - line.end.heading_deg) >= _LEAST_CURVE_DEG:
            line = line.curve(round(2 * turn_deg) / 2)
        if group.bundles == 1 and self.head.second_length_m:
            return line
        earliest_m = start.end.at_m + _PITCH_M + delay_m
        return line.up_to(max(line.end.at_m + SECTION_FROM_M, earliest_m))

    def simplify(self) -> None:
        """Where its neighbours allow, a track has one curve only, or parts from its twin sooner."""
        lines, tracks = self.fan.lines, self.fan.tracks
        for k in [*range(len(tracks)), *reversed(range(len(tracks)))]:
            start, y_m = self.starts[tracks[k]], self._middle_m(tracks[k])
            single = self._free(start, _FROG_M).onto(y_m, self.end_m)
            later = self._free(start, _PARTED_M).swung_onto(y_m, self.end_m)
            if later and not _turns_to_twin(later, start):
                later = None
            for line in filter(None, (single, later)):
                row = [line if t is tracks[k] else lines[t] for t in tracks[max(k - 1, 0) : k + 2]]
                if not any(_closing_m(*pair) for pair in pairwise(row)):
                    lines[tracks[k]] = line
                    break


def _turns_to_twin(line: Strand, start: Strand) -> bool:
    """Whether the first curve behind a turnout undoes that turnout's own turn."""
    headings = [each.heading_deg for each in line.stations[len(start.stations) - 2 :]]
    kink_deg, curve_deg, *_ = (b - a for a, b in pairwise(headings) if b != a)
    return kink_deg * curve_deg < 0


def _parted_m(left: Strand, right: Strand, spacing_m: float) -> float:
    """The last chainage at which two neighbours are nearer than this."""
    at_m, apart_m = gaps_m(left, right)
    return float(at_m[apart_m < spacing_m].max())


def _closing_m(left: Strand, right: Strand) -> float:
    """By how much two neighbours come too near again after they have parted."""
    _, apart_m = gaps_m(left, right)
    reached_m = np.minimum(np.maximum.accumulate(apart_m), LEAST_SPACING_M)
    return max(float((reached_m - apart_m).max()) - _SLACK_M, 0.0)
