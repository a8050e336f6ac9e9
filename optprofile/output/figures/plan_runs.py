"""The runs of a design's braking plans, rolled again for drawing."""

from dataclasses import dataclass

import numpy as np

from optprofile.design.result import Design
from optprofile.output.levels import levels_m
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.skate_zone import park_skate
from optprofile_models.rolling.car import runner_gravity_mps2, runner_reach_m
from optprofile_models.rolling.resistance import energy_height_m
from optprofile_models.rolling.trajectory import roll_runner
from optprofile_solvers.replay import BrakingPlan, Constraint

_SAMPLES = 250


@dataclass(frozen=True)
class PlanRun:
    """One runner under one plan. A run that `stops` ends at its standstill."""

    plan: BrakingPlan
    runner: str
    at_m: Floats
    speed_mps: Floats
    time_s: Floats
    energy_level_m: Floats
    stops: bool


def plan_run(case: Case, plan: BrakingPlan, runner: str, *, to_skate: bool = False) -> PlanRun:
    """As far as the constraints follow the runner, with the park position open.

    With `to_skate`, the run ends at the skate, slowed by the park retarders ahead of it.
    """
    route, car = case.route(plan.route), case.runner(runner)
    retarders = case.retarders_on(route)
    reach_m = runner_reach_m(case, car)
    end_m = retarders[-1].end_m + reach_m if runner == "good" else route.design_point_m
    if to_skate and (skate := park_skate(retarders)):
        end_m = skate.start_m - reach_m
    braking_m = [
        use.braking_m if runner == "good" else use.bad_runner_braking_m
        for use in plan.retarders
        if to_skate or use.position != "park"
    ]
    samples_m = [*np.linspace(0.0, end_m, _SAMPLES), *chainages_m(case.profile)]
    nodes_m = np.unique([*samples_m, *(at_m for r in retarders for at_m in (r.start_m, r.end_m))])
    asked_m = nodes_m[nodes_m <= end_m + 1e-6]
    run = roll_runner(case, route, car, plan.weather, asked_m, braking_m)
    points = np.array([run.at_m, run.speed_mps, run.time_s])
    if run.stopped_at_m is not None:
        points = np.column_stack([points, [run.stopped_at_m, 0.0, run.stopped_at_s or 0.0]])
    at_m, speed_mps, time_s = points
    level_m = levels_m(case, at_m) + energy_height_m(speed_mps, runner_gravity_mps2(case, car))
    return PlanRun(plan, runner, at_m, speed_mps, time_s, level_m, run.stopped_at_m is not None)


def is_under(constraint: Constraint, plan: BrakingPlan) -> bool:
    conditions = (constraint.route, constraint.weather, constraint.out_of_service)
    return conditions == (plan.route, plan.weather, plan.out_of_service)


def sizing_plan(design: Design, route: str) -> BrakingPlan:
    """The plan that needs the most park power on a route."""
    plans = (plan for plan in design.plans if plan.route == route and plan.sets_park_power)
    # Ties go to the first, which is the favourable weather with every retarder in service.
    return max(plans, key=lambda plan: round(plan.park_power_m, 3))


def deciding_plans(design: Design) -> list[BrakingPlan]:
    """Every plan, the most telling first: by its worst miss, then by its park power."""
    worst: dict[tuple[object, ...], tuple[bool, float]] = {}
    for miss in design.misses:
        key = (miss.route, miss.weather, miss.out_of_service)
        worst[key] = min(worst.get(key, (True, 0.0)), (miss.kind != "no_stall", miss.margin))

    def rank(plan: BrakingPlan) -> tuple[tuple[bool, float], float]:
        miss = worst.get((plan.route, plan.weather, plan.out_of_service), (True, 0.0))
        return miss, -round(plan.park_power_m, 3) * plan.sets_park_power

    return sorted(design.plans, key=rank)


def deciding_routes(design: Design) -> list[str]:
    return list(dict.fromkeys(plan.route for plan in deciding_plans(design)))
