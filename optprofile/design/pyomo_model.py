"""The Pyomo model, for a user to extend, and the Ipopt that solves it."""

from dataclasses import dataclass
from typing import Any

from optprofile.base import events
from optprofile.design.solving import checked
from optprofile_models.hump.case import Case
from optprofile_models.nlp.mesh import meshed_evaluator
from optprofile_models.nlp.model import HumpModel
from optprofile_models.programme.programme import Programme
from optprofile_solvers.contract import Options
from optprofile_solvers.ipopt.backend import prove
from optprofile_solvers.ipopt.locate import choose_backend


def build_model(case: Case) -> Any:
    """The programme as a Pyomo `ConcreteModel`, initialised on the profile as given."""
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
    """Find Ipopt, and prove it on a tiny problem. Raises `SolverError` if it cannot run."""
    backend = choose_backend(Options(ipopt, events.warn))
    prove(backend)
    return Diagnosis(backend.description, backend.kind)
