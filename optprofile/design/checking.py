"""Judging a profile as given."""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

from optprofile.base import events
from optprofile.base.language import _
from optprofile.design.result import Design, Result, Status
from optprofile.design.solving import Solved, Solving, checked
from optprofile_models.hump.case import Case
from optprofile_models.programme.constraints import Label
from optprofile_models.programme.programme import Programme
from optprofile_solvers.replay import Constraint, judged


def check(case: Case, solver: str = "ipopt", *, ipopt: str | None = None) -> Result:
    """Find the best braking on the profile as given, and test it against every constraint."""
    started_s = perf_counter()
    events.progress(_("Checking the profile as given"))
    solving = Solving(Programme(checked(case)), solver, ipopt)
    solved = solving.solve(solving.programme.box_as_given)
    design = solving.design(solved)
    design = replace(design, constraints=(*design.constraints, *installed_park_power(design)))
    design = replace(design, feasible=not design.misses)
    return result_of(
        design, "pass" if design.feasible else "fail", case, solving, solved, started_s
    )


def installed_park_power(design: Design) -> Iterator[Constraint]:
    """On each route, the greatest need against what the park position holds."""
    for route in design.case.routes:
        park = [r for r in design.case.retarders_on(route) if not r.on_descent]
        plans = (p for p in design.plans if p.route == route.name and p.sets_park_power)
        worst = max(plans, key=lambda plan: plan.park_power_m)
        label = Label(
            "park_power",
            "m",
            park[0].start_m,
            route=route.name,
            weather=worst.weather,
            out_of_service=worst.out_of_service,
        )
        yield judged(label, worst.park_power_m, sum(r.type.power_m for r in park), at_most=True)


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
        given_case=given,
    )
