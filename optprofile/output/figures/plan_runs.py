"""The runs of a design's braking plans, rolled again for drawing."""

from dataclasses import dataclass

import numpy as np

from optprofile.checks.balances import plan_braking_m, run_end_m
from optprofile.checks.governing import deciding_plans as deciding_plans
from optprofile.checks.governing import is_under as is_under
from optprofile.checks.surveyed_plans import roll_under
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.skate_zone import park_skate
from optprofile_models.rolling.balance import runner_drops_m
from optprofile_models.rolling.car import runner_gravity_mps2, runner_reach_m
from optprofile_models.rolling.resistance import energy_height_m
from optprofile_solvers.replay import BrakingPlan

_SAMPLES = 250


@dataclass(frozen=True)
class PlanRun:
    """One runner under one plan, from where it leaves the train. If it `stops`, it ends there."""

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
    end_m = run_end_m(case, plan.route, runner)
    if to_skate and (skate := park_skate(retarders)):
        end_m = skate.start_m - runner_reach_m(case, car)
    braking_m = plan_braking_m(plan, runner, in_park=to_skate)
    start_m = roll_under(case, plan, runner, 0.0).released_at_m if case.on_axles else 0
    samples_m = [*np.linspace(start_m, end_m, _SAMPLES), *chainages_m(case.profile)]
    nodes_m = np.unique([*samples_m, *(at_m for r in retarders for at_m in (r.start_m, r.end_m))])
    asked_m = nodes_m[(start_m <= nodes_m) & (nodes_m <= end_m + 1e-6)]
    run = roll_under(case, plan, runner, asked_m, braking_m)
    points = np.array([run.at_m, run.speed_mps, run.time_s])
    if run.stopped_at_m is not None:
        points = np.column_stack([points, [run.stopped_at_m, 0.0, run.stopped_at_s or 0.0]])
    at_m, speed_mps, time_s = points
    level_m = runner_levels_m(case, route, runner, at_m)
    level_m += energy_height_m(speed_mps, runner_gravity_mps2(case, car))
    return PlanRun(plan, runner, at_m, speed_mps, time_s, level_m, run.stopped_at_m is not None)


def runner_levels_m(case: Case, route: Route, runner: str, at_m: Floats | float) -> Floats:
    """The level from which a runner's energy height counts."""
    return (case.crest_level_m or 0.0) - runner_drops_m(case, route, case.runner(runner), at_m)
