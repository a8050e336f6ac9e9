"""`plan.dxf`: the throat in its own coordinates, with a table of them. `--plan` reads it back."""

from cmath import rect
from collections.abc import Mapping, Sequence
from io import StringIO
from itertools import accumulate
from math import radians, tan
from typing import Any

import numpy as np
from ezdxf import units
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from optprofile.base import words
from optprofile.base.language import N_, _, number
from optprofile.files.plan_drawing.branches import POINT_KEYS, SECTION_KEYS, TRAILING_KEY
from optprofile.files.plan_drawing.extras import APPLICATION, attach, only
from optprofile.output.drawing.pen import TEXT_STYLE, cad_text, length_mm
from optprofile.output.plan_shapes import point_of, power_colours, retarder_corners
from optprofile_models.hump.case import Case
from optprofile_models.hump.tree.geometry import LaidBranch, Station
from optprofile_models.hump.tree.junctions import network
from optprofile_models.hump.tree.leads import lead_trees
from optprofile_models.hump.tree.points import PlanPoint, plan_points
from optprofile_models.hump.tree.throat import built_branches, hump_positions, lead_count

# The reader knows the first three by their names, and must pass over the others.
_LAYERS = {
    "TRACKS": (7, 35, N_("centre lines")),
    "CREST": (1, 35, N_("crest")),
    "RETARDERS": (94, 25, N_("Retarders")),
    "POINTS": (5, 18, N_("the points of the table")),
    "LABELS": (7, 18, N_("Notes")),
    "COORDINATES": (7, 18, N_("Coordinates")),
}
_KINDS = {
    "crest": N_("crest"),
    "turnout": N_("centre of a turnout"),
    "curve_start": N_("start of a curve"),
    "curve_end": N_("end of a curve"),
    "bend": N_("bend"),
    "position_start": N_("start of a brake position"),
    "position_end": N_("end of a brake position"),
    "fouling_point": N_("fouling point"),
    "design_point": N_("design point"),
    "track_end": N_("end of the track"),
}
# Heights of text in metres, which at 1:1000 are millimetres of paper.
_TITLE_M, _TEXT_M, _SMALL_M = 4.0, 2.0, 1.0
_ROW_M, _PAD_M, _GAP_M = 4.0, 1.5, 15.0
_FEWEST_ROWS, _MOST_PARTS = 30, 4


def plan_dxf(case: Case, park_power_m: Mapping[str, float]) -> bytes:
    """For a case with a plan. `park_power_m` is by track."""
    assert case.plan
    document = new("R2010", units=units.M)
    document.appids.add(APPLICATION)
    document.styles.add(TEXT_STYLE, font="arial.ttf")
    for name, (colour, weight, meaning) in _LAYERS.items():
        document.layers.add(name, color=colour, lineweight=weight).description = _(meaning)
    model, laid, points = document.modelspace(), built_branches(case), plan_points(case)
    parts = (parts for tree in reversed(lead_trees(case.plan)) for parts in tree.parts.values())
    shifts_m = {part.name: part.shift_m for each in parts for part in each}
    colours = power_colours(park_power_m)
    for name, branch in laid.items():
        junction = network(case.plan).junctions.get(name)
        line = _centre_line(model, branch, junction.centre if junction else branch.stations[-1])
        attach(line, _extras(branch, shifts_m[name]))
        if branch.branch.turnout is None and junction is None:
            line.rgb = colours.to_rgba(np.array([park_power_m[name]]), bytes=True)[0, :3].tolist()
            end = branch.stations[-1].after(_TEXT_M)
            label = f"{name}: {words.amount(park_power_m[name], 'm')}"
            _text(model, "LABELS", label, point_of(end), _TEXT_M, "MIDDLE_LEFT", end.heading_deg)
    crests = [branch.stations[0] for branch in laid.values() if branch.parent is None]
    for lead, crest in enumerate(crests, start=1):
        circle = model.add_circle((crest.x_m, crest.y_m), 1.0, {"layer": "CREST"})
        credit = only(case.provenance.to_data(), "openstreetmap")
        attach(circle, only(case.plan.to_data(), "fouling_spacing_m") | credit)
        if len(crests) > 1:
            label, at = _("lead {number}").format(number=lead), point_of(crest.after(-_TEXT_M))
            _text(model, "LABELS", label, at, _TEXT_M, "MIDDLE_RIGHT", crest.heading_deg)
    _retarders(model, case)
    _numbered(model, points, laid)
    every = np.array([at[1:3] for branch in laid.values() for at in branch.points()])
    (left, bottom), (right, top) = every.min(axis=0).tolist(), every.max(axis=0).tolist()
    head = _title(model, case, complex(left, top + 2 * _GAP_M))
    foot = _table(model, points, complex(left, bottom - 2 * _GAP_M))
    low, high = (left - _GAP_M, foot.imag), (max(right + 2 * _GAP_M, foot.real), head)
    model.reset_extents((*low, 0), (*high, 0))
    view_m = 1.1 * max(high[1] - low[1], (high[0] - low[0]) / 1.5)
    document.set_modelspace_vport(view_m, ((low[0] + high[0]) / 2, (low[1] + high[1]) / 2))
    stream = StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def _centre_line(model: Any, laid: LaidBranch, end: Station) -> Any:
    """A branch that joins another is drawn to end exactly on it."""
    corners = [(s.x_m, s.y_m, tan(radians(p.turn_deg) / 4)) for s, p in laid.pieces() if p.length_m]
    corners.append((end.x_m, end.y_m, 0.0))
    return model.add_lwpolyline(corners, "xyb", dxfattribs={"layer": "TRACKS"})


def _extras(laid: LaidBranch, shift_m: float) -> dict[str, Any]:
    """Chainages count from the first lead that reaches the branch, as the reader takes them."""
    data = laid.branch.to_data()
    points: dict[str, Any] = {
        key: round(at_m + shift_m, 6) for key, at_m in only(data, *POINT_KEYS).items()
    }
    if trailing := [f"{point_of(at):.4f}" for at, piece in laid.pieces() if piece.trailing]:
        points[TRAILING_KEY] = " ".join(trailing)
    return only(data, "name") | points | only(data.get("turnout", {}), *SECTION_KEYS)


def _retarders(model: Any, case: Case) -> None:
    laid = built_branches(case)
    for each in hump_positions(case):
        length_m, name = each.type.length_m, words.retarder_name(each.type.name)
        for k in range(each.brake.count):
            middle = laid[each.branch].station(each.brake.start_m + (k + 0.5) * length_m)
            corners = [(at.real, at.imag) for at in retarder_corners(middle, length_m)]
            outline = model.add_lwpolyline(corners, close=True, dxfattribs={"layer": "RETARDERS"})
            attach(outline, {"position": each.brake.position})
            at = point_of(middle) + rect(0.15, radians(middle.heading_deg + 90))
            _text(model, "RETARDERS", name, at, 0.7, "CENTER", middle.heading_deg)


def _numbered(model: Any, points: Sequence[PlanPoint], laid: Mapping[str, LaidBranch]) -> None:
    """A number stands on the left of its track, unless the one before is in its way."""
    side, before = 1, complex("inf")
    for count, point in enumerate(points, start=1):
        at = complex(point.x_m, point.y_m)
        side, before = -side if abs(at - before) < 4 * _SMALL_M else 1, at
        model.add_circle((point.x_m, point.y_m), 0.3, {"layer": "POINTS"})
        heading_deg = laid[point.branch].station(point.at_m).heading_deg
        at += rect(1.8 * side, radians(heading_deg + 90))
        _text(model, "POINTS", str(count), at, _SMALL_M, "MIDDLE_CENTER", heading_deg)


def _title(model: Any, case: Case, at: complex) -> float:
    """Returns its top."""
    note = _("In metres. Each track is labelled and coloured by the park power that it needs.")
    if lead_count(case) > 1:
        note += " " + _(
            "A branch's chainage counts from the crest that reaches it without joining."
        )
    for line in filter(None, (note, words.reconstruction_notice(case))):
        _text(model, "LABELS", line, at, _TEXT_M, "LEFT")
        at += _ROW_M * 1j
    _text(model, "LABELS", case.name, at + 1j, _TITLE_M, "LEFT")
    return at.imag + 2 * _TITLE_M


def _table(model: Any, points: Sequence[PlanPoint], corner: complex) -> complex:
    """In parts side by side, down from a corner. Returns the opposite corner."""
    headings = [_("Point"), _("What it is"), _("Branch"), _("Chainage, m"), "x", "y"]
    rows = [
        [str(count), _(_KINDS[p.kind]), p.branch, *(number(m, 3) for m in (p.at_m, p.x_m, p.y_m))]
        for count, p in enumerate(points, start=1)
    ]
    widths = [
        2 * _PAD_M + max(length_mm(cad_text(text), _TEXT_M) for text in set(column))
        for column in zip(headings, *rows, strict=True)
    ]
    edges, per_part = [0.0, *accumulate(widths)], max(_FEWEST_ROWS, -(-len(rows) // _MOST_PARTS))
    _text(model, "COORDINATES", _("Coordinates"), corner + 2j, _TEXT_M * 1.5, "LEFT")
    for first in range(0, len(rows), per_part):
        part = [headings, *rows[first : first + per_part]]
        for k, row in enumerate(part):
            middle = corner - (k + 0.5) * _ROW_M * 1j
            for column, text in enumerate(row):
                is_text = column in (1, 2)
                x = edges[column] + _PAD_M if is_text else edges[column + 1] - _PAD_M
                align = "MIDDLE_LEFT" if is_text else "MIDDLE_RIGHT"
                _text(model, "COORDINATES", text, middle + x, _TEXT_M, align)
        down = -_ROW_M * 1j
        rules = [(k * down, k * down + edges[-1]) for k in range(len(part) + 1)]
        for ends in rules + [(x + 0j, x + len(part) * down) for x in edges]:
            start, end = ((at.real, at.imag) for at in (corner + each for each in ends))
            model.add_line(start, end, {"layer": "COORDINATES"})
        corner += edges[-1] + _ROW_M
    return corner - (min(per_part, len(rows)) + 2) * _ROW_M * 1j


def _text(
    model: Any, layer: str, text: str, at: complex, height_m: float, align: str, turn_deg: float = 0
) -> None:
    attributes = {"layer": layer, "style": TEXT_STYLE}
    entity = model.add_text(
        cad_text(text), height=height_m, rotation=turn_deg, dxfattribs=attributes
    )
    entity.set_placement((at.real, at.imag), align=TextEntityAlignment[align])
