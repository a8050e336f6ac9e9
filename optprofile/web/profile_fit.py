"""A profile made to suit a plan that has changed, with a sentence on how."""

from itertools import pairwise
from math import ceil, floor

from optprofile.base import words
from optprofile.base.language import _
from optprofile.files.changes import Data
from optprofile.files.replaced_origins import forget_profile_origins
from optprofile_models.errors import CaseError, InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.fields import MAX_CHAINAGE_M
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.problem.profile_rules import kept_clear_m
from optprofile_models.sketch.hump import GRADES_PERMILLE
from optprofile_models.sketch.sizing import graded_as_a_sketch

# Assumed: room for a vertical curve at each end of a brake position.
_CLEAR_M = {"first": 3.5, "second": 3.5, "park": 1.0}
_KIND_AHEAD = {"first": "speed", "second": "intermediate", "park": "switch_zone"}
_FIRST_ELEMENT_M, _SHORTEST_M = 30.0, 10.0
_FARTHEST_M = 12


def lengthened(data: Data) -> tuple[Case, list[str]]:
    """The last element reaches the end of the plan. Any other fault raises `CaseError`."""
    try:
        return Case.from_data(data), []
    except CaseError:
        *rows, last = data["profile"]
    start_m = sum(row["length_m"] for row in rows)

    def ending_at(end_m: float) -> Case:
        longer = last | {"length_m": round(end_m - start_m, 6)}
        return Case.from_data(data | {"profile": [*rows, longer]})

    old_m, end_m = start_m + last["length_m"], _end_of_plan_m(ending_at(MAX_CHAINAGE_M - 1))
    note = _(
        "The plan reaches {end}, so the profile's last element is lengthened by {more} at its own "
        "grade."
    ).format(end=words.amount(end_m, "m", 1), more=words.amount(end_m - old_m, "m", 1))
    return ending_at(max(end_m, old_m)), [note]


def _end_of_plan_m(case: Case) -> int:
    ends_m = (
        max(route.design_point_m, route.snow_from_m or 0.0, case.retarders_on(route)[-1].end_m)
        for route in case.routes
    )
    return ceil(max(ends_m))


def on_new_plan(data: Data, *, lays_anew: bool) -> tuple[Case, list[str]]:
    """The case keeps its breaks and grades, unless it `lays_anew`."""
    key = "bundle_offsets_permille"
    if not lays_anew:
        try:
            return lengthened(data)
        except CaseError:
            if not any(key in row for row in data["profile"]):
                raise
    shared = [{k: value for k, value in row.items() if k != key} for row in data["profile"]]
    case, notes = lengthened(data | {"profile": shared})
    if not lays_anew:
        return case, [*notes, _("The bundles' own grades do not fit this plan, and are dropped.")]
    data = case.to_data() | {"profile": _elements(case)}
    forget_profile_origins(data)
    case = graded_as_a_sketch(Case.from_data(data))
    note = _(
        "The profile is laid anew on this plan: one element under each brake position, "
        "conventional grades, {length} long and {height} high. It is only a start: press "
        "Optimise or Design."
    )
    length, height = chainages_m(case.profile)[-1], drops_m(case.profile)[-1]
    return case, [
        note.format(length=words.amount(length, "m", 1), height=words.amount(height, "m", 2))
    ]


def _break_m(from_m: float, way: int, clear_m: float, spans_m: set[tuple[float, float]]) -> float:
    """The nearest place that way with room for a vertical curve, or else the one with most."""

    def room_m(at_m: float) -> float:
        return min([clear_m, *(max(start_m - at_m, at_m - end_m) for start_m, end_m in spans_m)])

    return max((from_m + way * k / 2 for k in range(2 * _FARTHEST_M + 1)), key=room_m)


def _elements(case: Case) -> list[Data]:
    """Each brake element holds its position on every route, as far as the next one lets it."""
    retarders = [each for route in case.routes for each in case.retarders_on(route)]
    spans_m = kept_clear_m(case, list(route_layouts(case).values()))
    ends_m: list[tuple[str, float]] = [("", 0.0)]
    for position, clear_m in _CLEAR_M.items():
        if not (own := [each for each in retarders if each.position == position]):
            continue
        start_m = _break_m(floor(min(each.start_m for each in own)), -1, clear_m, spans_m)
        end_m = _break_m(ceil(max(each.end_m for each in own)), 1, clear_m, spans_m)
        if position == "first" and start_m >= _FIRST_ELEMENT_M + _SHORTEST_M:
            ends_m.append(("speed", _break_m(_FIRST_ELEMENT_M, -1, clear_m, spans_m)))
        if start_m >= ends_m[-1][1] + _SHORTEST_M:
            ends_m.append((_KIND_AHEAD[position], start_m))
        elif len(ends_m) > 1:
            ends_m[-1] = (ends_m[-1][0], max(start_m, ends_m[-1][1]))
        if end_m <= ends_m[-1][1]:
            raise InputError(_("The brake positions overlap too much to lay a profile under them."))
        ends_m.append((f"{position}_brake", end_m))
    ends_m.append(("yard", max(_end_of_plan_m(case), ends_m[-1][1] + _SHORTEST_M)))
    return [
        {"kind": kind, "length_m": end_m - start_m, "grade_permille": GRADES_PERMILLE.get(kind, 7)}
        for (_before, start_m), (kind, end_m) in pairwise(ends_m)
    ]
