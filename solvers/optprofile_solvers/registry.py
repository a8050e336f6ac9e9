"""The solvers by name. Each is imported only when it is asked for."""

from importlib import import_module

from optprofile_models.errors import InputError, suggest
from optprofile_solvers.contract import Solver

SOLVERS = {
    "ipopt": "optprofile_solvers.ipopt.solver:IpoptSolver",
    "coordinate-descent": "optprofile_solvers.descent.solver:CoordinateDescent",
    "slsqp": "optprofile_solvers.slsqp:SlsqpSolver",
    "ohar": "optprofile_solvers.ohar.solver:OharSolver",
}


def check_solver_name(name: str) -> None:
    if name not in SOLVERS:
        raise InputError(f"There is no solver {name!r}. {suggest(name, SOLVERS)}")


def solver_class(name: str) -> type[Solver]:
    check_solver_name(name)
    module, class_name = SOLVERS[name].split(":")
    found: type[Solver] = getattr(import_module(module), class_name)
    return found
