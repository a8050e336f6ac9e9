"""A hump case: its fields, checked against each other."""

from typing import Any, Self
from weakref import WeakValueDictionary

from pydantic import ValidationError, model_validator
from pydantic.functional_validators import ModelWrapValidatorHandler

from optprofile_models.errors import CaseError, Fault, Message
from optprofile_models.hump.consistency import consistency_faults, size_faults
from optprofile_models.hump.description import FORMAT as FORMAT
from optprofile_models.hump.description import MAX_HEIGHT_M as MAX_HEIGHT_M
from optprofile_models.hump.description import MAX_HUMPING_SPEED_MPS as MAX_HUMPING_SPEED_MPS
from optprofile_models.hump.description import Hump
from optprofile_models.hump.description import RunnerName as RunnerName
from optprofile_models.hump.field_faults import field_faults
from optprofile_models.hump.laws import LAWS
from optprofile_models.hump.profile import (
    chainages_m,
)
from optprofile_models.hump.rules import grade_bound_faults, held_faults
from optprofile_models.hump.stretches import offset_faults
from optprofile_models.hump.tree.branches import Plan
from optprofile_models.hump.tree.routes import Setting, plan_routes
from optprofile_models.hump.tree.throat import routes_of_tracks
from optprofile_models.hump.whole_profile import outer_faults

_VALIDATED: WeakValueDictionary[tuple[int, str], Any] = WeakValueDictionary()


class Case(Hump):
    """A hump's plan, profile, weathers and limits. Immutable: `replace` gives a changed copy."""

    @model_validator(mode="wrap")
    @classmethod
    def _all_faults(cls, data: Any, build: ModelWrapValidatorHandler[Self]) -> Self:
        """Check fields and their agreement in one pass, so that no fault hides another."""
        if not isinstance(data, dict):
            return build(data)
        if too_big := list(size_faults(data)):
            raise CaseError(too_big)
        try:
            case = build(data)
        except ValidationError as error:
            found = list(field_faults(cls, error))
            named = {fault.field for fault in found}
            more = (fault for fault in consistency_faults(data) if fault.field not in named)
            raise CaseError([*found, *more]) from None
        # The rule set and the law are defaults, so every reader of these two tables gets them.
        vars(case).update(
            limits=case.limits.under(case.rule_set),
            coefficients=case.coefficients.with_defaults(LAWS[case.resistance_law].coefficients),
        )
        resolved = case._data_with_built_plan() | {"limits": dict(case.limits)}
        if case.routes:
            resolved["routes"] = [route.in_numbers() for route in case.routes]
        faults = [*consistency_faults(resolved), *outer_faults(case)]
        if case.approach:
            vars(case).update(approach_grade_permille=case.approach[-1].upgrade_permille)
        if case.plan and not case.routes:
            faults += case._follow(case.plan)
        if faults := faults or [
            *grade_bound_faults(case),
            *held_faults(case),
            *offset_faults(case),
        ]:
            raise CaseError(faults)
        _VALIDATED[_as_it_stands(case)] = case
        return case

    def _follow(self, plan: Plan) -> tuple[Fault, ...]:
        """Take the routes and tracks from the plan. They count as not given, and are not saved."""
        setting = Setting(
            tuple(self.retarders.items()),
            round(chainages_m(self.profile)[-1], 6),
            self.rule_set.design_point_past_park_m.value,
            self.rule_set.skate_thrower_past_fouling_m.value,
        )
        try:
            routes = plan_routes(plan, setting)
        except CaseError as error:
            return error.faults
        count = len(routes_of_tracks(self))
        if self.tracks not in (None, count):
            problem = Message("disagrees with the plan, which has {0}; leave it out", count)
            return (Fault("tracks", problem, str(self.tracks)),)
        vars(self).update(routes=routes, tracks=count)
        return ()


def _as_it_stands(case: Case) -> tuple[int, str]:
    """These fields hold dictionaries, which a program can change in place."""
    return id(case), repr((case.retarders, case.bodies, case.runners, case.rules))


def validated(case: Case) -> Case:
    """The same case, after the checks that pydantic's `model_copy` would skip."""
    return case if _VALIDATED.get(_as_it_stands(case)) is case else Case.from_data(case.to_data())
