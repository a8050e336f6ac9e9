"""A sketched throat as a case's plan, with the elements of the profile that lie along it.

No grade breaks within a turnout's insulated section, and every vertical curve has room beside the
retarders. Every dimension is assumed.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil
from typing import Any, NamedTuple

from optprofile_models.hump.plan import SECTION_FROM_M
from optprofile_models.hump.profile import Kind, VerticalCurveRadii, tangent_m
from optprofile_models.hump.retarders import SKATE, RetarderType
from optprofile_models.hump.rule_set import RuleSet
from optprofile_models.sketch.fan import TO_POSITION_M, TURNOUT, Fan, Group, Head, lay_fan
from optprofile_models.sketch.strands import Strand

# Where the speed elements end in type 1, and the first turnout's centre in type 2.
_SPEED_ENDS_M, _FIRST_TURNOUT_M = (28, 43), 33
_USUAL_RADIUS_M = 200.0
_GREATEST_BREAK_PERMILLE = 50.0
# The grades beside the park position differ little.
_CLEAR_IN_PARK_M = 1
Data = dict[str, Any]


class Equipment(NamedTuple):
    """The retarders of one brake position."""

    type: RetarderType
    number: int

    @property
    def length_m(self) -> float:
        return self.number * self.type.length_m

    def brake(self, position: str, start_m: float) -> Data:
        kind = {"retarder": self.type.name, "count": self.number}
        return {"position": position, "start_m": start_m} | kind


class Throat(NamedTuple):
    """The plan and the park position as in a case file, and each element's kind and length."""

    plan: Data
    park: Data
    elements: list[tuple[Kind, float]]


def throat(
    tracks: int,
    hump_type: int,
    rules: RuleSet,
    first: Equipment,
    second: Equipment | None,
    park: Equipment,
) -> Throat:
    """Type 1 has the first position ahead of the first turnout, and type 2 behind it."""
    step_permille = min(rules.max_grade_step_permille.value, _GREATEST_BREAK_PERMILLE)
    clear_m = ceil(2 * tangent_m(VerticalCurveRadii().radius_m, step_permille)) / 2
    ends_m: list[tuple[Kind, float]] = [("speed", at_m) for at_m in _SPEED_ENDS_M]
    if hump_type == 2:
        ends_m = [("speed", _FIRST_TURNOUT_M + m) for m in (ceil(clear_m), TO_POSITION_M)]
    brakes = {"first": first.brake("first", ends_m[-1][1] + clear_m)}
    first_end_m = ends_m[-1][1] + ceil(first.length_m + 2 * clear_m)
    ends_m.append(("first_brake", first_end_m))
    head = Head(
        _FIRST_TURNOUT_M if hump_type == 2 else ceil(first_end_m + SECTION_FROM_M),
        first_end_m,
        ceil(second.length_m + 2 * clear_m) if second else 0,
        max(rules.min_curve_radius_m.value, _USUAL_RADIUS_M),
    )
    fan = lay_fan(tracks, head)
    if second:
        brakes["second"] = second.brake("second", fan.second_start_m + clear_m)
        ends_m.append(("intermediate", fan.second_start_m))
        ends_m.append(("second_brake", fan.second_start_m + head.second_length_m))
    # A thrower may have to stand further from the fouling point than its skates' own zone is long.
    thrower_m = rules.skate_thrower_past_fouling_m.value if park.type.name == SKATE else 0.0
    zone_end_m = ceil(max(fan.parallel_m, fan.parted_m + max(thrower_m - park.length_m, 0.0)))
    brakes["park"] = park.brake("park", zone_end_m + _CLEAR_IN_PARK_M)
    park_end_m = zone_end_m + ceil(park.length_m + 2 * _CLEAR_IN_PARK_M)
    end_m = park_end_m + max(ceil(rules.design_point_past_park_m.value), 1)
    ends_m += [("switch_zone", zone_end_m), ("park_brake", park_end_m), ("yard", end_m)]
    starts_m = [0.0, *(at_m for _, at_m in ends_m)]
    return Throat(
        {"branches": list(_branches(fan, hump_type, brakes, end_m))},
        brakes["park"],
        [(kind, at_m - start_m) for (kind, at_m), start_m in zip(ends_m, starts_m, strict=False)],
    )


def _name(group: Group) -> str:
    """Excel would take 1-8 for a date."""
    first, last = group.tracks[0] + 1, group.tracks[-1] + 1
    return f"{first}..{last}" if group.parts else str(first)


def _branches(fan: Fan, hump_type: int, brakes: dict[str, Data], end_m: float) -> Iterator[Data]:
    """The head stage by stage, and then the sorting tracks, which all end on one line."""
    with_first = (fan.root,) if hump_type == 1 else fan.root.parts
    ends = [fan.lines[track].end for track in fan.tracks]
    end_x_m = ceil(max(end.x_m + end_m - end.at_m for end in ends))
    before = {part: fan.lines[group] for group in fan.root.all() for part in group.parts}
    for group in sorted(fan.root.all(), key=lambda each: not each.parts):
        line = fan.lines[group]
        if not group.parts:
            line = line.straight(end_x_m - line.end.x_m)
        has = {"first": group in with_first, "second": group.bundles == 1, "park": not group.parts}
        branch: Data = {"name": _name(group), "pieces": _pieces(line, before.get(group))}
        if own := [brake for position, brake in brakes.items() if has[position]]:
            branch["brakes"] = own
        if group.parts:
            left, right = map(_name, group.parts)
            branch["turnout"] = {"type": TURNOUT, "left": left, "right": right}
        yield branch


def _pieces(line: Strand, before: Strand | None) -> list[Data]:
    pieces: list[Data] = []
    for start, end in pairwise(line.stations[len(before.stations) if before else 0 :]):
        if turn_deg := round(end.heading_deg - start.heading_deg, 3):
            pieces.append({"radius_m": line.radius_m, "turn_deg": turn_deg})
        else:
            run_on_m = pieces.pop()["length_m"] if pieces and "length_m" in pieces[-1] else 0.0
            pieces.append({"length_m": round(run_on_m + end.at_m - start.at_m, 2)})
    return pieces
