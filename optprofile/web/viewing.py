"""What one tab shows of its desk: the check of the case, and all that is drawn around it."""

from dataclasses import replace
from functools import partial

from optprofile.base.language import _
from optprofile.checks import solving
from optprofile.checks.checking import check_problem
from optprofile.checks.result import Result
from optprofile.output.levels import break_levels_m, on_one_datum
from optprofile.output.summaries.bundles import bundle_title
from optprofile.output.summaries.plan_rules import missed_rule_sentences
from optprofile.web.desk import Desk
from optprofile.web.edits import seen_from
from optprofile.web.page_speech import fault_text, refusal_text
from optprofile.web.plan_scene import plan_scene
from optprofile.web.scene import Json, scene
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan_rules import plan_checks
from optprofile_models.hump.profile import drops_m
from optprofile_models.hump.stretches import has_bundle_profiles
from optprofile_models.hump.tree.throat import bundles
from optprofile_models.problem.problem import Problem
from optprofile_solvers.registry import QUICK_SOLVER


class Viewer:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._checked: Result | None = None
        self._problem: Problem | None = None
        self._route = ""
        self._missed_rules: list[str] = []
        self._plan: tuple[object, ...] = ()

    def result_of(self, case: Case) -> Result:
        checked = self._checked
        if checked is None or checked.given_case != case:
            # An edit of the grades or the speed keeps the runs that the last check has laid out.
            hump, last = solving.checked(case), self._problem
            self._problem = problem = last.derive(case=hump) if last else Problem(hump)
            checked = self._checked = check_problem(problem, case, QUICK_SOLVER)
        return checked

    def view(self, case: Case) -> Json:
        desk = self._desk
        offered = desk.proposal
        proposal = on_one_datum(offered.result, keep_sketch=True) if offered else None
        result = proposal or self.result_of(case)
        if not proposal and desk.real_cars and desk.real_cars[0] is case:
            result = replace(result, real_cars=desk.real_cars[1])
        view = scene(result, desk.route, in_haste=case is not desk.case)
        if proposal and proposal.feasible and proposal.status != "infeasible":
            view["verdict"]["word"] = _("Proposal")
        if has_bundle_profiles(result.case):
            # The table shows this route's grades, so it must not follow the deciding route.
            desk.route = desk.route or view["route"]
        view, case = self._around(view, result), result.case
        plan = (case.routes, case.plan, case.retarders, case.rules, round(view["breaks"][-1][0], 3))
        if plan != self._plan:
            view["plan"], self._plan = plan_scene(case), plan
            self._missed_rules = list(missed_rule_sentences(plan_checks(case)))
        if self._missed_rules and view["verdict"]["tone"] != "bad":
            said = " ".join([self._missed_rules[0], view["verdict"]["text"]])
            view["verdict"] |= {"tone": "warning", "text": said}
        return view

    def _around(self, view: Json, result: Result) -> Json:
        desk, draft = self._desk, self._desk.draft
        self._route = view["route"]
        seen = partial(seen_from, route=self._route)
        others = [(each.name, each.case) for each in draft.kept_variants if each.is_shown]
        given = seen(result.baseline.case) if result.baseline else None
        others = [(_("as given"), given), *others] if given else others
        return view | {
            # A film belongs to one case, and stops when another is shown.
            "subject": id(desk.proposal.case if desk.proposal else desk.case),
            "isRouteChosen": self._route == desk.route,
            "bundles": _bundles(result.case, self._route),
            "isProposal": desk.proposal is not None,
            "others": [(name, _beside(seen(other), seen(result.case))) for name, other in others],
            "before": given and [element.grade_permille for element in given.profile],
            "lockedGrades": sorted(draft.locked_grades),
            "lockedLevels": sorted(draft.locked_levels),
        }


def pending(desk: Desk) -> Json | None:
    """The edits that are not applied, which the verdict tells of in place of its own word."""
    cells = {
        name: {"typed": refusal.typed, "why": refusal_text(refusal.error)}
        for name, refusal in desk.refusals.items()
    }
    reasons = [*map(fault_text, desk.faults[:1]), *(cell["why"] for cell in cells.values())]
    return {"why": reasons[0], "cells": cells} if reasons else None


def _bundles(case: Case, route: str) -> list[Json]:
    """Those with their own grades, each with a route that shows it."""
    return [
        {
            "name": bundle_title(case, k),
            "route": route if route in bundle.routes else bundle.routes[0],
        }
        for k, bundle in enumerate(bundles(case) if has_bundle_profiles(case) else (), start=1)
    ]


def _beside(other: Case, case: Case) -> list[tuple[float, float]]:
    """Another profile's levels. Unless both have a datum, their sorting tracks coincide."""
    points = break_levels_m(other)
    if other.crest_level_m is not None and case.crest_level_m is not None:
        return points
    up_m = (case.crest_level_m or 0.0) - drops_m(case.profile)[-1] - points[-1][1]
    return [(at_m, level_m + up_m) for at_m, level_m in points]
