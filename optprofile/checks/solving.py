"""From a case to a solver, and from its solution to the design that a user sees."""

import numpy as np
from immutabledict import immutabledict

from optprofile.base import events
from optprofile.checks.result import Design, ProfileElement
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case, validated
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.hump.stretches import centred, with_grades
from optprofile_models.hump.vertical_curves import vertical_curves
from optprofile_solvers.contract import Options, Solver
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import Solution

_LEVEL_DECIMALS = 5


def checked(case: Case) -> Case:
    if not isinstance(case, Case):
        raise InputError(
            Message("A Case is needed, not {0}. Use optprofile.load_case.", type(case).__name__)
        )
    return centred(validated(case))


def solver_options(ipopt: str | None) -> Options:
    return Options(ipopt, events.warn)


def named_solver(name: str, ipopt: str | None) -> Solver:
    return choose_solver(name, solver_options(ipopt))


def case_of(solution: Solution) -> Case:
    """The case rewritten to its profile."""
    problem, design = solution.problem, solution.design
    case = problem.case
    if not np.array_equal(design[problem.shape], problem.given[problem.shape]):
        profile = with_grades(case, design[problem.grades].tolist())
        if problem.free_lengths:
            lengths_m = np.round(problem.lengths_m(design), 9).tolist()
            profile = [e.replace(length_m=m) for e, m in zip(profile, lengths_m, strict=True)]
        crest_level_m = _crest_level_m(case, float(problem.height_m(design)))
        case = case.replace(crest_level_m=crest_level_m, profile=profile)
    return case


def design_of(solution: Solution) -> Design:
    """The figures of its working plans, with the case rewritten to its profile."""
    found, case = solution.worked.replay, case_of(solution)
    braking_m: dict[str, dict[str, tuple[float, ...]]] = {}
    for plan in found.plans:
        if plan.out_of_service is None:
            on_descent = tuple(use.braking_m for use in plan.retarders if use.position != "park")
            braking_m.setdefault(plan.route, {})[plan.weather] = on_descent
    return Design(
        feasible=found.feasible,
        park_power_m=found.park_power_m,
        park_retarders=found.park_retarders,
        height_m=found.height_m,
        profile=profile_elements(case),
        braking_m=immutabledict({k: immutabledict(v) for k, v in braking_m.items()}),
        plans=found.plans,
        constraints=found.constraints,
        vertical_curves=vertical_curves(case),
        case=case,
    )


def _crest_level_m(given: Case, height_m: float) -> float | None:
    """The sorting tracks stay where they are, so another height moves the crest."""
    if given.crest_level_m is None:
        return None
    rise_m = round(height_m - drops_m(given.profile)[-1], _LEVEL_DECIMALS)
    return round(given.crest_level_m + rise_m, 9)


def profile_elements(case: Case) -> tuple[ProfileElement, ...]:
    at_m, below_m = chainages_m(case.profile), drops_m(case.profile)
    return tuple(
        ProfileElement(
            e.kind,
            e.name,
            e.length_m,
            e.grade_permille,
            at_m[k],
            at_m[k + 1],
            round(below_m[k + 1], 9),
        )
        for k, e in enumerate(case.profile)
    )
