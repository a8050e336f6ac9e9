"""Traced branches, with their turnouts and names, as a plan's data."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from math import degrees, radians
from typing import Any

from optprofile.files.plan_drawing.extras import Extras, only
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.fitting import MAPPED_M
from optprofile.files.plan_drawing.forks import Traced
from optprofile.files.plan_drawing.pieces import Piece, pieces, tidied
from optprofile.files.plan_drawing.segments import JOIN_M, Segment, along, turn_between
from optprofile.files.plan_drawing.stretches import Stretch
from optprofile.files.plan_drawing.toes import from_centre
from optprofile_models.errors import Message
from optprofile_models.hump.plan import SECTION_FROM_M, SECTION_TO_M, SHORTEST_TURN_M

SECTION_KEYS = ("section_from_m", "section_to_m")
POINT_KEYS = ("snow_from_m", "design_point_m")
# Our own drawings keep the points of turnouts whose other way they do not show.
TRAILING_KEY = "trailing_at"
# Branches that leave within this angle leave together.
_SAME_WAY = radians(0.1)
# From a turnout's toe to its centre. Assumed, for a 1/6 turnout.
_TOE_M = 7.0


@dataclass(eq=False)
class DrawnBranch:
    """`data` is its table in the plan. `sides` are the left and the right branch behind it."""

    legs: list[list[Segment]]
    extras: Extras
    parent: "DrawnBranch | None"
    shared_m: float = 0.0
    start_m: float = 0.0
    data: dict[str, Any] = field(default_factory=dict)
    sides: "list[DrawnBranch]" = field(default_factory=list)

    @property
    def segments(self) -> list[Segment]:
        return [each for leg in self.legs for each in leg]

    @property
    def end_m(self) -> float:
        return self.start_m + sum(each.length_m for each in self.segments)

    def points(self) -> list[complex]:
        return [self.segments[0].start, *(at for s in self.segments for at in s.points()[1:])]

    def along(self, run_m: float) -> complex:
        return along(self.segments, run_m)


def drawn_branches(
    root: Traced, names: Mapping[Stretch, str], sections: Extras, within_m: float, sheet: Sheet
) -> list[DrawnBranch]:
    """Each before those behind it, and left before right. `sections` hold for every turnout."""
    head = _drawn(root, None, within_m)
    found, tracks, toes = [], {}, []
    waiting = [(root, head, head.segments[0].heading)]
    while waiting:
        traced, branch, heading = waiting.pop()
        found.append(branch)
        branch.sides = [_drawn(each, branch, within_m) for each in traced.behind]
        if branch.sides and _move_to_centre(branch, within_m):
            toes.append(branch)
        branch.data["pieces"], heading = _pieces(branch, heading, within_m)
        branch.data |= only(branch.extras, *POINT_KEYS)
        if traced.track:
            tracks[branch] = names[traced.track]
            continue
        turns = _turns(branch.sides, heading)
        left_deg, right_deg = (round(degrees(turn), 6) + 0.0 for turn in turns)
        angles = {"left_deg": left_deg, "right_deg": right_deg}
        branch.data["turnout"] = angles | only(branch.extras, *SECTION_KEYS) | sections
        for each, side, turn in reversed([*zip(traced.behind, branch.sides, turns, strict=True)]):
            side.start_m = branch.end_m
            waiting.append((each, side, heading + turn))
    if toes:
        note = Message(
            "turnouts drawn from the toe have their centre where their tangents meet: {0}, "
            "the first here.",
            len(toes),
        )
        sheet.note(note, toes[0].segments[-1].end)
    forks = [branch for branch in found if branch.sides]
    if within_m >= MAPPED_M and not sections:
        _take_nodes_for_toes([branch for branch in forks if branch not in toes], sheet)
    for branch in forks:
        _fit_section(branch, sheet)
    _name(found, tracks)
    return found


def _drawn(traced: Traced, parent: DrawnBranch | None, within_m: float) -> DrawnBranch:
    legs = [tidied(leg, within_m) for whole in traced.legs for leg in _parted(whole)]
    return DrawnBranch(legs, traced.legs[-1][-1].extras, parent, traced.shared_m)


def _parted(leg: list[Segment]) -> list[list[Segment]]:
    legs = [leg[:1]]
    for each in leg[1:]:
        with suppress(ValueError):
            kept = map(complex, str(each.extras.get(TRAILING_KEY, "")).split())
            legs += [[]] if any(abs(at - each.start) <= JOIN_M for at in kept) else []
        legs[-1].append(each)
    return legs


def _move_to_centre(branch: DrawnBranch, within_m: float) -> bool:
    """Whether its turnout was drawn from the toe. Our own drawings have centres, and names."""
    last = branch.legs[-1][-1]
    moved = from_centre(last, [side.legs[0] for side in branch.sides])
    if not moved or "name" in branch.extras:
        return False
    stem, starts = moved
    is_straight = not last.curvature
    longer = last._replace(length_m=last.length_m + stem.length_m)
    branch.legs[-1][-1:] = [longer] if is_straight else [last, stem]
    for side, start in zip(branch.sides, starts, strict=True):
        count = next((k for k, each in enumerate(start) if each.curvature), len(start))
        # The tangent and the straight behind the turnout are one line, but for noise.
        side.legs[0] = tidied(start[:count], 2 * within_m) + start[count:]
    return True


def _pieces(branch: DrawnBranch, heading: float, within_m: float) -> tuple[list[Piece], float]:
    found, heading = pieces(branch.legs[0], heading, within_m)
    for leg in branch.legs[1:]:
        turn = turn_between(heading, leg[0].heading)
        own, heading = pieces(leg, heading + turn, within_m)
        found += [{"turn_deg": round(degrees(turn), 6) + 0.0, "trailing": True}, *own]
    return found, heading


def _turns(sides: list[DrawnBranch], heading: float) -> list[float]:
    firsts = [branch.segments[0] for branch in sides]
    turns = [turn_between(heading, first.heading) for first in firsts]
    return [turns[bool(firsts[0].curvature)]] * 2 if turns[0] - turns[1] < _SAME_WAY else turns


def _take_nodes_for_toes(forks: list[DrawnBranch], sheet: Sheet) -> None:
    """A map has too few points to show the tangents. But turnouts toe to toe betray its nodes."""
    for branch in forks:
        apart_m = sum(each.length_m for each in branch.legs[-1])
        if len(branch.legs) > 1 and JOIN_M < apart_m < _TOE_M:
            break
    else:
        return
    for each in forks:
        shifted = round(SECTION_FROM_M - _TOE_M, 3), round(SECTION_TO_M - _TOE_M, 3)
        each.data["turnout"] = dict(zip(SECTION_KEYS, shifted, strict=True)) | each.data["turnout"]
    note = Message(
        "two turnouts lie {0:.1f} m apart here, which their centres cannot. So the map is taken to "
        "mark each turnout at its toe, and the insulated sections lie {1:g} m further down.",
        apart_m,
        _TOE_M,
    )
    advice = Message("If that is wrong, give section_from_m under [plan].")
    sheet.assume("section_from_m", note, advice, branch.segments[-1].end)


def _fit_section(branch: DrawnBranch, sheet: Sheet) -> None:
    """An insulated section starts no earlier than the crest, or the end of the one before."""
    turnout, room_m = branch.data["turnout"], branch.end_m - branch.start_m
    if branch.parent:
        room_m += branch.parent.data["turnout"].get("section_to_m", SECTION_TO_M)
    from_m = turnout.get("section_from_m", SECTION_FROM_M)
    if isinstance(from_m, str) or from_m <= room_m + 1e-3:
        return
    turnout["section_from_m"] = round(room_m, 3)
    if turnout.get("section_to_m", SECTION_TO_M) > room_m - 2 * SHORTEST_TURN_M:
        turnout["section_to_m"] = round(room_m - 2 * SHORTEST_TURN_M, 3)
    note = Message(
        "this turnout is close to the crest or to the turnout before, so its insulated section "
        "starts {0:.2f} m before its centre, and not {1:g} m. If it starts later, give "
        "section_from_m under [plan].",
        room_m,
        from_m,
    )
    sheet.note(note, branch.segments[-1].end)


def _name(branches: list[DrawnBranch], tracks: dict[DrawnBranch, str]) -> None:
    """A branch with no name of its own is named by the tracks behind it."""
    names = {branch: tracks.get(branch, branch.extras.get("name")) for branch in branches}
    if len({name for name in names.values() if isinstance(name, str)}) < len(branches):
        spans = {track: (name, name) for track, name in tracks.items()}
        for branch in (branch for branch in reversed(branches) if branch.sides):
            spans[branch] = spans[branch.sides[0]][0], spans[branch.sides[1]][1]
        names = {b: " to ".join(span) if b.sides else span[0] for b, span in spans.items()}
    for branch in branches:
        branch.data = {"name": names[branch]} | branch.data
        if branch.sides:
            left, right = (names[side] for side in branch.sides)
            branch.data["turnout"] = {"left": left, "right": right} | branch.data["turnout"]
