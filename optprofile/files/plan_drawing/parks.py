"""Sorting tracks that are drawn with no park position, though others have one."""

from collections.abc import Sequence
from typing import Any

from optprofile.files.plan_drawing.branches import DrawnBranch
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.segments import line_strings, spot
from optprofile_models.errors import Message

# A map that lacks a larger share of them is taken to show a yard that is partly worked with skates.
_OVERLOOKED_SHARE = 0.2
_ROOM_M = 30.0


def complete_parks(branches: Sequence[DrawnBranch], is_map: bool, sheet: Sheet) -> None:
    """A mapper may overlook a retarder, but a designer's drawing is believed. Both are told."""
    tracks = [branch for branch in branches if not branch.sides]
    braked = [track for track in tracks if _parks(track)]
    bare = [track for track in tracks if track not in braked]
    if is_map and len(bare) <= _OVERLOOKED_SHARE * len(tracks):
        bare = [track for track in bare if not _take_from_neighbour(track, braked, sheet)]
    if braked and bare:
        note = Message(
            "unlike the others, these tracks have no park retarder: {0}. They are taken to be "
            "worked with skates. If that is wrong, draw the retarders, or leave the tracks out.",
            ", ".join(track.data["name"] for track in bare),
        )
        sheet.note(note)


def _parks(track: DrawnBranch) -> list[dict[str, Any]]:
    return [brake for brake in track.data.get("brakes", ()) if brake["position"] == "park"]


def _take_from_neighbour(track: DrawnBranch, braked: Sequence[DrawnBranch], sheet: Sheet) -> bool:
    """Abreast of the nearest position in its own bundle, if it has room there."""
    (line,) = line_strings([track.points()])
    starts = {each: spot(each.along(_parks(each)[0]["start_m"] - each.start_m)) for each in braked}
    nearest = min(
        braked, key=lambda e: (_bundle(e) is not _bundle(track), line.distance(starts[e]))
    )
    run_m, like = line.project(starts[nearest]), _parks(nearest)[0]
    if "brakes" in track.data or not 0 < run_m < line.length - _ROOM_M:
        return False
    track.data["brakes"] = [like | {"start_m": round(track.start_m + run_m, 3)}]
    note = Message(
        "the map shows no park retarder on track {0}. It is assumed to have {1} × {2}, abreast of "
        "those of track {3}.",
        track.data["name"],
        like["count"],
        like["retarder"],
        nearest.data["name"],
    )
    advice = Message(
        "If that is wrong, draw what it has, or give --leave-out {0}.", track.data["name"]
    )
    sheet.assume("brakes", note, advice)
    return True


def _bundle(track: DrawnBranch) -> DrawnBranch | None:
    """The branch with its last descent position."""
    branch = track.parent
    while branch and "brakes" not in branch.data:
        branch = branch.parent
    return branch
