"""Brake positions on a plan from a map, which marks each by a point and gives no types."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

import shapely

from optprofile.files.plan_drawing.branches import DrawnBranch
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.maps import how_to_place
from optprofile.files.plan_drawing.outlines import Outline
from optprofile.files.plan_drawing.segments import line_strings, spot
from optprofile.files.plan_drawing.settings import MapPosition
from optprofile_models.errors import Message
from optprofile_models.hump.retarders import RetarderSpec, resolve_type

_ASSUMED = {"first": ("KZ-5", 2), "second": ("KZ-5", 2), "park": ("RNZ-2", 3)}
# Points this near each other on a branch are of one position.
_ONE_POSITION_M = 25.0
_SLACK_M = 0.1


class MapBrakes:
    """Equips the tree of each lead in turn."""

    def __init__(
        self, given: Sequence[MapPosition], own_types: Mapping[str, RetarderSpec], sheet: Sheet
    ) -> None:
        self._given: dict[str, MapPosition] = {each.position: each for each in given}
        self._own_types, self._sheet = own_types, sheet
        self._counts: dict[str, set[int]] = {}

    def add(self, branches: Sequence[DrawnBranch], marks: Sequence[Outline]) -> None:
        """Write each branch's positions into its data."""
        middles_m = _middles_m(branches, marks)
        passed: dict[DrawnBranch | None, set[str]] = {None: set()}
        for branch in branches:
            passed[branch] = before = set(passed[branch.parent])
            for middle_m, placed in self._places(branch, middles_m[branch]):
                if position := placed or _next_position(branch, before):
                    before.add(position)
                    brake = self._brake(branch, position, middle_m, may_move=not placed)
                    branch.data.setdefault("brakes", []).append(brake)
                    continue
                note = Message(
                    "this retarder is passed over: a route has at most two positions on the "
                    "descent, and one in the park."
                )
                self._sheet.note(note, branch.along(middle_m - branch.start_m))
        tracks = (branch for branch in branches if not branch.sides)
        if unbraked := [track.data["name"] for track in tracks if passed[track] <= {"park"}]:
            problem = Message(
                "the map has no retarder on the descent to these tracks: {0}. {1}",
                ", ".join(unbraked),
                how_to_place(),
            )
            self._sheet.fault(problem)

    def conclude(self) -> dict[str, str]:
        """Tell what was assumed and what was not used. Returns the former, by position."""
        assumed = {
            position: f"{'/'.join(map(str, sorted(self._counts[position])))} × {retarder}"
            for position, (retarder, _count) in _ASSUMED.items()
            if position in self._counts and position not in self._given
        }
        if example := next(iter(assumed), None):
            note = Message(
                "a map gives no types or counts of retarders, so these are assumed: {0}. "
                "Give the true ones in the case, under [plan]: {1}",
                ", ".join(f"{position} = {text}" for position, text in assumed.items()),
                f'positions = [{{ position = "{example}", retarder = "…", count = … }}]',
            )
            self._sheet.note(note)
        if "park" not in (*self._counts, *self._given):
            note = Message(
                "the map has no park retarders, so the tracks are taken to be worked with skates. "
                "If they have retarders, add them to the case's plan.positions: {0}",
                '{ position = "park", retarder = "RNZ-2", count = 3, start_m = … }',
            )
            self._sheet.note(note)
        for position in (each for each in self._given if each not in self._counts):
            note = Message(
                "the case's position {0!r} is nowhere on the map. If the hump has it, place it by "
                "start_m in plan.positions.",
                position,
            )
            self._sheet.note(note)
        return assumed

    def _length_m(self, retarder: str) -> float:
        kind = resolve_type(retarder, self._own_types)
        assert kind
        return kind.length_m

    def _places(self, branch: DrawnBranch, mapped_m: list[float]) -> list[tuple[float, str]]:
        """Downhill, each middle. Only the case's, which stand where the map has none, are named."""
        found = [(middle_m, "") for middle_m in mapped_m]
        for position, own in self._given.items():
            if own.start_m is None:
                continue
            half_m = own.count * self._length_m(own.retarder) / 2
            middle_m = own.start_m + half_m
            if position == "park":
                is_lacking = not branch.sides and not mapped_m
            else:
                is_mapped = any(abs(m - middle_m) < half_m + _ONE_POSITION_M for m in mapped_m)
                is_here = bool(branch.sides) and branch.start_m <= own.start_m < branch.end_m
                is_lacking = is_here and not is_mapped
            found += [(middle_m, position)] * is_lacking
        return sorted(found)

    def _brake(
        self, branch: DrawnBranch, position: str, middle_m: float, may_move: bool
    ) -> dict[str, Any]:
        """Between the centres of the turnouts at the ends of its branch."""
        own = self._given.get(position)
        retarder, count = (own.retarder, own.count) if own else _ASSUMED[position]
        from_m, to_m, one_m = branch.start_m, branch.end_m, self._length_m(retarder)
        if not own:
            count = max(min(count, int((to_m - from_m) / one_m)), 1)
        length_m, at = count * one_m, branch.along(max(middle_m - from_m, 0.0))
        wanted_m = middle_m - length_m / 2
        start_m = max(min(wanted_m, to_m - length_m - 1e-3), from_m) if may_move else wanted_m
        if start_m < from_m - 1e-3 or start_m + length_m > to_m + 1e-3:
            problem = Message(
                "{0} × {1} from {2:.1f} m do not fit on this branch, which runs from {3:.1f} "
                "to {4:.1f} m. Change position {5!r} in the case's plan.positions.",
                *(count, retarder, start_m, from_m, to_m, position),
            )
            self._sheet.fault(problem, at)
        elif (moved_m := abs(start_m - wanted_m)) > _SLACK_M:
            note = Message("this position is moved by {0:.1f} m, to fit on its branch.", moved_m)
            self._sheet.note(note, at)
        self._counts.setdefault(position, set()).add(count)
        start_m = round(start_m, 3)
        return {"position": position, "start_m": start_m, "retarder": retarder, "count": count}


def _next_position(branch: DrawnBranch, before: set[str]) -> str | None:
    if not branch.sides:
        return None if "park" in before else "park"
    return None if "second" in before else "second" if before else "first"


def _middles_m(
    branches: Sequence[DrawnBranch], marks: Sequence[Outline]
) -> dict[DrawnBranch, list[float]]:
    lines = line_strings(branch.points() for branch in branches)
    tree = shapely.STRtree(lines)
    marked_m: dict[DrawnBranch, list[float]] = {branch: [] for branch in branches}
    for point in (spot(mark.middle) for mark in marks):
        k = int(tree.nearest(point))
        marked_m[branches[k]].append(branches[k].start_m + lines[k].project(point))
    return {branch: [*map(fmean, _rows(sorted(own)))] for branch, own in marked_m.items()}


def _rows(marked_m: list[float]) -> Iterator[list[float]]:
    row: list[float] = []
    for at_m in marked_m:
        if row and at_m - row[-1] > _ONE_POSITION_M:
            yield row
            row = []
        row.append(at_m)
    if row:
        yield row
