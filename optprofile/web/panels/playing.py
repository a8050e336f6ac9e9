"""The films that the player shows."""

import asyncio

from nicegui import ui
from nicegui.events import GenericEventArguments

from optprofile.base import words
from optprofile.base.language import _
from optprofile.design.result import Result
from optprofile.operation.motion import Motion, moment_of, runner_motions, tightest_interval
from optprofile.output.figures.plan_runs import is_under
from optprofile.web.scene import Json, rounded
from optprofile.web.tab import Tab
from optprofile_models.errors import InputError


def listen(tab: Tab) -> None:
    desk = tab.desk

    def film(asked: Json) -> Json:
        result = desk.proposal or tab.result_of(desk.case)
        return _runner_film(result, asked["route"], asked["conditions"], asked["tightest"])

    async def send(event: GenericEventArguments) -> None:
        shown, made = (desk.case, desk.proposal), None
        try:
            made = await asyncio.to_thread(film, event.args)
        finally:
            is_current = shown[0] is desk.case and shown[1] is desk.proposal
            tab.call("film", made if is_current else None, event.args["number"])
        if made and made["route"] not in (None, event.args["route"]):
            desk.route = made["route"]
            tab.redraw()

    ui.on("film", tab.act(send))


def _runner_film(result: Result, route: str, conditions: str, to_tightest: bool) -> Json:
    case, plans = result.case, [plan for plan in result.plans if plan.route == route]
    named = (p for p in plans if words.conditions(p.weather, p.out_of_service) == conditions)
    plan, interval = next(named, plans[0]), tightest_interval(result) if to_tightest else None
    if interval:
        plan = next(plan for plan in result.plans if is_under(interval, plan))
    elif to_tightest:
        raise InputError(_("The runners stop too early to have an interval."))
    motions, moment = runner_motions(case, plan, interval.other_route if interval else None), None
    if interval:
        found = moment_of(case, interval, motions)
        said = _("{what}: a margin of {margin}").format(
            what=words.capitalised(words.describe(interval, name_route=len(case.routes) > 1)),
            margin=words.amount(found.margin_s, "s", 2),
        )
        moment = {"time": found.time_s, "at": found.at_m, "text": said}
    return {
        "route": plan.route,
        "conditions": words.conditions(plan.weather, plan.out_of_service),
        "pushing": case.humping_speed_mps,
        "cuts": [_cut(motion) for motion in motions],
        "moment": moment,
    }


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
