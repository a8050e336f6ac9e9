"""Where each branch of a plan lies: its chainages and its coordinates."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import ceil, cos, radians, sin, sqrt
from typing import NamedTuple

from optprofile_models.errors import CaseError, Fault, Message, suggest
from optprofile_models.hump.field_faults import at_most, shown
from optprofile_models.hump.fields import MAX_CHAINAGE_M
from optprofile_models.hump.tree.branches import CREST_KEYS, Branch, Lead, Piece, Plan

# A chord lies this near its arc, which puts a fouling point within a centimetre.
_SAGITTA_M = 5e-4
_SLACK_M = 1e-3


class Station(NamedTuple):
    """A point of a centre line. The heading is downhill, anticlockwise from x."""

    at_m: float
    x_m: float
    y_m: float
    heading_deg: float

    def after(self, length_m: float, turn_deg: float = 0.0) -> "Station":
        """The end of a straight or an arc that starts here."""
        half = radians(turn_deg) / 2
        chord_m = length_m * sin(half) / half if half else length_m
        towards = radians(self.heading_deg) + half
        x_m, y_m = self.x_m + chord_m * cos(towards), self.y_m + chord_m * sin(towards)
        return Station(self.at_m + length_m, x_m, y_m, self.heading_deg + turn_deg)


@dataclass(frozen=True, eq=False, repr=False)
class LaidBranch:
    """`stations` are the start of each piece, and the end. `field` is its key in the plan."""

    branch: Branch
    field: str
    parent: "LaidBranch | None"
    turn_deg: float
    stations: tuple[Station, ...]

    @property
    def name(self) -> str:
        return self.branch.name

    @property
    def start_m(self) -> float:
        return self.stations[0].at_m

    @property
    def end_m(self) -> float:
        return self.stations[-1].at_m

    @cached_property
    def path(self) -> "tuple[LaidBranch, ...]":
        """The branches from the crest down to this one."""
        path = [self]
        while path[-1].parent:
            path.append(path[-1].parent)
        return tuple(reversed(path))

    def pieces(self) -> Iterator[tuple[Station, Piece]]:
        return zip(self.stations, self.branch.pieces, strict=False)

    def station(self, at_m: float) -> Station:
        """The point at a chainage, which may lie on a branch before this, or straight beyond."""
        on = next((each for each in self.path if at_m <= each.end_m), self)
        for start, piece in on.pieces():
            if piece.length_m and start.at_m <= at_m <= start.at_m + piece.length_m:
                run_m = at_m - start.at_m
                return start.after(run_m, piece.turn_deg * run_m / piece.length_m)
        nearest = on.stations[0 if at_m < on.start_m else -1]
        return nearest.after(at_m - nearest.at_m)

    def points(self, step_m: float = MAX_CHAINAGE_M) -> list[Station]:
        """The centre line as chords, none longer than `step_m`."""
        points = [self.stations[0]]
        for start, piece in self.pieces():
            for_arc = sqrt(piece.length_m * radians(abs(piece.turn_deg)) / (8 * _SAGITTA_M))
            count = ceil(max(for_arc, piece.length_m / step_m))
            shares = (k / count for k in range(1, count + 1))
            points += [start.after(piece.length_m * s, piece.turn_deg * s) for s in shares]
        return points


def laid_branches(plan: Plan) -> dict[str, LaidBranch]:
    """By name: each before those behind it, and left before right. Raises `CaseError`."""
    fields = {branch.name: f"branches[{k}]" for k, branch in enumerate(plan.branches, start=1)}
    if faults := list(at_most(_name_faults(plan))) or list(at_most(_lead_faults(plan))):
        raise CaseError(faults)
    by_name = {branch.name: branch for branch in plan.branches}
    named = {name for b in plan.branches if b.turnout for name in (b.turnout.left, b.turnout.right)}
    root = next((name for name in by_name if name not in named), plan.branches[0].name)
    roots: dict[str, Lead | Plan] = {lead.branch: lead for lead in plan.leads} or {root: plan}
    crests = {
        name: Station(0.0, c.crest_x_m, c.crest_y_m, c.heading_deg) for name, c in roots.items()
    }
    waiting: list[tuple[str, LaidBranch | None, float]] = [
        (name, None, 0.0) for name in reversed(roots) if name not in named
    ]
    laid: dict[str, LaidBranch] = {}
    while waiting:
        name, parent, turn_deg = waiting.pop()
        branch, stations = (
            by_name[name],
            [parent.stations[-1].after(0, turn_deg) if parent else crests[name]],
        )
        for piece in branch.pieces:
            stations.append(stations[-1].after(piece.length_m, piece.turn_deg))
        laid[name] = LaidBranch(branch, fields[name], parent, turn_deg, tuple(stations))
        if turnout := branch.turnout:
            waiting.append((turnout.right, laid[name], turnout.right_deg))
            waiting.append((turnout.left, laid[name], turnout.left_deg))
    faults = [
        Fault(f"{fields[name]}.name", "cannot be reached from the crest", shown(name))
        for name in by_name
        if name not in laid
    ]
    if faults := faults or [fault for each in laid.values() for fault in _length_faults(each)]:
        raise CaseError(faults)
    return laid


def tracks_behind(laid: Mapping[str, LaidBranch]) -> dict[str, tuple[str, ...]]:
    """For each branch of a tree, the sorting tracks that it leads to, from left to right."""
    behind: dict[str, tuple[str, ...]] = {}
    for name, each in reversed(list(laid.items())):
        turnout = each.branch.turnout
        behind[name] = behind[turnout.left] + behind[turnout.right] if turnout else (name,)
    return behind


def _name_faults(plan: Plan) -> Iterator[Fault]:
    names = Counter(branch.name for branch in plan.branches)
    led_to: set[str] = set()
    for number, branch in enumerate(plan.branches, start=1):
        if names[branch.name] > 1:
            problem = Message("is used twice; names must differ")
            yield Fault(f"branches[{number}].name", problem, shown(branch.name))
        for side in ("left", "right") if branch.turnout else ():
            name, key = getattr(branch.turnout, side), f"branches[{number}].turnout.{side}"
            if name not in names:
                yield Fault(key, Message("is no branch. {0}", suggest(name, names)), shown(name))
            elif name in led_to:
                yield Fault(
                    key, "already starts at a turnout, and tracks may not join", shown(name)
                )
            led_to.add(name)


def _lead_faults(plan: Plan) -> Iterator[Fault]:
    names = [branch.name for branch in plan.branches]
    started = {n for b in plan.branches if b.turnout for n in (b.turnout.left, b.turnout.right)}
    for key in (key for key in CREST_KEYS if plan.leads and key in plan.model_fields_set):
        yield Fault(key, Message("is given for each of the leads, so leave it out here"))
    for number, lead in enumerate(plan.leads, start=1):
        key, value = f"leads[{number}].branch", shown(lead.branch)
        if lead.branch not in names:
            yield Fault(key, Message("is no branch. {0}", suggest(lead.branch, names)), value)
        elif lead.branch in started:
            yield Fault(key, Message("already starts at a turnout or at another crest"), value)
        started.add(lead.branch)
    for number, branch in enumerate(plan.branches, start=1):
        if branch.joins is None:
            continue
        key, value = f"branches[{number}].joins", shown(branch.joins)
        if branch.joins not in names:
            yield Fault(key, Message("is no branch. {0}", suggest(branch.joins, names)), value)
        elif branch.turnout:
            problem = Message("a branch ends in a turnout or joins another; keep one")
            yield Fault(key, problem, value)
        elif len(plan.leads) < 2:
            yield Fault(key, Message("is for a plan with two or more leads"), value)


def _length_faults(laid: LaidBranch) -> Iterator[Fault]:
    if laid.end_m > 2 * MAX_CHAINAGE_M >= laid.start_m:
        problem = Message("end {0:g} m from the crest; are they in mm?", laid.end_m)
        yield Fault(f"{laid.field}.pieces", problem)
    if laid.end_m - laid.start_m < _SLACK_M:
        yield Fault(f"{laid.field}.pieces", "have no length")
    elif turnout := laid.branch.turnout:
        before = laid.parent.branch.turnout if laid.parent else None
        needed_m = turnout.section_from_m - (before.section_to_m if before else 0.0)
        if (length_m := laid.end_m - laid.start_m) < needed_m - _SLACK_M:
            problem = Message(
                "are {0:.2f} m long, but the insulated section of the turnout at {1} needs {2:g} "
                "m. Lengthen them, or lessen section_from_m.",
                length_m,
                where(laid.stations[-1]),
                needed_m,
            )
            yield Fault(f"{laid.field}.pieces", problem)


def where(station: Station) -> str:
    return Message("x = {0:z.2f}, y = {1:z.2f} m", station.x_m, station.y_m)
