"""Judging a profile as given."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from time import perf_counter

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.result import Design, RealCars, Result, Status
from optprofile.checks.solving import Solved, Solving, checked
from optprofile.checks.whole_hump import bundle_profiles, park_of
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.programme.programme import Programme
from optprofile_models.rolling.grades import Shape
from optprofile_solvers.registry import solver_named
from optprofile_solvers.replay import Constraint, park_constraints


def check(
    case: Case, solver: str = "ipopt", *, ipopt: str | None = None, real_cars: bool = False
) -> Result:
    """Find the best braking on the profile as given, and test it against every constraint.

    Args:
        case: The hump.
        solver: "ipopt", "coordinate-descent", "slsqp" or "ohar".
        ipopt: The path of an Ipopt executable. By default one is looked for, and the library
            in casadi is used if there is none.
        real_cars: Where the case rolls points, also check with cars on their axles.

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
    result = _checked(Programme(checked(case)), case, solver, ipopt)
    return with_real_cars(result, ipopt) if real_cars else result


def check_shape(
    case: Case, shapes: Sequence[Shape], solver: str = "ipopt", ipopt: str | None = None
) -> Result:
    """`check` with real cars over a surveyed shape for each route, in place of the profile."""
    case = case.replace(rolling="axles")
    surveyed = {route.name: shape for route, shape in zip(case.routes, shapes, strict=True)}
    return _checked(Programme(case, surveyed=surveyed), case, solver, ipopt)


def with_real_cars(result: Result, ipopt: str | None = None) -> Result:
    """A point's result, with the check of its profile with real cars by the same solver."""
    if result.case.on_axles or result.real_cars:
        return result
    events.progress(_("Checking the profile with real cars"))
    case = result.case.replace(rolling="axles")
    found = _checked(Programme(case), case, solver_named(result.solver), ipopt)
    figures = (found.park_power_m, found.park_retarders, found.constraints)
    return replace(result, real_cars=RealCars(found.feasible, *figures))


def _checked(programme: Programme, given: Case, solver: str, ipopt: str | None) -> Result:
    started_s, solving = perf_counter(), Solving(programme, solver, ipopt)
    solved = solving.solve(programme.box_as_given)
    design = solving.design(solved)
    design = replace(design, constraints=(*design.constraints, *installed_park_power(design)))
    design = replace(design, feasible=not design.misses)
    status: Status = "pass" if design.feasible else "fail"
    return result_of(design, status, given, solving, solved, started_s)


def installed_park_power(design: Design) -> Iterator[Constraint]:
    """On each route, the greatest need of any working plan against what is installed."""
    return park_constraints(route_layouts(design.case), design.plans)


def result_of(
    design: Design, status: Status, given: Case, solving: Solving, solved: Solved, started_s: float
) -> Result:
    return Result(
        **vars(design),
        status=status,
        name=given.name,
        reconstruction=given.provenance.reconstruction,
        solver=solving.solver.description,
        evaluations=solving.evaluations,
        time_s=perf_counter() - started_s,
        history=solved.answer.history,
        rolling=given.rolling,
        park=park_of(design),
        bundles=bundle_profiles(design),
        given_case=given,
    )
