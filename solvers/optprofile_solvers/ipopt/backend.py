"""What the two ways of running Ipopt have in common."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol

from pyomo.core import ConcreteModel, Constraint, Objective, Var
from pyomo.repn.plugins.nl_writer import NLWriter

from optprofile_models.errors import Message, SolverError, joined

# The tolerance is tight because the least braking is decided by a small term of the objective.
IPOPT_OPTIONS: Mapping[str, float | int | str] = {
    "tol": 1e-9,
    "acceptable_tol": 1e-6,
    "max_iter": 400,
    "mu_strategy": "adaptive",
    "nlp_scaling_method": "none",
    "bound_relax_factor": 1e-10,
    "print_level": 0,
}

# Hints that a back end may ignore. A "near" run starts beside an optimum, and a "warm" one also
# has the multipliers of the run before.
Way = Literal["cold", "near", "warm"]


class RunError(SolverError):
    """Its arguments are what went wrong, and the end of the log."""

    def __str__(self) -> str:
        return joined("", self.args)


@dataclass(frozen=True)
class Outcome:
    """One run of Ipopt. When it is `solved`, the model's variables hold the solution.

    `bound_duals` are positive at a lower bound and negative at an upper one.
    """

    solved: bool
    iterations: int
    duals: Mapping[Any, float]
    bound_duals: Mapping[Any, float]
    # The objective and the worst violation after each iteration, where the back end tells.
    trace: tuple[tuple[float, float], ...] = ()


class Session(Protocol):
    """Solves one model again and again, as its values, bounds and right-hand sides change."""

    def solve(self, way: Way = "cold") -> Outcome: ...


class Backend(Protocol):
    kind: str

    @property
    def description(self) -> str: ...

    def open(self, model: ConcreteModel) -> Session:
        """Call this with every constraint active."""


def write_nl(model: ConcreteModel, path: Path) -> tuple[list[Any], list[Any]]:
    """Write the model for Ipopt, and return its variables and constraints in the file's order."""
    with path.open("w", newline="") as stream:
        written = NLWriter().write(
            model,
            stream,
            linear_presolve=False,
            export_defined_variables=False,
            scale_model=False,
            skip_trivial_constraints=False,
        )
    return written.variables, written.constraints


def prove(backend: Backend) -> None:
    """Solve a tiny problem whose answer is known, or raise `SolverError`."""
    model = ConcreteModel()
    model.x = Var(initialize=3.0, bounds=(0, 10))
    model.above_root = Constraint(expr=model.x**2 >= 2)
    model.objective = Objective(expr=model.x)
    if not backend.open(model).solve().solved or abs(model.x.value - 2**0.5) > 1e-6:
        raise SolverError(Message("{0} did not solve a tiny test problem.", backend.description))
