"""The solvers side by side on one case."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from optprofile.base.results import NOT_IN_JSON
from optprofile.base.running import Workers
from optprofile.checks.solving import checked
from optprofile.studies.solver_runs import SolverRun, run_solvers
from optprofile_models.hump.case import Case

# Powers this close are the same answer, and the solver that was named first is credited with it.
_SAME_M = 1e-3


@dataclass(frozen=True)
class SolverComparison:
    """The solvers' runs on one case.

    `spread_m` is how far the feasible powers differ, among the solvers that seek the optimum.
    It is None when there are fewer than two of them.
    """

    name: str
    reconstruction: bool
    spread_m: float | None
    solvers: tuple[SolverRun, ...]
    case: Case = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def best(self) -> SolverRun | None:
        """The feasible result of least park power. A narrower search counts only if alone."""
        feasible = [run for run in self.solvers if run.feasible]
        runs = [run for run in feasible if run.finds_optimum] or feasible
        least_m = min((run.park_power_m or 0.0 for run in runs), default=0.0)
        return next((run for run in runs if (run.park_power_m or 0.0) <= least_m + _SAME_M), None)

    @property
    def all_ran(self) -> bool:
        return all(run.error is None for run in self.solvers)

    @property
    def ok(self) -> bool:
        return self.all_ran and self.best is not None


def compare(
    case: Case, solvers: Iterable[str] | None = None, *, ipopt: str | None = None
) -> SolverComparison:
    """Optimise a case with each solver in turn. One that fails loses no other.

    Args:
        case: The hump.
        solvers: The solvers' names; by default all.
        ipopt: Which Ipopt to run, as in `optimize`.

    Returns:
        Each solver's profile, park power in metres and time in seconds.

    Example:
        >>> import optprofile
        >>> case = optprofile.load_case("small-12")
        >>> optprofile.compare(case, ["coordinate-descent", "ohar"]).best.name
        'coordinate-descent'
    """
    case = checked(case)
    [runs] = run_solvers([case], solvers, ipopt, Workers(jobs=1))
    return comparison_of(case, runs)


def comparison_of(case: Case, runs: tuple[SolverRun, ...]) -> SolverComparison:
    powers_m = [run.park_power_m or 0.0 for run in runs if run.feasible and run.finds_optimum]
    spread_m = max(powers_m) - min(powers_m) if len(powers_m) > 1 else None
    return SolverComparison(case.name, case.provenance.reconstruction, spread_m, runs, case)
