"""The films that the player shows."""

import asyncio
from math import isfinite

from nicegui import ui
from nicegui.events import GenericEventArguments

from optprofile.base import words
from optprofile.base.language import _
from optprofile.checks.result import Result
from optprofile.operation.motion import (
    Moment,
    Motion,
    TrainRun,
    moment_of,
    runner_motions,
    tightest_interval,
    train_run,
)
from optprofile.output.figures.plan_runs import is_under
from optprofile.web import jobs
from optprofile.web.scene import Json, rounded
from optprofile.web.tab import Tab
from optprofile_models.errors import InputError
from optprofile_solvers.replay import BrakingPlan


def listen(tab: Tab) -> None:
    desk = tab.desk

    async def film(asked: Json) -> Json:
        if desk.proposal:
            result = desk.proposal.result
        else:
            result = await asyncio.to_thread(tab.viewer.result_of, desk.case)
        plans = [plan for plan in result.plans if plan.route == asked["route"]]
        plan = next((plan for plan in plans if _conditions(plan) == asked["conditions"]), plans[0])
        if asked["cast"] == "runners":
            made = await asyncio.to_thread(_runner_film, result, plan, asked["tightest"])
        else:
            run = await jobs.run(train_run, result.case, plan.weather, int(asked["seed"]))
            made = _train_film(run, plan.weather, asked["tightest"])
        return made | {"pushing": result.case.humping_speed_mps}

    async def send(event: GenericEventArguments) -> None:
        shown, made = (desk.case, desk.proposal), None
        try:
            made = await film(event.args)
        finally:
            is_current = shown[0] is desk.case and shown[1] is desk.proposal
            tab.call("film", made if is_current else None, event.args["number"])
        if made["route"] not in (None, event.args["route"]):
            desk.route = made["route"]
            tab.redraw()

    ui.on("film", tab.act(send))


def _conditions(plan: BrakingPlan) -> str:
    return words.conditions(plan.weather, plan.out_of_service)


def _runner_film(result: Result, plan: BrakingPlan, to_tightest: bool) -> Json:
    case, interval = result.case, tightest_interval(result) if to_tightest else None
    if interval:
        plan = next(plan for plan in result.plans if is_under(interval, plan))
    elif to_tightest:
        raise InputError(_("The runners stop too early to have an interval."))
    motions, moment = runner_motions(case, plan, interval.other_route if interval else None), None
    if interval:
        what = words.capitalised(words.describe(interval, name_route=len(case.routes) > 1))
        moment = _moment(moment_of(case, interval, motions), what)
    cuts = [_cut(motion) for motion in motions]
    return {"route": plan.route, "conditions": _conditions(plan), "cuts": cuts, "moment": moment}


def _train_film(run: TrainRun, weather: str, to_tightest: bool) -> Json:
    moment = None
    if to_tightest and run.tightest:
        what = _("Cuts {leader} and {follower}, which part at this switch")
        moment = _moment(run.tightest, what.format(leader=run.follower - 1, follower=run.follower))
    elif to_tightest:
        raise InputError(_("No two cuts of this train part at a switch."))
    cuts = [_cut(motion) | {"number": k} for k, motion in enumerate(run.cuts, 1)]
    return {
        "route": None,
        "conditions": words.weather_name(weather),
        "cuts": cuts,
        "moment": moment,
    }


def _moment(moment: Moment, what: str) -> Json:
    said = _("{what}: the first stops in the way").format(what=what)
    if isfinite(moment.margin_s):
        margin = words.amount(moment.margin_s, "s", 2)
        said = _("{what}: a margin of {margin}").format(what=what, margin=margin)
    return {"time": moment.time_s, "at": moment.at_m, "text": said}


def _cut(motion: Motion) -> Json:
    return {
        "route": motion.route,
        "runner": motion.runner,
        "cars": motion.cars,
        "length": motion.length_m,
        "base": motion.wheelbase_m,
        "time": rounded(motion.time_s),
        "at": rounded(motion.at_m, 2),
        "speed": rounded(motion.speed_mps, 2),
        "braked": motion.braked_m,
    }
