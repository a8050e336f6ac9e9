"""What every solver is given and gives back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from optprofile_models.compiled import Floats
from optprofile_models.problem.box import Box
from optprofile_models.problem.constraints import Label
from optprofile_models.problem.problem import Problem

# In metres of park power. A search that has nearly settled this far above another's end will not
# get below it.
HOPELESS_M = 0.012
History = tuple[tuple[int, float, float], ...]


@dataclass(frozen=True)
class Abilities:
    """What a solver can do. Callers ask this, never for a name.

    `finds_optimum`: it searches all profiles within the rules, from any start.
    `gives_multipliers`: it returns those of the constraints.
    `is_quick`: it has no model to build, and settles many scenarios side by side.
    `has_strict_form`: it first tries a form in which no constraint may be missed.
    `takes_derived`: it can solve any problem that is derived from the first.
    """

    finds_optimum: bool = True
    gives_multipliers: bool = False
    is_quick: bool = False
    has_strict_form: bool = False
    takes_derived: bool = True


@dataclass(frozen=True)
class Options:
    """`ipopt` names an executable. `warn` hears what a user should know but need not act on."""

    ipopt: str | None = None
    warn: Callable[[str], None] = lambda _message: None


@dataclass(frozen=True)
class Answer:
    """A solver's design. Nothing about it is believed until it has been replayed.

    `converged` says that the solver met its own test of a local optimum, or of a locally least
    violation. `evaluations` counts evaluations of all the constraints. `history` holds
    (evaluations so far, park power in m, worst miss) as the solver saw them. `multipliers` are the
    metres of park power saved for a unit by which a constraint is eased.
    """

    design: Floats
    converged: bool
    evaluations: int
    history: History = ()
    multipliers: Mapping[Label, float] = field(default_factory=dict)


def later(history: History, evaluations: int) -> History:
    """The history of a solve that began after so many evaluations."""
    return tuple((evaluations + count, power_m, miss) for count, power_m, miss in history)


class Ending(Protocol):
    """Where a search from one start has ended."""

    @property
    def merit_m(self) -> float:
        """The objective and the weighted misses."""

    @property
    def is_good(self) -> bool:
        """It converged, and misses nothing."""


class Search(Protocol):
    """One solver on one problem."""

    def run(self, box: Box, start: Floats, to_beat_m: float, *, elastic: bool) -> Ending:
        """Search a part of the problem's box. It may give up once it plainly cannot win."""

    def answer(self, best: Any) -> Answer:
        """From the best of this search's endings."""


class Solver(ABC):
    """`evaluations` adds up all the solves that it was chosen for."""

    def __init__(self, abilities: Abilities, options: Options) -> None:
        self.abilities, self.options, self.evaluations = abilities, options, 0

    @property
    @abstractmethod
    def description(self) -> str:
        """The solver, back end and version that really run. It begins with the solver's name."""

    @abstractmethod
    def search(self, problem: Problem, *, is_near: bool) -> Search:
        """`is_near` says that the start lies beside an earlier answer."""
