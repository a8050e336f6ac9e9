"""What one tab shows of its desk: the check of the case, and all that is drawn around it."""

from dataclasses import replace
from functools import partial

from optprofile.base.language import _
from optprofile.checks.result import Result
from optprofile.output.figures.plan_runs import deciding_plans
from optprofile.output.levels import break_levels_m, on_one_datum
from optprofile.web import tasks
from optprofile.web.edits import seen_from
from optprofile.web.office import Desk
from optprofile.web.plan_scene import plan_scene
from optprofile.web.scene import Json, scene
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import drops_m
from optprofile_models.hump.stretches import has_bundle_profiles

# The check of more routes than this cannot follow the mouse.
_FEW_ROUTES = 4


class Viewer:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._checked: Result | None = None
        self._few: Case | None = None
        self._route = ""
        self._plan: tuple[object, ...] = ()

    def result_of(self, case: Case) -> Result:
        checked = self._checked
        if checked is None or checked.given_case != case:
            checked = self._checked = tasks.checked(case)
        return checked

    def view(self, case: Case, *, is_moving: bool = False) -> Json:
        """While a break `is_moving` on a hump of many routes, the view says that it is partial."""
        desk = self._desk
        if is_moving and (few := self._few_routes(case)):
            result = tasks.checked(few.replace(profile=case.profile))
            return self._around(_partial(scene(result, self._route, in_haste=True), few), result)
        self._few = None
        result = on_one_datum(desk.proposal) if desk.proposal else self.result_of(case)
        if not desk.proposal and desk.real_cars and desk.real_cars[0] is case:
            result = replace(result, real_cars=desk.real_cars[1])
        view = self._around(scene(result, desk.route, in_haste=case is not desk.case), result)
        plan = (case.routes, case.plan, case.retarders, case.rules, round(view["breaks"][-1][0], 3))
        if plan != self._plan:
            view["plan"], self._plan = plan_scene(case), plan
        return view

    def _few_routes(self, case: Case) -> Case | None:
        """The route in view, and those that decided the last whole check."""
        last = self._checked
        if len(case.routes) <= _FEW_ROUTES or has_bundle_profiles(case):
            return None
        if self._few is None and last and last.case.routes == case.routes:
            stalls = (c for c in last.constraints if c.kind == "no_stall" and c.runner == "bad")
            slowest = min(stalls, key=lambda constraint: constraint.margin)
            names = {self._route, deciding_plans(last)[0].route, slowest.route}
            self._few = case.replace(routes=[r for r in case.routes if r.name in names])
        return self._few

    def _around(self, view: Json, result: Result) -> Json:
        desk, draft = self._desk, self._desk.draft
        self._route = view["route"]
        seen = partial(seen_from, route=self._route)
        others = [(variant.name, variant.case) for variant in draft.variants if variant.is_shown]
        given = seen(result.baseline.case) if result.baseline else None
        others = [(_("as given"), given), *others] if given else others
        return view | {
            # A film belongs to one case, and stops when another is shown.
            "subject": id(desk.proposal.case if desk.proposal else desk.case),
            "isRouteChosen": self._route == desk.route,
            "others": [(name, _beside(seen(other), seen(result.case))) for name, other in others],
            "before": given and [element.grade_permille for element in given.profile],
            "lockedGrades": sorted(draft.locked_grades),
            "lockedLevels": sorted(draft.locked_levels),
        }


def _partial(view: Json, few: Case) -> Json:
    """A few routes can show a failure, but never a pass."""
    said = _("As you drag, only these routes are checked: {names}. Pause, and all follow.")
    view["verdict"]["text"] = said.format(names=", ".join(route.name for route in few.routes))
    if view["verdict"]["status"] == "pass":
        view["verdict"] |= {"status": "partial", "word": _("So far"), "tone": "plain"}
    return view | {"isPartial": True}


def _beside(other: Case, case: Case) -> list[tuple[float, float]]:
    """Another profile's levels. Unless both have a datum, their sorting tracks coincide."""
    points = break_levels_m(other)
    if other.crest_level_m is not None and case.crest_level_m is not None:
        return points
    up_m = (case.crest_level_m or 0.0) - drops_m(case.profile)[-1] - points[-1][1]
    return [(at_m, level_m + up_m) for at_m, level_m in points]
