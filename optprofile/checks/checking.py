"""Judging a profile as given."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from time import perf_counter

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.allowances import with_allowances
from optprofile.checks.daily_cars import daily_cars
from optprofile.checks.governing import failed_plans
from optprofile.checks.result import Design, DesignPoint, RealCars, Result, Status
from optprofile.checks.solving import checked, design_of, named_solver
from optprofile.checks.surveyed_plans import SurveyedPlan
from optprofile.checks.train_start import train_start
from optprofile.checks.whole_hump import as_element, bundle_profiles, park_of
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.whole_profile import design_point_drop_m, whole_profile
from optprofile_models.problem.problem import Problem
from optprofile_models.rolling.grades import Shape
from optprofile_solvers.registry import solver_named
from optprofile_solvers.replay import Constraint, park_constraints
from optprofile_solvers.solving import Solution, judge


def check(
    case: Case,
    solver: str = "ipopt",
    *,
    ipopt: str | None = None,
    real_cars: bool = False,
    allowances: bool = False,
) -> Result:
    """Find the best braking on the profile as given, and test it against every constraint.

    Args:
        case: The hump.
        solver: "ipopt", "coordinate-descent", "slsqp" or "ohar".
        ipopt: The path of an Ipopt executable. By default one is looked for, and the library
            in casadi is used if there is none.
        real_cars: Where the case rolls points, also check with cars on their axles.
        allowances: Where the case has margins, add how far each break may settle or rise.

    Returns:
        The verdict as `status`, "pass" or "fail", with the park power in metres, the working
        plans and every constraint.

    Example:
        >>> import optprofile
        >>> result = optprofile.check(optprofile.load_case("large-32"), real_cars=True)
        >>> result.status, round(result.park_power_m, 2), round(result.real_cars.park_power_m, 2)
        ('pass', 0.94, 0.84)
    """
    events.progress(_("Checking the profile as given"))
    result = check_problem(Problem(checked(case)), case, solver, ipopt)
    result = with_allowances(result) if allowances else result
    return with_real_cars(result, ipopt) if real_cars else result


def check_shape(
    case: Case, shapes: Sequence[Shape], solver: str = "ipopt", ipopt: str | None = None
) -> Result:
    """`check` with real cars over a surveyed shape for each route, in place of the profile."""
    case = case.replace(rolling="axles")
    surveyed = {route.name: shape for route, shape in zip(case.routes, shapes, strict=True)}
    result = check_problem(Problem(case, surveyed=surveyed), case, solver, ipopt)
    plans = (SurveyedPlan(**vars(plan), shape=surveyed[plan.route]) for plan in result.plans)
    return replace(result, plans=tuple(plans))


def with_real_cars(result: Result, ipopt: str | None = None) -> Result:
    """A point's result, with the check of its profile with real cars by the same solver."""
    if result.case.on_axles or result.real_cars:
        return result
    events.progress(_("Checking the profile with real cars"))
    case = result.case.replace(rolling="axles")
    found = check_problem(Problem(case), case, solver_named(result.solver), ipopt)
    figures = (found.park_power_m, found.park_retarders, found.constraints)
    return replace(result, real_cars=RealCars(found.feasible, *figures))


def check_problem(problem: Problem, given: Case, solver: str, ipopt: str | None = None) -> Result:
    """`check`, for a caller that keeps its problem and derives the next one from it."""
    started_s = perf_counter()
    solution = judge(problem, named_solver(solver, ipopt))
    design = design_of(solution)
    design = replace(design, constraints=(*design.constraints, *installed_park_power(design)))
    design = replace(design, feasible=not design.misses)
    status: Status = "pass" if design.feasible else "fail"
    return result_of(design, status, given, solution, started_s)


def installed_park_power(design: Design) -> Iterator[Constraint]:
    """On each route, the greatest need of any working plan against what is installed."""
    failed = failed_plans(design)
    plans = (p for p in design.plans if (p.route, p.weather, p.out_of_service) not in failed)
    return park_constraints(route_layouts(design.case), plans)


def result_of(
    design: Design, status: Status, given: Case, solution: Solution, started_s: float
) -> Result:
    point, grades = design_point_drop_m(design.case), whole_profile(design.case)
    return Result(
        **vars(design),
        status=status,
        name=given.name,
        reconstruction=given.provenance.reconstruction,
        solver=solution.description,
        evaluations=solution.solver.evaluations,
        time_s=perf_counter() - started_s,
        history=solution.answer.history,
        rolling=given.rolling,
        park=park_of(design),
        bundles=bundle_profiles(design),
        cars_per_day=daily_cars(design.case),
        design_point=DesignPoint(*point) if point else None,
        approach=tuple(as_element(each) for each in grades if each.number < 0),
        sorting_tracks=tuple(as_element(g) for g in grades if g.number > len(design.profile)),
        train_start=train_start(design.case),
        given_case=given,
    )
