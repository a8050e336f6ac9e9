"""What `design` returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

from optprofile.base.results import NOT_IN_JSON
from optprofile.checks.result import DesignChange, Result
from optprofile.checks.service import ServiceVerdict
from optprofile_models.costs.inventory import Equipment
from optprofile_solvers.replay import Constraint

Braking = Literal["good", "both"]


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One hump, judged with the margins, and on the same trains as the other candidates.

    `role` is "given", "best" for its way of `braking`, or "cheaper" for the nearest that failed.
    `park_retarders` are those installed on the whole hump. `miss` is the gravest of its check.
    `reduced_annual_cost` includes the damage of added over-speed couplings.
    `Case.from_data(case_data)` is the hump itself.
    """

    role: Literal["given", "best", "cheaper"]
    braking: Braking
    met: bool
    height_m: float
    park_retarders: int
    equipment: tuple[Equipment, ...]
    power_reserve_share: float
    interval_margin_s: float
    max_humping_speed_mps: float | None
    service: ServiceVerdict
    reduced_annual_cost: float | None
    miss: Constraint | None
    case_data: dict[str, Any] = field(repr=False, compare=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class Freedom:
    """The best hump found once `what` has joined all the steps before it.

    `what` is installed, needed, grades, height, braking, equipment, margins, lengths, bundles,
    service, controller or setting_out. The figures are None where no hump was found.
    `park_retarders` are those of the whole hump, and the cost leaves out damage.
    """

    what: str
    park_retarders: int | None = None
    height_m: float | None = None
    reduced_annual_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Decision(Result):
    """The check of the hump to build, whose `case` has the `chosen` retarders and controller.

    `status` is "pass", or "infeasible" if nothing meets the limits: the hump is then the nearest
    one, and `remedies` are the smallest changes that help. `service` is from `trains` of this
    `seed`, which the search did not see. The `candidates` all met the same `compared_trains`.
    `ranked_by` is "retarders" or "reduced_annual_cost". `search_solver` found the profiles.
    """

    chosen: Candidate
    service: ServiceVerdict
    trains: int
    seed: int
    candidates: tuple[Candidate, ...] = field(repr=False)
    compared_trains: int
    freedoms: tuple[Freedom, ...] = field(repr=False)
    remedies: tuple[DesignChange, ...] = ()
    ranked_by: str
    currency: str | None
    tracks: int
    search_solver: str
