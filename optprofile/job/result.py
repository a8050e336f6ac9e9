"""What an optimisation or a check returns. Every figure is the integrator's."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from optprofile.files.json_text import NOT_IN_JSON
from optprofile_models.hump.case import Case
from optprofile_solvers.replay import BrakingPlan, Constraint

Status = Literal["optimal", "infeasible", "failed", "pass", "fail"]


@dataclass(frozen=True)
class ProfileElement:
    """`drop_m` is the depth of the element's end below the crest."""

    kind: str
    name: str | None
    length_m: float
    grade_permille: float
    start_m: float
    end_m: float
    drop_m: float


@dataclass(frozen=True, kw_only=True)
class Design:
    """A profile with its braking, as replayed. `case` is the case with this profile.

    `braking_m` is the good runner's braking by route and weather, from the crest down, with every
    retarder in service. `plans` has the whole story, outages and the bad runner included.
    """

    feasible: bool
    park_power_m: float
    park_retarders: int
    height_m: float
    profile: tuple[ProfileElement, ...]
    braking_m: Mapping[str, Mapping[str, tuple[float, ...]]]
    plans: tuple[BrakingPlan, ...] = field(repr=False)
    constraints: tuple[Constraint, ...] = field(repr=False)
    case: Case = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def misses(self) -> tuple[Constraint, ...]:
        return tuple(constraint for constraint in self.constraints if constraint.missed)

    @property
    def worst_margin(self) -> Constraint:
        """The tightest interval or speed, or the worst miss. Grade rules count only when missed."""
        rolling = [c for c in self.constraints if c.unit in ("s", "m/s")]
        return min(self.misses or rolling, key=lambda constraint: constraint.margin)


@dataclass(frozen=True, kw_only=True)
class Result(Design):
    """A design with the way it was found. `baseline` is the profile as given; a check has none.

    `history` holds (evaluations, park power in m, worst miss) as the solver saw them.
    """

    status: Status
    name: str
    reconstruction: bool
    solver: str
    evaluations: int
    time_s: float
    baseline: Design | None = field(default=None, repr=False)
    history: tuple[tuple[int, float, float], ...] = field(
        default=(), repr=False, metadata=NOT_IN_JSON
    )
    given_case: Case = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def ok(self) -> bool:
        return self.status in ("optimal", "pass")
