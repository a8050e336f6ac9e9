"""The solvers by name. Each is imported only when it is asked for."""

from dataclasses import dataclass
from importlib import import_module

from optprofile_models.errors import InputError, suggest
from optprofile_solvers.contract import Solver


@dataclass(frozen=True)
class Abilities:
    """What a solver can do. Callers ask this, never for a name.

    `finds_optimum`: it searches all profiles within the rules, so its answer has prices and
    can be explained. `gives_prices`: it returns the constraints' multipliers.
    """

    finds_optimum: bool = True
    gives_prices: bool = False


SOLVERS = {
    "ipopt": ("ipopt.solver:IpoptSolver", Abilities(gives_prices=True)),
    "coordinate-descent": ("descent.solver:CoordinateDescent", Abilities()),
    "slsqp": ("slsqp:SlsqpSolver", Abilities()),
    "ohar": ("ohar.solver:OharSolver", Abilities(finds_optimum=False)),
}


def check_solver_name(name: str) -> None:
    if name not in SOLVERS:
        raise InputError(f"There is no solver {name!r}. {suggest(name, SOLVERS)}")


def solver_named(description: str) -> str:
    """A solver's description begins with its name."""
    name = description.partition(" (")[0]
    check_solver_name(name)
    return name


def abilities(name: str) -> Abilities:
    """By a solver's name or description."""
    return SOLVERS[solver_named(name)][1]


def solver_class(name: str) -> type[Solver]:
    check_solver_name(name)
    module, class_name = SOLVERS[name][0].split(":")
    found: type[Solver] = getattr(import_module(f"optprofile_solvers.{module}"), class_name)
    return found
