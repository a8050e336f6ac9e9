"""The rules of the plan. They are reported, since no profile can change them."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import radians
from typing import NamedTuple

from optprofile_models.hump.case import Case
from optprofile_models.hump.consistency import SLACK_M
from optprofile_models.hump.plan import SHORTEST_TURN_M, Route, Turn

RADIUS, DESIGN_POINT, THROWER = PLAN_RULES = (
    "min_curve_radius_m",
    "design_point_past_park_m",
    "skate_thrower_past_fouling_m",
)
# Lengths of curves are often typed to a decimetre.
_ROUNDED_M = 0.05


@dataclass(frozen=True)
class PlanCheck:
    """One rule over all routes. `rule` is its key in the rule set, and each sets a least value.

    `least_m` is the least that was found, on `route` at chainage `at_m`. All three are None where
    the plan has nothing that the rule is about. `missed_on` names the routes that break it.
    A fitted radius counts with its error added, so `least_m` may be below a limit that no route
    misses.
    """

    rule: str
    limit_m: float
    source: str
    clause: str
    least_m: float | None
    route: str | None
    at_m: float | None
    missed_on: tuple[str, ...]


class _Measure(NamedTuple):
    rule: str
    value_m: float
    at_m: float
    error_m: float = 0.0

    @property
    def most_m(self) -> float:
        return self.value_m + self.error_m


def plan_checks(case: Case) -> tuple[PlanCheck, ...]:
    """One for each rule, whether the case has a plan or routes."""
    measured = [(route.name, each) for route in case.routes for each in _measures(case, route)]
    checks = []
    for key in PLAN_RULES:
        rule = case.rule_set.rule(key)
        found = [(name, each) for name, each in measured if each.rule == key]
        short = [(n, each) for n, each in found if each.most_m < rule.value - SLACK_M]
        values = [
            (round(each.most_m, 6), (round(each.value_m, 6), name, round(each.at_m, 6)))
            for name, each in short or found
        ]
        least_m, route, at_m = min(values, key=lambda e: e[0])[1] if values else (None, None, None)
        missed = tuple(dict(short))
        limit = (rule.value, rule.source, rule.clause)
        checks.append(PlanCheck(key, *limit, least_m, route, at_m, missed))
    return tuple(checks)


def _measures(case: Case, route: Route) -> Iterator[_Measure]:
    for curve in (each for each in route.curves if each.turn_deg):
        yield _Measure(RADIUS, radius_m(curve), curve.start_m, curve.radius_error_m or 0.0)
    last = case.retarders_on(route)[-1]
    yield _Measure(DESIGN_POINT, route.design_point_m - last.end_m, route.design_point_m)
    # A skate that is only taken for granted stands where this rule puts it, and proves nothing.
    if last.is_skate and route.has_park_position:
        yield _Measure(THROWER, last.end_m - route.fouling_point_m, last.end_m)


def radius_m(curve: Turn) -> float:
    """A bend with no arc has 0. A length that was rounded must not make 200 m into 199.9 m."""
    if curve.radius_m or curve.length_m <= SHORTEST_TURN_M:
        return curve.radius_m or 0.0
    turn = radians(abs(curve.turn_deg))
    whole_m = round(curve.length_m / turn, 0)
    return whole_m if abs(whole_m * turn - curve.length_m) <= _ROUNDED_M else curve.length_m / turn
