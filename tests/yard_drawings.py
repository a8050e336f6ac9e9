"""A drawn throat among the other tracks of its yard, or as a survey or a map has it."""

import random
from cmath import rect
from math import radians, tan

from optprofile_models.hump.tree.throat import branches
from throat_drawings import drawing, point_of, xy

TRACKS = {"layer": "Tracks"}


def add_track(document, *points):
    document.modelspace().add_lwpolyline(map(xy, points), dxfattribs=TRACKS)


def without_tracks(case):
    document = drawing(case)
    for entity in document.modelspace().query('*[layer=="Tracks"]'):
        document.modelspace().delete_entity(entity)
    return document


def surveyed(case, seed, step_m=10.0, noise_m=0.005):
    """One polyline for each branch. Its points take no heed of where curves start and end."""
    draw, document, ends = random.Random(seed), without_tracks(case), {None: 0j}

    def measured(station):
        return point_of(station) + complex(draw.gauss(0, noise_m), draw.gauss(0, noise_m))

    for branch in branches(case).values():
        count = max(round((branch.end_m - branch.start_m) / step_m), 1)
        shares = [(k + draw.uniform(-0.2, 0.2)) / count for k in range(1, count)] + [1]
        runs_m = (branch.start_m + share * (branch.end_m - branch.start_m) for share in shares)
        points = [measured(branch.station(at_m)) for at_m in runs_m]
        add_track(document, ends[branch.parent], *points)
        ends[branch] = points[-1]
    return document


def from_the_toe(case, tangent_m=7.0, chords=0):
    """Each turnout's turn is an arc, or so many chords of it, from a toe before the centre."""
    document = without_tracks(case)
    for branch in branches(case).values():
        rows = [(point_of(s), piece.turn_deg) for s, piece in branch.pieces() if piece.length_m]
        if branch.parent:
            toe = branch.parent.stations[-1].after(-tangent_m)
            rows[0] = point_of(branch.stations[0].after(tangent_m)), 0.0
            arc = [(point_of(toe), branch.turn_deg)]
            if chords and branch.turn_deg:
                turn = radians(branch.turn_deg)
                length_m = tangent_m / tan(turn / 2) * turn / chords
                steps = (
                    toe.after(k * length_m, k * branch.turn_deg / chords) for k in range(chords)
                )
                arc = [(point_of(step), 0.0) for step in steps]
            rows = arc + rows
        end = branch.stations[-1].after(-tangent_m if branch.branch.turnout else 0)
        corners = [(*xy(at), tan(radians(turn) / 4)) for at, turn in [*rows, (point_of(end), 0)]]
        document.modelspace().add_lwpolyline(corners, "xyb", dxfattribs=TRACKS)
    return document


def add_far_throat(document, case, beyond_m):
    """The parallel tracks run on, join one ladder, and part again into three departure lines."""
    ends = [point_of(branches(case)[route.name].stations[-1]) for route in case.routes]
    first = complex(ends[0].real + beyond_m, ends[0].imag)
    joints = [complex(first.real + 9 * (first.imag - end.imag), end.imag) for end in ends]
    for end, joint in zip(ends, joints, strict=True):
        add_track(document, end, joint)
    out = joints[-1] + 40
    add_track(document, *joints, out)
    for turn_deg in (-6, 0, 6):
        add_track(document, out, out + rect(300, radians(turn_deg)))
