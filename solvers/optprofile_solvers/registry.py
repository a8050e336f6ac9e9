"""The solvers by name. Each is imported only when it is asked for."""

from importlib import import_module

from optprofile_models.errors import InputError, Message, suggest
from optprofile_solvers.contract import Abilities, Options, Solver

SOLVERS = {
    "ipopt": ("ipopt.solver:IpoptSolver", Abilities(gives_multipliers=True, has_strict_form=True)),
    "coordinate-descent": ("descent.solver:CoordinateDescent", Abilities(is_quick=True)),
    "slsqp": ("slsqp:SlsqpSolver", Abilities()),
    "ohar": ("ohar.solver:OharSolver", Abilities(finds_optimum=False, takes_derived=False)),
}
QUICK_SOLVER = next(name for name, (_, able) in SOLVERS.items() if able.is_quick)


def check_solver_name(name: str) -> None:
    if name not in SOLVERS:
        raise InputError(Message("There is no solver {0!r}. {1}", name, suggest(name, SOLVERS)))


def solver_named(description: str) -> str:
    """A solver's description begins with its name."""
    name = description.partition(" (")[0]
    check_solver_name(name)
    return name


def abilities(name: str) -> Abilities:
    """By a solver's name or description."""
    return SOLVERS[solver_named(name)][1]


def choose_solver(name: str = QUICK_SOLVER, options: Options | None = None) -> Solver:
    check_solver_name(name)
    module, class_name = SOLVERS[name][0].split(":")
    kind: type[Solver] = getattr(import_module(f"optprofile_solvers.{module}"), class_name)
    return kind(SOLVERS[name][1], options or Options())
