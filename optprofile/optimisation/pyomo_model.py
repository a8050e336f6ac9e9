"""The Pyomo model, for a user to extend, and the Ipopt that solves it."""

from dataclasses import dataclass
from typing import Any

from optprofile.base import events
from optprofile.checks.solving import checked
from optprofile_models.hump.case import Case
from optprofile_models.nlp.mesh import meshed_evaluator
from optprofile_models.nlp.model import HumpModel
from optprofile_models.programme.programme import Programme
from optprofile_solvers.contract import Options
from optprofile_solvers.ipopt.backend import prove
from optprofile_solvers.ipopt.locate import choose_backend


def build_model(case: Case) -> Any:
    """The programme as a Pyomo `ConcreteModel`, initialised on the profile as given.

    Args:
        case: The hump, as `load_case` returns it.

    Returns:
        The model, to extend with constraints of your own and to solve with Pyomo.

    Example:
        >>> import optprofile
        >>> model = optprofile.build_model(optprofile.load_case("small-12"))
        >>> model.nconstraints() > 0
        True
    """
    programme = Programme(checked(case))
    hump = HumpModel(meshed_evaluator(programme))
    hump.set_box(programme.box)
    hump.start_from(programme.box.clip(programme.given))
    return hump.model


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
    backend = choose_backend(Options(ipopt, events.warn))
    prove(backend)
    return Diagnosis(backend.description, backend.kind)
