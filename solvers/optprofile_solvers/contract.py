"""What every solver is given and gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from optprofile_models.compiled import Floats
from optprofile_models.programme.constraints import Label
from optprofile_models.programme.programme import Box, Programme


def _ignore(_message: str) -> None:
    return None


@dataclass(frozen=True)
class Options:
    """`ipopt` names an executable. `warn` hears what a user should know but need not act on.

    `one_start` is for a search that solves again and again from beside an earlier answer.
    """

    ipopt: str | None = None
    warn: Callable[[str], None] = _ignore
    one_start: bool = False


@dataclass(frozen=True)
class Answer:
    """A solver's design. Nothing about it is believed until it has been replayed.

    `converged` says that the solver met its own test of a local optimum, or of a locally least
    violation. `evaluations` counts evaluations of all the constraints. `history` holds
    (evaluations so far, park power in m, worst miss) as the solver saw them. `prices` are the
    metres of park power saved for a unit by which a constraint is eased. `routes` names those
    that were enough to solve on, and `has_working_plans` says that no braking is left to settle.
    """

    design: Floats
    converged: bool
    evaluations: int
    history: tuple[tuple[int, float, float], ...] = ()
    prices: Mapping[Label, float] = field(default_factory=dict)
    routes: tuple[str, ...] | None = None
    has_working_plans: bool = False


class Solver(Protocol):
    """Bound to one programme, so that what it prepares serves several solves."""

    def __init__(self, programme: Programme, options: Options) -> None: ...

    @property
    def description(self) -> str:
        """The solver, back end and version that really ran."""

    def solve(self, box: Box, start: Floats | None = None) -> Answer:
        """The least of `Programme.goals` within `box`, or else the least-violating design."""
