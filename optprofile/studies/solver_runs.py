"""Cases optimised by several solvers, each timed once it is warm."""

import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.results import NOT_IN_JSON
from optprofile.base.running import Workers, run_variants
from optprofile.checks.governing import passes_check
from optprofile.checks.result import ProfileElement, Result, Status
from optprofile.files.examples import example_text
from optprofile.optimisation.optimizing import optimize
from optprofile.studies.economics import cost_in_traffic
from optprofile.studies.overspeed import OverspeedChange, overspeed_change
from optprofile_models.costs.inventory import needed_at_park
from optprofile_models.costs.needs import costing_faults
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_solvers.contract import History
from optprofile_solvers.registry import SOLVERS, abilities, check_solver_name
from optprofile_solvers.replay import Constraint, park_counts


@dataclass(frozen=True)
class SolverBaseline:
    """The profile as given, with the braking that one solver finds for it.

    `feasible` leaves out the installed park power, and `passes_check` does not.
    """

    feasible: bool
    park_power_m: float
    park_retarders: int
    passes_check: bool = False


@dataclass(frozen=True, kw_only=True)
class SolverRun:
    """One solver on one case. `name` is the solver as asked for, and `solver` what really ran.

    A solver that could not run has the status "error", the cause in `error`, and no figures.
    `feasible` leaves out the installed park power, and `passes_check` does not.
    `park_retarders` serves every weather, so it may be more than `park_power_m` takes.
    `saving_per_year` needs a result that passes, and a complete `[economics]` section.
    Where the retarders change, `overspeed` is simulated, and `net_saving_per_year` has its price.
    With `profile_is_mean`, grades are the mean of the bundles' own.
    """

    name: str
    status: Status | Literal["error"]
    error: str | None = None
    solver: str | None = None
    feasible: bool = False
    passes_check: bool = False
    park_power_m: float | None = None
    park_retarders: int | None = None
    height_m: float | None = None
    baseline: SolverBaseline | None = None
    profile: tuple[ProfileElement, ...] = field(default=(), repr=False)
    profile_is_mean: bool = field(default=False, repr=False)
    worst_margin: Constraint | None = field(default=None, repr=False)
    evaluations: int | None = None
    time_s: float | None = None
    saving_per_year: float | None = None
    overspeed: OverspeedChange | None = None
    net_saving_per_year: float | None = None
    history: tuple[tuple[int, float, float], ...] = field(
        default=(), repr=False, metadata=NOT_IN_JSON
    )
    retarders_saved_by_route: dict[str, int] = field(
        default_factory=dict, repr=False, metadata=NOT_IN_JSON, hash=False
    )

    @property
    def finds_optimum(self) -> bool:
        """False for a solver that searches a narrower problem than the others."""
        return abilities(self.name).finds_optimum


def run_solvers(
    cases: Sequence[Case], solvers: Iterable[str] | None, ipopt: str | None, workers: Workers
) -> list[tuple[SolverRun, ...]]:
    """For each case, a run of each solver (by default, of all)."""
    names = _solver_names(solvers)
    labels = [""] if len(cases) == 1 else [f" on {c.name} ({n})" for n, c in enumerate(cases, 1)]
    variants = {
        name + label: (case, name, ipopt)
        for label, case in zip(labels, cases, strict=True)
        for name in names
    }
    outcomes = run_variants(run_solver, variants, _("Running the solvers"), workers)

    def run_of(name: str, label: str) -> SolverRun:
        outcome = outcomes[name + label]
        return outcome.value or SolverRun(name=name, status="error", error=outcome.error)

    return [tuple(run_of(name, label) for name in names) for label in labels]


def run_solver(case: Case, name: str, ipopt: str | None) -> SolverRun:
    _warm_up(name, ipopt)
    result = optimize(case, name, ipopt=ipopt)
    given = result.baseline
    assert given is not None
    is_priced = result.feasible and not any(costing_faults(case))
    before, after = (needed_at_park(case, park_counts(design.plans)) for design in (given, result))
    costs = cost_in_traffic(result) if is_priced else None
    overspeed = costs.overspeed if costs else None
    if not costs and before != after and passes_check(result):
        overspeed = overspeed_change(given, result, None)
    return SolverRun(
        name=name,
        status=result.status,
        solver=result.solver,
        feasible=result.feasible,
        passes_check=passes_check(result),
        park_power_m=result.park_power_m,
        park_retarders=result.park_retarders,
        height_m=result.height_m,
        baseline=SolverBaseline(
            given.feasible, given.park_power_m, given.park_retarders, passes_check(given)
        ),
        profile=result.profile,
        profile_is_mean=result.profile_is_mean,
        worst_margin=result.worst_margin,
        evaluations=result.evaluations,
        time_s=result.time_s,
        saving_per_year=costs.saving_per_year if costs else None,
        overspeed=overspeed,
        net_saving_per_year=costs.net_saving_per_year if costs else None,
        history=_whole_history(result),
        retarders_saved_by_route={route: before[route] - after[route] for route in before},
    )


def _whole_history(result: Result) -> History:
    """It ends at the table's figures: the replayed answer, after all evaluations of the run."""
    miss = max(0.0, *(-constraint.margin for constraint in result.constraints))
    before = (step for step in result.history if step[0] < result.evaluations)
    return (*before, (result.evaluations, result.park_power_m, miss))


def _solver_names(solvers: Iterable[str] | None) -> list[str]:
    asked = [solvers] if isinstance(solvers, str) else solvers
    names = list(dict.fromkeys(SOLVERS if asked is None else asked))
    if not names:
        raise InputError(Message("Name at least one solver of: {0}.", ", ".join(SOLVERS)))
    for name in names:
        check_solver_name(name)
    return names


class _Deaf(events.Listener):
    def warn(self, message: str) -> None:
        """What is said of the small case is nothing to the user."""


@cache
def _warm_up(name: str, ipopt: str | None) -> None:
    """Solve a small case first, so that imports and compilation never count as a solver's time."""
    with events.listening(_Deaf()):
        optimize(Case.from_data(tomllib.loads(example_text("small-12"))), name, ipopt=ipopt)
