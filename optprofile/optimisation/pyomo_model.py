"""The Pyomo model, for a user to extend, and the Ipopt that solves it."""

from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

from optprofile.checks.checking import result_of
from optprofile.checks.result import Result, Status
from optprofile.checks.solving import checked, design_of, named_solver, solver_options
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.nlp.mesh import meshed_evaluator
from optprofile_models.nlp.model import HumpModel
from optprofile_models.problem.problem import Problem
from optprofile_solvers.contract import Options
from optprofile_solvers.ipopt.backend import prove
from optprofile_solvers.ipopt.extended import solve_extended
from optprofile_solvers.ipopt.locate import choose_backend
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import judge, solve


def build_model(case: Case) -> Any:
    """The problem as a Pyomo `ConcreteModel`, initialised on the profile as given.

    Args:
        case: The hump, as `load_case` returns it.

    Returns:
        The model, to extend with constraints of your own and to give to `solve_model`.

    Example:
        >>> import optprofile
        >>> model = optprofile.build_model(optprofile.load_case("small-12"))
        >>> model.nconstraints() > 0
        True
    """
    problem = Problem(checked(case))
    if problem.seeks_corners:
        governing = solve(problem, choose_solver()).governing
        problem = problem.derive(corners=governing.corners if governing else ())
    hump = HumpModel(meshed_evaluator(problem))
    hump.set_box(problem.box)
    hump.start_from(problem.box.clip(problem.given))
    hump.model.optprofile = hump
    return hump.model


def solve_model(model: Any, *, ipopt: str | None = None) -> Result:
    """Optimise a model of `build_model` with Ipopt, with all that you have added to it.

    Your constraints, variables, bounds and objective hold in every start and every refinement.

    Args:
        model: The model. It is left holding the answer.
        ipopt: Which Ipopt to run, as in `optimize`.

    Returns:
        The replayed design, as `optimize` returns it. The replay judges the case's constraints, and
        Ipopt alone judges yours. If it cannot meet them all, `status` is "infeasible".

    Example:
        >>> import optprofile, pyomo.environ as pyo
        >>> model = optprofile.build_model(optprofile.load_case("large-32", rolling="axles"))
        >>> model.steep_start = pyo.Constraint(expr=model.grade_permille[1] >= 45)
        >>> result = optprofile.solve_model(model)
        >>> result.status, round(result.profile[0].grade_permille), round(result.park_power_m, 2)
        ('optimal', 45, 0.75)
    """
    started_s, hump = perf_counter(), getattr(model, "optprofile", None)
    if not isinstance(hump, HumpModel) or hump.model is not model:
        raise InputError(Message("solve_model takes a model that build_model has made."))
    problem = hump.evaluator.problem
    given = judge(Problem(problem.case), named_solver("ipopt", ipopt))
    found = solve_extended(hump, Options(ipopt))
    if problem.corners is not None:
        # The model has only the corners that govern the case's own optimum. The verdict has all.
        plain = Problem(problem.case)
        design = plain.design_from(problem, found.design)
        judged = solve(plain.on_profile(design), given.solver, design)
        found = replace(judged, answer=found.answer)
    status: Status = "optimal" if found.good else "infeasible"
    result = result_of(design_of(found), status, problem.case, found, started_s)
    return replace(result, baseline=design_of(given))


@dataclass(frozen=True)
class Diagnosis:
    """The Ipopt in use. `back_end` is "executable" or "library"."""

    solver: str
    back_end: str


def doctor(*, ipopt: str | None = None) -> Diagnosis:
    """Find Ipopt, and prove it on a tiny problem.

    Args:
        ipopt: The path of an Ipopt executable. By default one is looked for, and the library
            in casadi is used if there is none.

    Returns:
        Which Ipopt is in use.

    Raises:
        SolverError: Ipopt cannot run, or gets the problem wrong.

    Example:
        >>> import optprofile
        >>> optprofile.doctor().back_end in ("executable", "library")
        True
    """
    backend = choose_backend(solver_options(ipopt))
    prove(backend)
    return Diagnosis(backend.description, backend.kind)
