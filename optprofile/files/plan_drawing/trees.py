"""The leads of a drawing as one plan: a checked tree for each, with its retarders."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import degrees
from typing import Any

from optprofile.files.places import nearest_place
from optprofile.files.plan_drawing.branches import (
    POINT_KEYS,
    SECTION_KEYS,
    DrawnBranch,
    drawn_branches,
)
from optprofile.files.plan_drawing.extras import Extras, only
from optprofile.files.plan_drawing.faults import DrawingError, Mark, Sheet
from optprofile.files.plan_drawing.fitting import MAPPED_M, tolerance_m
from optprofile.files.plan_drawing.forks import Traced, track_names, tree, without
from optprofile.files.plan_drawing.outlines import Outline
from optprofile.files.plan_drawing.parks import complete_parks
from optprofile.files.plan_drawing.segments import JOIN_M, points_of
from optprofile.files.plan_drawing.stretches import Stretch
from optprofile.files.plan_drawing.tracing import Lead
from optprofile_models.errors import CaseError, Message
from optprofile_models.hump.tree.branches import Plan
from optprofile_models.hump.tree.clearances import Clash, lay_out
from optprofile_models.hump.tree.merging import merged_plan

Data = dict[str, Any]
# Writes the positions of one lead's retarders into the data of its branches.
Equip = Callable[[Sequence[DrawnBranch], Sequence[Outline]], None]


def plan_data(
    leads: Sequence[Lead],
    given: Extras,
    equip: Equip,
    sheet: Sheet,
) -> tuple[Data, dict[str, complex]]:
    """With the point of the drawing for each of the first lead's keys. Raises `DrawingError`."""
    names = track_names(leads, sheet)
    sheet.sorting_tracks = {name: points_of(track.line) for track, name in names.items()}
    names = without(names, given.get("leave_out", ""), sheet)
    if number := given.get("crest"):
        if number > len(leads):
            problem = Message("there is no crest {0}: the hump has {1}.", number, len(leads))
            raise sheet.refusal(problem)
        sheet.note(Message("only crest {0} is read.", number), leads[number - 1].first.first)
        leads = [leads[number - 1]]
    throat = dict.fromkeys(each for lead in leads for each in lead.stretches())
    within_m = tolerance_m(each.segments for each in throat)
    is_map = within_m >= MAPPED_M
    trees, drawn = [], []
    for lead in (lead for lead in leads if lead.tracks.keys() & names.keys()):
        branches, within_m = _laid_flat(tree(lead, names, sheet), names, given, within_m, sheet)
        paths = (path for track, path in lead.tracks.items() if track in names)
        used = dict.fromkeys(each for path in paths for each in path)
        try:
            equip(branches, [retarder for each in used for retarder in each.retarders])
        except DrawingError as error:
            sheet.faults += error.marks
        if not sheet.faults:
            complete_parks(branches, is_map, sheet)
        trees.append(_tree_data(branches, given))
        drawn.append(branches)
    if within_m > JOIN_M:
        note = Message(
            "the lines are surveyed or mapped. Straights and arcs are fitted to within {0:.2f} m "
            "of their points.",
            within_m,
        )
        sheet.note(note)
    if not trees:
        sheet.fault(Message("all {0} tracks are left out.", len(leads[0].tracks)))
    sheet.refuse(sheet.faults)
    if any(only(branch.data, *POINT_KEYS) for branches in drawn for branch in branches):
        note = Message("it keeps the design points or the snow of the case that it was drawn from.")
        sheet.note(note)
    try:
        return merged_plan(trees), _points(drawn[0])
    except CaseError as error:
        raise DrawingError(sheet, [Mark(str(fault)) for fault in error.faults]) from None


def _laid_flat(
    root: Traced, names: Mapping[Stretch, str], given: Extras, within_m: float, sheet: Sheet
) -> tuple[list[DrawnBranch], float]:
    """Fitted more closely, and to within what, if branches that barely part would else cross."""
    while True:
        trial = replace(sheet, notes=[], assumed=[])
        branches = drawn_branches(root, names, only(given, *SECTION_KEYS), within_m, trial)
        faults = list(_tree_faults(_tree_data(branches, given), branches))
        if not faults or within_m / 2 <= JOIN_M:
            sheet.notes += trial.notes
            sheet.assumed += trial.assumed
            sheet.faults += faults
            return branches, within_m
        within_m /= 2


def _tree_data(branches: Sequence[DrawnBranch], given: Extras) -> Data:
    start = branches[0].segments[0]
    return only(given, "fouling_spacing_m") | {
        "crest_x_m": round(start.start.real, 4) + 0.0,
        "crest_y_m": round(start.start.imag, 4) + 0.0,
        "heading_deg": round((degrees(start.heading) + 180) % 360 - 180, 6) + 0.0,
        "branches": [branch.data for branch in branches],
    }


def _points(branches: Sequence[DrawnBranch]) -> dict[str, complex]:
    points = {}
    for k, branch in enumerate(branches, start=1):
        points[f"branches[{k}]"] = branch.segments[-1].end
        run_m = 0.0
        for n, piece in enumerate(branch.data["pieces"], start=1):
            points[f"branches[{k}].pieces[{n}]"] = branch.along(run_m)
            run_m += piece.get(
                "length_m", piece.get("radius_m", 0) * abs(piece.get("turn_deg", 0)) / degrees(1)
            )
        for n, brake in enumerate(branch.data.get("brakes", ()), start=1):
            points[f"branches[{k}].brakes[{n}]"] = branch.along(brake["start_m"] - branch.start_m)
    return points


def _tree_faults(data: Data, branches: Sequence[DrawnBranch]) -> Iterator[Mark]:
    """What any plan is refused for, such as tracks that cross, at its place in the drawing."""
    try:
        lay_out(Plan.from_data(data))
    except CaseError as error:
        points = _points(branches)
        for fault in error.faults:
            if isinstance(fault, Clash):
                yield Mark(fault.what + ".", complex(fault.x_m, fault.y_m))
            else:
                yield Mark(str(fault), nearest_place(fault.field, points))
