"""Grade bounds, and how far grade breaks may move."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from optprofile_models.errors import Fault
from optprofile_models.hump.fields import ASSUMED
from optprofile_models.hump.profile import DESCENT_KINDS, chainages_m
from optprofile_models.hump.retarders import GIVEN

if TYPE_CHECKING:
    from optprofile_models.hump.case import Case

_OHAR = "Ohar"


@dataclass(frozen=True)
class GradeBounds:
    low_permille: float
    high_permille: float
    low_source: str
    high_source: str


_BY_KIND = {
    "speed": GradeBounds(7.0, 50.0, ASSUMED, ASSUMED),
    "first_brake": GradeBounds(7.0, 25.0, _OHAR, ASSUMED),
    "intermediate": GradeBounds(0.0, 25.0, ASSUMED, ASSUMED),
    "switch_zone": GradeBounds(0.0, 2.5, _OHAR, ASSUMED),
}
_FIRST_ELEMENT_BY_TYPE = {
    1: GradeBounds(30.0, 50.0, _OHAR, ASSUMED),
    2: GradeBounds(33.3, 50.0, _OHAR, ASSUMED),
}
_SECOND_BRAKE_PERMILLE = 7.0
_STEEPEST_WITH_THREE_PERMILLE = {"VZPG-5": 12.4, "KNP-5": 22.4, "KV-3": 11.8, "NK-114": 18.7}
_STEEPEST_WITH_THREE_OTHERS_PERMILLE = 11.8


def hump_type(case: Case) -> int:
    """1 if the first brake position is ahead of the first switch on every route, else 2."""
    ahead = all(
        brake.start_m < switch.start_m
        for route in case.routes
        for brake in route.brakes
        if brake.position == "first"
        for switch in route.switches
    )
    return 1 if ahead else 2


def grade_bounds(case: Case) -> list[GradeBounds]:
    """Each element's bounds: its own where it sets them, else those of its kind."""
    bounds = []
    for index, element in enumerate(case.profile):
        usual = _usual_bounds(case, index)
        low, high = element.min_grade_permille, element.max_grade_permille
        bounds.append(
            GradeBounds(
                usual.low_permille if low is None else low,
                usual.high_permille if high is None else high,
                usual.low_source if low is None else GIVEN,
                usual.high_source if high is None else GIVEN,
            )
        )
    return bounds


def _usual_bounds(case: Case, index: int) -> GradeBounds:
    element = case.profile[index]
    if index == 0:
        return _FIRST_ELEMENT_BY_TYPE[hump_type(case)]
    if element.kind == "second_brake":
        steepest, source = steepest_second_brake(case)
        return GradeBounds(_SECOND_BRAKE_PERMILLE, steepest, _OHAR, source)
    as_given = GradeBounds(element.grade_permille, element.grade_permille, GIVEN, GIVEN)
    return _BY_KIND.get(element.kind, as_given)


def steepest_second_brake(case: Case) -> tuple[float, str]:
    """All routes share the profile, so the weakest second position sets the limit."""
    limits = []
    for brake in (b for route in case.routes for b in route.brakes if b.position == "second"):
        name = case.retarder_type(brake.retarder).name
        if brake.count < 3:
            limits.append((_SECOND_BRAKE_PERMILLE, _OHAR))
        elif name in _STEEPEST_WITH_THREE_PERMILLE:
            # Ohar gives no figure for more than three.
            source = _OHAR if brake.count == 3 else ASSUMED
            limits.append((_STEEPEST_WITH_THREE_PERMILLE[name], source))
        else:
            limits.append((_STEEPEST_WITH_THREE_OTHERS_PERMILLE, ASSUMED))
    return min(limits, default=(_SECOND_BRAKE_PERMILLE, _OHAR))


def grade_bound_faults(case: Case) -> Iterator[Fault]:
    """An element's own bound may contradict the usual bound on its other side."""
    for number, bounds in enumerate(grade_bounds(case), start=1):
        if bounds.low_permille > bounds.high_permille:
            yield Fault(
                f"profile[{number}]",
                f"its least grade, {bounds.low_permille:g}‰, is above its greatest, "
                f"{bounds.high_permille:g}‰. Set both min_grade_permille and max_grade_permille.",
            )


def break_windows_m(case: Case) -> list[tuple[float, float]]:
    """The least and greatest chainage of each element's end when lengths are free.

    Only breaks between two descent elements move. A brake element keeps as much of its
    retarders as it covers as given.
    """
    ends_m = chainages_m(case.profile)[1:]
    retarders = [r for route in case.routes for r in case.retarders_on(route)]
    windows = [(end_m, end_m) for end_m in ends_m]
    for index, (before, after) in enumerate(zip(case.profile, case.profile[1:], strict=False)):
        if before.kind not in DESCENT_KINDS or after.kind not in DESCENT_KINDS:
            break
        end_m = ends_m[index]
        low_m, high_m = max(end_m - case.limits.max_shift_m, 0), end_m + case.limits.max_shift_m
        if before.kind != after.kind:
            for retarder in retarders:
                if before.kind == f"{retarder.position}_brake":
                    low_m = max(low_m, min(retarder.end_m, end_m))
                if after.kind == f"{retarder.position}_brake":
                    high_m = min(high_m, max(retarder.start_m, end_m))
        windows[index] = (low_m, min(high_m, ends_m[-1]))
    return windows
