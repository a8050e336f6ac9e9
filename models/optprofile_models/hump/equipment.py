"""Putting other retarders at a brake position, where the plan has room for them."""

from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Brake, Position, Route
from optprofile_models.hump.profile import chainages_m

_SLACK_M = 1e-6


def main_brake(route: Route, position: Position) -> Brake | None:
    """A position's retarders. Skates behind park retarders are a second brake of that position."""
    brakes = (brake for brake in route.brakes if brake.position == position)
    return min(brakes, key=lambda brake: brake.start_m, default=None)


def reequipped(
    case: Case, position: Position, retarder: str | None, count: int | None
) -> Case | None:
    """The case with this position changed on every route, or None if a route has no room.

    Without a `retarder` each route keeps its type, and without a `count` it gains one. The position
    keeps its start, and moves towards the crest only as far as it must to fit.
    """
    routes = []
    for route in case.routes:
        old = main_brake(route, position)
        if old is None:
            routes.append(route)
            continue
        new = {"retarder": retarder or old.retarder, "count": count or old.count + 1}
        length_m = (count or old.count + 1) * case.retarder_type(retarder or old.retarder).length_m
        from_m, to_m = _room_m(case, route, old)
        if length_m > to_m - from_m + _SLACK_M:
            return None
        new["start_m"] = round(min(old.start_m, to_m - length_m), 6)
        brakes = [old.to_data() | new if brake is old else brake for brake in route.brakes]
        routes.append(route.replace(brakes=brakes))
    return case.replace(routes=routes)


def lies_over_a_break(case: Case) -> bool:
    """Whether a grade break falls within a descent retarder."""
    descent = [r for route in case.routes for r in case.retarders_on(route) if r.on_descent]
    breaks_m = chainages_m(case.profile)
    return any(
        r.start_m + _SLACK_M < at_m < r.end_m - _SLACK_M for r in descent for at_m in breaks_m
    )


def _room_m(case: Case, route: Route, brake: Brake) -> tuple[float, float]:
    """The straight track around a position, starting no earlier than its profile element."""

    def span_m(other: Brake) -> tuple[float, float]:
        length_m = other.count * case.retarder_type(other.retarder).length_m
        return other.start_m, other.start_m + length_m

    start_m, end_m = span_m(brake)
    others = [(turn.start_m, turn.end_m) for turn in (*route.switches, *route.curves)]
    others += [span_m(other) for other in route.brakes if other is not brake]
    others += [(at_m, at_m) for at_m in (route.fouling_point_m, route.design_point_m)]
    breaks_m = chainages_m(case.profile)
    behind_m = [end for _, end in others] + breaks_m
    ahead_m = [start for start, _ in others] + breaks_m[-1:]
    return (
        max(at_m for at_m in behind_m if at_m <= start_m + _SLACK_M),
        min(at_m for at_m in ahead_m if at_m >= end_m - _SLACK_M),
    )
