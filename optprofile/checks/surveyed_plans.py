"""A plan that was found over a levelled rail keeps that rail, for drawing its curves."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from optprofile.base.results import NOT_IN_JSON
from optprofile_models.hump.case import Case
from optprofile_models.rolling.grades import Shape
from optprofile_models.rolling.trajectory import Trajectory, roll_cut
from optprofile_solvers.replay import BrakingPlan


@dataclass(frozen=True, kw_only=True)
class SurveyedPlan(BrakingPlan):
    shape: Shape = field(repr=False, compare=False, metadata=NOT_IN_JSON)


def roll_under(
    case: Case, plan: BrakingPlan, runner: str, at_m: ArrayLike, braking_m: Sequence[float] = ()
) -> Trajectory:
    """On the plan's route and rail, and in its weather."""
    shape = plan.shape if isinstance(plan, SurveyedPlan) else None
    route, cars = case.route(plan.route), [case.runner(runner)]
    return roll_cut(
        case, route, cars, plan.weather, at_m, braking_m, on_axles=case.on_axles, shape=shape
    )
