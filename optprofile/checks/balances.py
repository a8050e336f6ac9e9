"""A design's runs as energy balances, so that they can be followed by hand."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from optprofile.checks.governing import gravest_first, is_under, sizing_plan
from optprofile.checks.result import Design
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layout
from optprofile_models.hump.profile import chainages_m
from optprofile_models.rolling.balance import Balance, energy_balance
from optprofile_models.rolling.car import runner_reach_m
from optprofile_models.rolling.resistance import energy_height_m
from optprofile_solvers.replay import BrakingPlan


@dataclass(frozen=True)
class PositionBalance:
    """A runner from the last position, or from the train, until it has left this one.

    All are metres of energy height. What is left of the first two, less the next two, is what the
    position must take. At the park position, `exit_m` is that of the exit speed.
    """

    position: str
    end_m: float
    start_height_m: float
    drop_m: float
    losses_m: float
    exit_m: float
    installed_m: float


@dataclass(frozen=True)
class RunBalance:
    """One runner under one plan, with the park position open.

    `positions` are those that it passes, and are given for the run that sizes the park position.
    """

    plan: BrakingPlan
    runner: str
    by_element: Balance
    positions: tuple[PositionBalance, ...] = ()


def plan_braking_m(plan: BrakingPlan, runner: str, *, in_park: bool = False) -> list[float]:
    """What each retarder of the descent takes, and with `in_park` those ahead of a skate."""
    return [
        use.braking_m if runner == "good" else use.bad_runner_braking_m
        for use in plan.retarders
        if in_park or use.position != "park"
    ]


def run_end_m(case: Case, route: str, runner: str) -> float:
    """The good runner is followed out of the park position, and the bad one to the design point."""
    way = case.route(route)
    left_m = case.retarders_on(way)[-1].end_m + runner_reach_m(case, case.runner(runner))
    return left_m if runner == "good" else way.design_point_m


def sizing_balances(design: Design, route: str, most: int | None = None) -> list[RunBalance]:
    """The good runner in the weather that sizes the park, then the bad one if it needs more."""
    case, plan = design.case, sizing_plan(design, route)
    needs_m = {"good": plan.good_runner_park_power_m, "bad": plan.bad_runner_park_power_m}
    both = case.robust.park_for_both_runners
    sizer = "bad" if both and needs_m["bad"] > needs_m["good"] else "good"
    return [
        RunBalance(
            plan,
            runner,
            _by_element(case, plan, runner, most),
            _positions(case, plan, runner) if runner == sizer else (),
        )
        for runner in dict.fromkeys(("good", sizer))
    ]


def bad_runner_balances(
    design: Design, wanted: Sequence[tuple[str, str]], most: int | None = None
) -> list[RunBalance]:
    """On these routes in these weathers, and where the bad runner stalls worst."""
    usual = {(p.route, p.weather): p for p in design.plans if p.out_of_service is None}
    plans = [usual[each] for each in wanted]
    stalls = [m for m in design.misses if (m.kind, m.runner) == ("no_stall", "bad")]
    if stalls and not any(is_under(stall, plan) for stall in stalls for plan in plans):
        plans += [plan for plan in design.plans if is_under(gravest_first(stalls)[0], plan)]
    return [
        RunBalance(plan, "bad", _by_element(design.case, plan, "bad", most))
        for plan in dict.fromkeys(plans)
    ]


def _by_element(case: Case, plan: BrakingPlan, runner: str, most: int | None) -> Balance:
    """Of more than `most` elements, neighbours of one kind are taken together."""
    end_m, ends_m = run_end_m(case, plan.route, runner), chainages_m(case.profile)[1:]
    if most is not None and len(ends_m) > most:
        kinds = pairwise(element.kind for element in case.profile)
        ends_m = [at_m for at_m, (a, b) in zip(ends_m, kinds, strict=False) if a != b]
    return _balance(case, plan, runner, [*(at_m for at_m in ends_m if at_m < end_m), end_m])


def _balance(case: Case, plan: BrakingPlan, runner: str, ends_m: list[float]) -> Balance:
    route, car = case.route(plan.route), case.runner(runner)
    return energy_balance(case, route, car, plan.weather, ends_m, plan_braking_m(plan, runner))


def _positions(case: Case, plan: BrakingPlan, runner: str) -> tuple[PositionBalance, ...]:
    layout = route_layout(case, case.route(plan.route))
    places = [(each.position, each.end_m, each.power_m) for each in layout.descent]
    places.append(("park", layout.park[-1].end_m, layout.park_power_m))
    reach_m = runner_reach_m(case, case.runner(runner))
    balance = _balance(case, plan, runner, [end_m + reach_m for _, end_m, _ in places])
    passed = balance.stretches[: -1 if balance.stops else None]
    taken = list(zip(plan.retarders, plan_braking_m(plan, runner), strict=False))
    found, speed_mps = [], balance.speed_mps
    for (position, _, installed_m), stretch in zip(places, passed, strict=False):
        own_m = sum(braking_m for use, braking_m in taken if use.position == position)
        exit_mps = case.limits.park_exit_speed_mps if position == "park" else stretch.speed_mps
        found.append(
            PositionBalance(
                position,
                stretch.end_m,
                energy_height_m(speed_mps, balance.gravity_mps2),
                stretch.drop_m,
                # A car may stand on two positions at once. The other's braking is then a loss.
                sum(stretch.losses_m) + stretch.braking_m - own_m,
                energy_height_m(exit_mps, balance.gravity_mps2),
                installed_m,
            )
        )
        speed_mps = stretch.speed_mps
    return tuple(found)
