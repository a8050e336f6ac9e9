"""Putting other retarders at a brake position, where the plan has room for them."""

from collections.abc import Collection

from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Brake, Position, Route
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.tree.throat import (
    branches,
    built_branches,
    hump_positions,
    track_of_route,
)

_SLACK_M = 1e-6


def main_brake(route: Route, position: Position) -> Brake | None:
    """A position's retarders. Skates behind park retarders are a second brake of that position."""
    brakes = (brake for brake in route.brakes if brake.position == position)
    return min(brakes, key=lambda brake: brake.start_m, default=None)


def reequipped(
    case: Case,
    position: Position,
    retarder: str | None,
    count: int | None,
    only: Collection[str] | None = None,
) -> Case | None:
    """The case with this position changed on all routes, or `only` some; None if one has no room.

    Without a `retarder` each route keeps its type, and without a `count` it gains one. The position
    keeps its start, and moves towards the crest only as far as it must to fit.
    """
    if case.plan:
        return _reequipped_tree(case, position, retarder, count, only)
    routes = []
    for route in case.routes:
        if (only is None or route.name in only) and (old := main_brake(route, position)):
            new = _fitted(case, old, retarder, count, [_room_m(case, route, old)])
            if new is None:
                return None
            route = route.replace(brakes=[new if brake is old else brake for brake in route.brakes])
        routes.append(route)
    return case.replace(routes=routes)


def _reequipped_tree(
    case: Case,
    position: Position,
    retarder: str | None,
    count: int | None,
    only: Collection[str] | None,
) -> Case | None:
    """A position must suit every route through it. Design points follow, within the profile."""
    assert case.plan
    laid, routes = built_branches(case), {route.name: route for route in case.routes}
    changed = {branch.name: branch for branch in case.plan.branches}
    track_of, reached = track_of_route(case), branches(case)
    for each in hump_positions(case):
        old, on = each.brake, laid[each.branch]
        as_seen = {
            name: min(routes[name].brakes, key=lambda b: abs(b.start_m - old.start_m - shift_m))
            for name, shift_m in each.shifts_m.items()
        }
        is_chosen = only is None or any(name in only for name in each.routes)
        if not is_chosen or any(b != main_brake(routes[n], position) for n, b in as_seen.items()):
            continue
        rooms_m = [
            (from_m - shift_m, to_m - shift_m)
            for name, shift_m in each.shifts_m.items()
            for from_m, to_m in [_room_m(case, routes[name], as_seen[name])]
        ]
        new = _fitted(case, old, retarder, count, [*rooms_m, (on.start_m, on.end_m)])
        if new is None:
            return None
        brakes = [new if brake == old else brake for brake in on.branch.brakes]
        changed[on.name] = changed[on.name].replace(brakes=brakes)
        end_m = round(chainages_m(case.profile)[-1] - max(each.shifts_m.values()), 6)
        reach_m = _span_m(case, new)[1] + case.rule_set.design_point_past_park_m.value
        for name in each.routes if reach_m > end_m else ():
            if not any(before.branch.design_point_m for before in reached[name].path):
                track = track_of[name]
                changed[track] = changed[track].replace(design_point_m=end_m)
    return case.replace(plan=case.plan.replace(branches=list(changed.values())))


def _fitted(
    case: Case,
    old: Brake,
    retarder: str | None,
    count: int | None,
    rooms_m: list[tuple[float, float]],
) -> Brake | None:
    retarder, count = retarder or old.retarder, count or old.count + 1
    length_m = count * case.retarder_type(retarder).length_m
    from_m, to_m = max(room[0] for room in rooms_m), min(room[1] for room in rooms_m)
    if length_m > to_m - from_m + _SLACK_M:
        return None
    start_m = round(min(old.start_m, to_m - length_m), 6)
    return old.replace(retarder=retarder, count=count, start_m=start_m)


def _span_m(case: Case, brake: Brake) -> tuple[float, float]:
    return brake.start_m, brake.start_m + brake.count * case.retarder_type(brake.retarder).length_m


def lies_over_a_break(case: Case) -> bool:
    """Whether a grade break falls within a descent retarder."""
    descent = [r for route in case.routes for r in case.retarders_on(route) if r.on_descent]
    breaks_m = chainages_m(case.profile)
    return any(
        r.start_m + _SLACK_M < at_m < r.end_m - _SLACK_M for r in descent for at_m in breaks_m
    )


def _room_m(case: Case, route: Route, brake: Brake) -> tuple[float, float]:
    """The straight track around a position, starting no earlier than its profile element."""
    start_m, end_m = _span_m(case, brake)
    others = [(turn.start_m, turn.end_m) for turn in (*route.switches, *route.curves)]
    others += [_span_m(case, other) for other in route.brakes if other != brake]
    others += [(at_m, at_m) for at_m in (route.fouling_point_m, route.design_point_m)]
    breaks_m = chainages_m(case.profile)
    behind_m = [end for _, end in others] + breaks_m
    ahead_m = [start for start, _ in others] + breaks_m[-1:]
    return (
        max(at_m for at_m in behind_m if at_m <= start_m + _SLACK_M),
        min(at_m for at_m in ahead_m if at_m >= end_m - _SLACK_M),
    )
