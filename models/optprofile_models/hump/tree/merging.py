"""One plan of several leads, from the ordinary tree that each crest reaches."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from optprofile_models.errors import CaseError, Fault, Message
from optprofile_models.hump.tree.branches import CREST_KEYS, Plan
from optprofile_models.hump.tree.geometry import LaidBranch, laid_branches, tracks_behind
from optprofile_models.hump.tree.junctions import JOIN_GAP_M, apart_m, cut, nearest_m
from optprofile_models.hump.tree.leads import LeadTree, lead_trees

Data = dict[str, Any]
_STEP_M = 0.5
# Two lines that close in more slowly than this have met.
_MET_SLOPE = 0.005
_SHORTEST_M = 0.01
# Two fits may put one trailing turnout this far apart along the track.
_SAME_TURNOUT_M = 4.0


class _Meeting(NamedTuple):
    """At `at_m` of its own chainage, a branch runs into the plan's branch `joined`."""

    at_m: float
    joined: str


def merged_plan(trees: Sequence[Data]) -> Data:
    """Each tree is a plan's data, and a sorting track has the same name in all. Raises `CaseError`.

    The first tree is kept whole. A later one keeps what comes before it runs into an earlier one.
    """
    if len(trees) == 1:
        return trees[0]
    merged = {key: value for key, value in trees[0].items() if key not in CREST_KEYS}
    if spacings_m := [t["fouling_spacing_m"] for t in trees if "fouling_spacing_m" in t]:
        merged["fouling_spacing_m"] = min(spacings_m)
    merged |= {"leads": [], "branches": []}
    for number, tree in enumerate(trees, start=1):
        earlier = lead_trees(Plan.from_data(merged)) if number > 1 else ()
        taken = {branch["name"] for branch in merged["branches"]}
        root, own = _new_branches(tree, number, earlier, taken)
        merged["leads"].append({"branch": root} | {k: tree[k] for k in CREST_KEYS if k in tree})
        merged["branches"] += own
    return merged


def _new_branches(
    tree: Data, number: int, earlier: Sequence[LeadTree], taken: set[str]
) -> tuple[str, list[Data]]:
    """The name of the branch at the crest, and the branches that no earlier lead has."""
    laid, ways = laid_branches(Plan.from_data(tree)), list(_ways(earlier))
    behind, meetings = tracks_behind(laid), dict[str, _Meeting | None]()
    for name, each in laid.items():
        if each.parent and (each.parent.name not in meetings or meetings[each.parent.name]):
            continue
        alike = ((lead, b) for tracks, lead, b in ways if tracks == set(behind[name]))
        meetings[name] = min(filter(None, (_meeting(each, *way) for way in alike)), default=None)
        if name in taken and each.branch.turnout is None and not meetings[name]:
            problem = Message("track {0!r} lies elsewhere from lead {1}", name, number)
            raise CaseError([Fault("plan", problem)])
    names = {
        name: Message("{0} from crest {1}", name, number) if meeting or name in taken else name
        for name, meeting in meetings.items()
    }
    found = []
    for branch in (each for each in tree["branches"] if each["name"] in meetings):
        if meeting := meetings[branch["name"]]:
            data = _up_to(branch, laid[branch["name"]], meeting)
        elif turnout := branch.get("turnout"):
            data = branch | {"turnout": turnout | {s: names[turnout[s]] for s in ("left", "right")}}
        else:
            data = branch
        found.append(data | {"name": names[branch["name"]]})
    return names[next(iter(laid))], found


def _ways(earlier: Sequence[LeadTree]) -> Iterator[tuple[set[str], LeadTree, LaidBranch]]:
    """Each branch of each earlier lead: the tracks behind it, the lead's tree, and the branch."""
    for tree in earlier:
        laid = laid_branches(tree.plan)
        for name, tracks in tracks_behind(laid).items():
            yield {tree.parts[track][-1].name for track in tracks}, tree, laid[name]


def _meeting(own: LaidBranch, tree: LeadTree, other: LaidBranch) -> _Meeting | None:
    """Where two branches to the same tracks become one, if they end as one."""
    corners_m = nearest_m(own, list(other.stations))
    samples_m = sorted({*(each.at_m for each in own.points(_STEP_M)), *corners_m})
    places = [own.station(at_m) for at_m in samples_m if at_m >= own.start_m + _SHORTEST_M]
    rows = [
        (place.at_m, at_m, apart_m(place, other.station(at_m)))
        for place, at_m in zip(places, nearest_m(other, places), strict=True)
        # Either may be drawn a little longer than the other.
        if place.at_m <= max(corners_m[-1], places[0].at_m)
    ]
    if rows[-1][2] > JOIN_GAP_M and own.branch.turnout:
        return None
    # A sorting track may be fitted otherwise far down, so its first near point counts.
    is_far = [gap_m > JOIN_GAP_M for *_chainages, gap_m in rows]
    if all(is_far):
        return None
    k = is_far.index(False)
    if own.branch.turnout and any(is_far):
        k = len(rows) - is_far[::-1].index(True)
    while k + 1 < len(rows):
        (at_m, _, gap_m), (next_m, _, next_gap_m) = rows[k : k + 2]
        if next_m - at_m > _SHORTEST_M and gap_m - next_gap_m < _MET_SLOPE * (next_m - at_m):
            break
        k += 1
    marks_m = {at_m for at_m, p in zip(corners_m, other.branch.pieces, strict=False) if p.trailing}
    marked = (row for row in rows if any(abs(row[0] - at_m) < 1e-6 for at_m in marks_m))
    same = (r for r in marked if r[2] <= JOIN_GAP_M and abs(r[0] - rows[k][0]) <= _SAME_TURNOUT_M)
    at_m, other_m, _gap_m = next(same, rows[k])
    first, *later = tree.parts[other.name]
    reached = [part for part in later if part.from_m + part.shift_m <= other_m + JOIN_GAP_M]
    return _Meeting(at_m, [first, *reached][-1].name)


def _up_to(branch: Data, laid: LaidBranch, meeting: _Meeting) -> Data:
    pieces = []
    for data, (start, piece) in zip(branch["pieces"], laid.pieces(), strict=True):
        room_m = meeting.at_m - start.at_m
        if piece.length_m and piece.length_m <= room_m + _SHORTEST_M / 2:
            pieces.append(data)
        elif piece.length_m and room_m >= _SHORTEST_M / 2:
            pieces.append(cut(piece, round(room_m, 4)).to_data())
        # A bend at the very end is the trailing turnout's own turn.
        elif not piece.length_m and room_m > (
            _SAME_TURNOUT_M if piece.trailing else JOIN_GAP_M / 2
        ):
            pieces.append(data)
    brakes = [
        each for each in branch.get("brakes", ()) if each["start_m"] < meeting.at_m - JOIN_GAP_M
    ]
    own = {"name": branch["name"], "pieces": pieces} | ({"brakes": brakes} if brakes else {})
    return own | {"joins": meeting.joined}
