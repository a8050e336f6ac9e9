"""Where a branch runs into another, through a trailing turnout."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import hypot
from typing import Any

from optprofile_models.errors import CaseError, Fault, Message
from optprofile_models.hump.field_faults import shown
from optprofile_models.hump.tree.branches import Piece, Plan
from optprofile_models.hump.tree.geometry import LaidBranch, Station, laid_branches

# A branch may end this far from the one that it joins. It is less than the gauge.
JOIN_GAP_M = 1.0
# A bend this near a trailing turnout is that turnout's own turn.
_SAME_BEND_M = 0.5
_SHARPEST_DEG = 45.0
_SLACK_M = 1e-6


@dataclass(frozen=True)
class Junction:
    """A trailing turnout's centre on the joined branch, and the turn of a car that comes in."""

    joined: str
    centre: Station
    turn_deg: float


@dataclass(frozen=True)
class Network:
    """Each branch of a plan once, as it is built. `junctions` are by the branch that comes in.

    A branch has the chainages of the lead that reaches it through facing turnouts alone.
    """

    branches: Mapping[str, LaidBranch]
    junctions: Mapping[str, Junction]

    def pieces_from(self, name: str, from_m: float | None = None) -> list[Piece]:
        """A branch's pieces with its trailing turnouts: all, or those behind one of them."""
        centres_m = {each.centre.at_m for each in self.junctions.values() if each.joined == name}
        placed = list(_with_turnouts(self.branches[name], sorted(centres_m)))
        if from_m is None:
            return [piece for _at_m, piece in placed]
        return [p for at_m, p in placed if at_m + p.length_m > from_m + _SLACK_M]


@lru_cache(maxsize=32)
def network(plan: Plan) -> Network:
    """Raises `CaseError`."""
    laid = laid_branches(plan)
    junctions, faults = {}, []
    for name, each in laid.items():
        if joined := each.branch.joins:
            junctions[name] = found = _junction(each.stations[-1], laid[joined])
            if problem := _misfit(each.stations[-1], found):
                faults.append(Fault(f"{each.field}.joins", problem, shown(joined)))
    if faults:
        raise CaseError(faults)
    return Network(laid, junctions)


def nearest_m(branch: LaidBranch, places: list[Station]) -> list[float]:
    """The chainage of the branch's point that lies nearest to each place."""
    import numpy as np
    import shapely

    points = np.array(branch.points())
    along_m = np.append(0.0, np.hypot(*np.diff(points[:, 1:3], axis=0).T).cumsum())
    found: Any = shapely.line_locate_point(
        shapely.LineString(points[:, 1:3]), shapely.points(np.array(places)[:, 1:3])
    )
    return [float(at_m) for at_m in np.interp(found, along_m, points[:, 0])]


def apart_m(one: Station, other: Station) -> float:
    return hypot(one.x_m - other.x_m, one.y_m - other.y_m)


def cut(piece: Piece, length_m: float) -> Piece:
    """As much of a straight or an arc."""
    data = {"length_m": length_m, "turn_deg": piece.turn_deg * length_m / piece.length_m}
    kept = {key: value for key, value in piece.to_data().items() if key.startswith("radius")}
    return Piece.from_data(data | kept)


def _junction(end: Station, joined: LaidBranch) -> Junction:
    (at_m,) = nearest_m(joined, [end])
    # Where a bend gives two stations at one chainage, the later has the heading behind it.
    corner = min(reversed(joined.stations), key=lambda each: abs(each.at_m - at_m))
    has_bend = sum(each.at_m == corner.at_m for each in joined.stations) > 1
    is_at_corner = abs(corner.at_m - at_m) <= (_SAME_BEND_M if has_bend else 0.01)
    centre = corner if is_at_corner else joined.station(at_m)
    turn_deg = (centre.heading_deg - end.heading_deg + 180) % 360 - 180
    return Junction(joined.name, centre, round(turn_deg, 6) + 0.0)


def _misfit(end: Station, junction: Junction) -> str | None:
    if (gap_m := apart_m(end, junction.centre)) > JOIN_GAP_M:
        return Message(
            "this branch ends at x = {0:z.2f}, y = {1:z.2f} m, which is {2:.2f} m from that one. "
            "Change its pieces, so that it ends within {3:g} m of x = {4:z.2f}, y = {5:z.2f} m.",
            *(end.x_m, end.y_m, gap_m, JOIN_GAP_M, junction.centre.x_m, junction.centre.y_m),
        )
    if abs(junction.turn_deg) > _SHARPEST_DEG:
        return Message(
            "this branch meets that one at {0:.0f}°; the limit is {1:g}°",
            abs(junction.turn_deg),
            _SHARPEST_DEG,
        )
    return None


def _with_turnouts(branch: LaidBranch, centres_m: list[float]) -> Iterator[tuple[float, Piece]]:
    """Each piece with its start. A car that stays on the branch runs through them too."""
    waiting = list(centres_m)
    for start, piece in branch.pieces():
        at_m, end_m = start.at_m, start.at_m + piece.length_m
        if not piece.length_m and waiting and waiting[0] <= at_m + _SLACK_M:
            yield waiting.pop(0), trailing_turnout(piece.turn_deg)
            continue
        while waiting and waiting[0] < end_m - _SLACK_M:
            if waiting[0] > at_m + _SLACK_M:
                yield at_m, cut(piece, waiting[0] - at_m)
            at_m = waiting.pop(0)
            yield at_m, trailing_turnout(0.0)
        yield at_m, piece if at_m == start.at_m else cut(piece, end_m - at_m)
    yield from ((at_m, trailing_turnout(0.0)) for at_m in waiting)


def trailing_turnout(turn_deg: float) -> Piece:
    return Piece.from_data({"turn_deg": turn_deg, "trailing": True})
