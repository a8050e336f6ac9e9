"""The ways from a crest as a tree of turnouts, and their tracks by name from left to right."""

import re
from cmath import phase, rect
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import shapely

from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.segments import Segment, along, spot, straight, turn_between
from optprofile.files.plan_drawing.stretches import Stretch
from optprofile.files.plan_drawing.tracing import SHORTEST_WAY_M, Lead
from optprofile_models.errors import Message
from optprofile_models.hump.tree.branches import MAX_TRACKS

# Left and right are told this far behind a turnout.
_PARTED_M = 20.0
# Tracks start to close in about this far before the turnout that joins them.
_CLOSING_M = 60.0
_BETWEEN_BLADES_M = 0.01


@dataclass(eq=False)
class Traced:
    """A branch. Its `legs` meet at turnouts that give a car no choice.

    The left and the right branch lie `behind` it, unless it is the sorting track `track`.
    Tracks that are left out share its first `shared_m`.
    """

    legs: list[list[Segment]]
    behind: "list[Traced]" = field(default_factory=list)
    track: Stretch | None = None
    shared_m: float = 0.0

    def all(self) -> Iterator["Traced"]:
        """Each before those behind it, and left before right."""
        waiting = [self]
        while waiting:
            yield (each := waiting.pop())
            waiting += reversed(each.behind)


def tree(lead: Lead, tracks: Collection[Stretch], sheet: Sheet) -> Traced:
    """The branch from the crest, with the ways to these tracks behind it."""
    onward: dict[Stretch, dict[Stretch, None]] = {}
    for path in (path for track, path in lead.tracks.items() if track in tracks):
        for own, after in pairwise(path):
            onward.setdefault(own, {})[after] = None
    ends = [track.end for track in lead.tracks]
    left_out = {each for track, path in lead.tracks.items() if track not in tracks for each in path}
    root = Traced([[]])
    waiting = [(root, lead.first)]
    while waiting:
        branch, own = waiting.pop()
        ahead = _from_the_left(own, list(onward.get(own, ())))
        is_far = not ahead and (own in lead.in_far_throat or ends.count(own.end) > 1)
        branch.legs[-1] += own.segments
        branch.shared_m += own.length_m * (own in left_out)
        if is_far:
            _cut_back(branch, own)
        if not ahead:
            branch.track = own
        elif len(ahead) == 1:
            others = {*own.onward, *ahead[0].before} - {own, ahead[0]}
            if any(each.length_m >= SHORTEST_WAY_M for each in others):
                branch.legs.append([])
            waiting.append((branch, ahead[0]))
        else:
            waiting += _forked(branch, own, ahead, sheet)
    return root


def _from_the_left(own: Stretch, ahead: list[Stretch]) -> list[Stretch]:
    sight_m = min([_PARTED_M, *(each.length_m for each in ahead)])

    def turn(each: Stretch) -> float:
        return turn_between(own.end_heading, phase(along(each.segments, sight_m) - each.first))

    return sorted(ahead, key=turn, reverse=True)


def _forked(
    branch: Traced, own: Stretch, ahead: list[Stretch], sheet: Sheet
) -> list[tuple[Traced, Stretch]]:
    if len(ahead) > 2:
        note = Message(
            "the track divides into {0} here. It is read as turnouts close behind one another.",
            len(ahead),
        )
        sheet.note(note, own.last)
    sides = [Traced([[]]) for _each in ahead]
    for k, side in enumerate(sides[:-2]):
        link = straight(own.last, own.last + rect(_BETWEEN_BLADES_M, ahead[k + 1].heading))
        branch.behind = [side, Traced([[link]])]
        branch = branch.behind[1]
    branch.behind = sides[-2:]
    return list(zip(sides, ahead, strict=True))


def _cut_back(branch: Traced, last: Stretch) -> None:
    """A track ends before the far throat, but behind its retarders."""
    hulls = (shapely.get_coordinates(each.hull).tolist() for each in last.retarders)
    used_m = [last.line.project(spot(complex(*at))) for hull in hulls for at in hull]
    length_m = sum(each.length_m for leg in branch.legs for each in leg)
    cut_m = min([_CLOSING_M, length_m / 3, *(last.length_m - at_m - 1 for at_m in used_m)])
    while cut_m > 0:
        each = branch.legs[-1].pop()
        if each.length_m > cut_m:
            branch.legs[-1].append(each.part(0.0, each.length_m - cut_m))
        elif not branch.legs[-1]:
            branch.legs.pop()
        cut_m -= each.length_m


def track_names(leads: Sequence[Lead], sheet: Sheet) -> dict[Stretch, str]:
    """Numbers from the left over all leads, unless each track has a name. Raises `DrawingError`."""
    if (count := len({track for lead in leads for track in lead.tracks})) > MAX_TRACKS:
        raise sheet.refusal(Message("there are {0} tracks; the limit is {1}.", count, MAX_TRACKS))
    order: list[Stretch] = []
    for lead in leads:
        place = len(order)
        for each in reversed(list(tree(lead, lead.tracks, sheet).all())):
            if each.track in order:
                place = order.index(each.track)
            elif each.track:
                order.insert(place, each.track)
    names = {track: track.segments[-1].extras.get("name") for track in order}
    if len({name for name in names.values() if isinstance(name, str)}) == len(order):
        return {track: str(name) for track, name in names.items()}
    return {track: str(number) for number, track in enumerate(order, start=1)}


def without(names: dict[Stretch, str], listed: str | int, sheet: Sheet) -> dict[Stretch, str]:
    """The other tracks keep their numbers. `listed` is like "1, 30-32". Raises `DrawingError`."""
    known, gone = list(names.values()), set[str]()
    for part in filter(None, map(str.strip, re.split(r"[,;]", str(listed)))):
        ends = [part] if part in known else re.split(r"\s*[-–]\s*", part, maxsplit=1)
        if unknown := [name for name in ends if name not in known]:
            problem = Message(
                "there is no track {0!r} to leave out. The tracks are {1} to {2}; list them like "
                "1, 3-5.",
                unknown[0] or part,
                known[0],
                known[-1],
            )
            raise sheet.refusal(problem)
        places = [known.index(name) for name in ends]
        gone.update(known[min(places) : max(places) + 1])
    if len(gone) == len(known):
        raise sheet.refusal(Message("all {0} tracks are left out.", len(known)))
    if gone:
        shown = ", ".join(name for name in known if name in gone)
        sheet.note(Message("these tracks are left out: {0}. The others keep their numbers.", shown))
    return {track: name for track, name in names.items() if name not in gone}
