"""Drawings of throats, made from trees and as untidy as asked for. A point is x + iy."""

import random
from cmath import phase, rect
from dataclasses import dataclass, field
from math import degrees, radians, tan

import ezdxf

from optprofile_models.errors import CaseError
from optprofile_models.hump.tree.throat import branches, hump_positions
from tree_cases import brake, ladder_branches, tree_case

LONG_PROFILE = [
    {"kind": "speed", "length_m": 40, "grade_permille": 40},
    {"kind": "first_brake", "length_m": 100, "grade_permille": 12},
    {"kind": "switch_zone", "length_m": 300, "grade_permille": 1.5},
    {"kind": "yard", "length_m": 900, "grade_permille": 0.6},
]


def ladder_case(tracks=5):
    """Side turnouts on one straight line, and no park positions."""
    return tree_case(ladder_branches(tracks), profile=LONG_PROFILE)


def random_case(seed):
    """A lopsided tree with mixed turnouts, types and curves."""
    draw = random.Random(seed)
    while True:
        tables, names = [], iter(range(1, 99))
        _grow(draw, tables, names, "head", 0.0, 0)
        try:
            return tree_case(tables, profile=LONG_PROFILE)
        except CaseError:
            continue


def _grow(draw, tables, names, name, start_m, depth):
    is_track = depth > 3 or (depth > 1 and draw.random() < 0.4)
    turn_deg = draw.choice((-1, 1)) * draw.uniform(1, 3)
    pieces = [{"length_m": draw.uniform(55, 70)}, {"radius_m": 250, "turn_deg": turn_deg}]
    pieces += [{"length_m": 190 if is_track else draw.uniform(14, 25)}]
    table = {"name": str(next(names)) if is_track else name, "pieces": pieces}
    tables.append(table)
    if is_track:
        kind = draw.choice(("RNZ-2", "RNZ-2M", "KNZ-5"))
        table["brakes"] = [brake("park", round(start_m + 150, 2), kind, draw.randint(1, 3))]
        return table["name"]
    if depth < 2:
        kind, position = draw.choice(("KZ-5", "KZ-3", "NK-114")), ("first", "second")[depth]
        table["brakes"] = [brake(position, round(start_m + 15, 2), kind, draw.randint(1, 3))]
    end_m = start_m + pieces[0]["length_m"] + 250 * radians(abs(turn_deg)) + pieces[2]["length_m"]
    left, right = (_grow(draw, tables, names, name + side, end_m, depth + 1) for side in "LR")
    kinds = ({"type": "1/6"}, {"type": "1/9", "side": "left"}, {"type": "1/9", "side": "right"})
    table["turnout"] = {"left": left, "right": right} | draw.choice(kinds)
    return name


@dataclass
class Style:
    """`lines` is "lines", "lwpolyline", "polyline" or "routes": each route whole, from the crest.

    `retarders` is "outlines", "exploded", "blocks" or "attributes".
    """

    per_m: float = 1.0
    units: int = 6
    origin: complex = 0j
    angle_deg: float = 0.0
    lines: str = "lines"
    parts: int = 1
    reverse: bool = False
    doubled: bool = False
    jitter_m: float = 0.0
    retarders: str = "outlines"
    nested: int = 0
    mirrored: bool = False
    clutter: int = 0
    version: str = "R2013"
    layers: tuple = ("Tracks", "Crest", "Retarders")
    spelt: dict = field(default_factory=dict)

    def at(self, point):
        """Where a point of the plan lies in the drawing."""
        return self.origin + point * rect(self.per_m, radians(self.angle_deg))


def point_of(station):
    return complex(station.x_m, station.y_m)


def xy(point):
    return point.real, point.imag


def drawing(case, style=None):
    return _Drafter(case, style or Style()).document


class _Drafter:
    def __init__(self, case, style):
        self.style, self.draw = style, random.Random(1)
        self.document = ezdxf.new(style.version)
        self.document.header["$INSUNITS"] = style.units
        self.space, self.inner = self.document.modelspace(), lambda point: point
        for level in range(style.nested):
            self._nest(level)
        laid = branches(case)
        head = next(iter(laid.values())).stations[0]
        self._track([(point_of(head.after(-40)), point_of(head), 0.0)])
        for each in laid.values():
            if style.lines != "routes":
                self._track(list(self._stretches(each)))
            elif not each.branch.turnout:
                self._track([s for own in each.path for s in self._stretches(own)])
        self.space.add_circle(self.xy(point_of(head)), style.per_m / 2, {"layer": style.layers[1]})
        for position in hump_positions(case):
            for k in range(position.brake.count):
                at_m = position.brake.start_m + (k + 0.5) * position.type.length_m
                self._retarder(laid[position.branch].station(at_m), position.type)
        for k in range(style.clutter):
            self._clutter(k)

    def _nest(self, level):
        """Each block is moved, turned and scaled, and its contents are drawn to make up for it."""
        block = self.document.blocks.new(f"PART{level}", base_point=(3, 4))
        flip, shift, outer = -1 if self.style.mirrored and level != 1 else 1, 70 + 9j, self.inner
        placing = {"rotation": 25, "xscale": 2 * flip, "yscale": 2, "zscale": 2}
        self.space.add_blockref(block.name, xy(shift), placing)

        def inner(point):
            local = (outer(point) - shift) / rect(2, radians(25))
            return complex(local.real * flip, local.imag) + 3 + 4j

        self.space, self.inner = block, inner

    def local(self, point):
        return self.inner(self.style.at(point))

    def xy(self, point):
        return xy(self.local(point))

    @property
    def hand(self):
        zero, x, y = map(self.local, (0, 1, 1j))
        return 1 if ((y - zero) / (x - zero)).imag > 0 else -1

    def _stretches(self, branch):
        for start, piece in branch.pieces():
            count = self.style.parts
            ends = [
                point_of(start.after(piece.length_m * k / count, piece.turn_deg * k / count))
                for k in range(count + 1)
            ]
            if piece.length_m:
                yield from ((*ends[k : k + 2], piece.turn_deg / count) for k in range(count))

    def _track(self, stretches):
        for _copy in range(1 + self.style.doubled):
            if self.style.reverse and self.draw.random() < 0.5:
                stretches = [(end, start, -turn) for start, end, turn in reversed(stretches)]
            if self.style.lines == "lines":
                for start, end, turn_deg in stretches:
                    self._single(self._shaken(start), self._shaken(end), turn_deg * self.hand)
                continue
            rows = [(*self.xy(s), tan(radians(t) / 4) * self.hand) for s, _end, t in stretches]
            rows.append((*self.xy(stretches[-1][1]), 0))
            is_old = self.style.lines == "polyline"
            add = self.space.add_polyline2d if is_old else self.space.add_lwpolyline
            add(rows, format="xyb", dxfattribs={"layer": self.style.layers[0]})

    def _shaken(self, point):
        return self.local(point + rect(self.style.jitter_m, self.draw.uniform(0, 7)))

    def _single(self, start, end, turn_deg):
        layer = {"layer": self.style.layers[0]}
        if not turn_deg:
            self.space.add_line(xy(start), xy(end), layer)
            return
        centre = (start + end) / 2 + 0.5j * (end - start) / tan(radians(turn_deg) / 2)
        angles = [degrees(phase(at - centre)) for at in (start, end)][:: 1 if turn_deg > 0 else -1]
        self.space.add_arc(xy(centre), abs(start - centre), *angles, dxfattribs=layer)

    def _retarder(self, middle, kind):
        style, layer = self.style, {"layer": self.style.layers[2]}
        centre, along = point_of(middle), rect(1, radians(middle.heading_deg))
        box = [complex(x * kind.length_m / 2, y) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        label = style.spelt.get(kind.name, kind.name)
        if style.retarders in ("outlines", "exploded"):
            corners = [self.xy(centre + along * corner) for corner in box]
            for _copy in range(1 + style.doubled):
                if style.retarders == "outlines":
                    self.space.add_polyline2d(corners, close=True, dxfattribs=layer)
                for k in range(4 * (style.retarders == "exploded")):
                    self.space.add_line(corners[k - 1], corners[k], layer)
            self.space.add_text(label, dxfattribs=layer | {"insert": self.xy(centre + 2j * along)})
            return
        name = label if style.retarders == "blocks" else f"SYMBOL{kind.length_m * 100:.0f}"
        if name not in self.document.blocks:
            block = self.document.blocks.new(name)
            for k in range(4):
                block.add_line(xy(box[k - 1]), xy(box[k]))
            block.add_circle((0, 0), 0.3)
        unit = self.local(centre + along) - self.local(centre)
        scales = {"xscale": abs(unit) * self.draw.choice((-1, 1)), "yscale": abs(unit)}
        placing = layer | scales | {"rotation": degrees(phase(unit))}
        insert = self.space.add_blockref(name, self.xy(centre), placing)
        if style.retarders == "attributes":
            insert.add_attrib("TYPE", label, self.xy(centre))

    def _clutter(self, k):
        at = complex(self.draw.uniform(-50, 400), self.draw.uniform(-60, 60))
        self.space.add_line(self.xy(at), self.xy(at + 30 + 9j), {"layer": "Cables"})
        self.space.add_circle(self.xy(at), 2, {"layer": "Track numbers"})
        self.space.add_text(
            f"No. {k}", dxfattribs={"layer": self.style.layers[0], "insert": self.xy(at)}
        )
