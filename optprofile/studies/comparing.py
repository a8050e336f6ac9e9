"""The solvers side by side on one case."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from optprofile.base.results import NOT_IN_JSON
from optprofile.base.running import Workers
from optprofile.design.solving import checked
from optprofile.studies.solver_runs import OHAR, SolverRun, run_solvers
from optprofile_models.hump.case import Case

# Powers this close are the same answer, and the solver that was named first is credited with it.
_SAME_M = 1e-3


@dataclass(frozen=True)
class Comparison:
    """`spread_m` is how far the powers of the feasible results differ, that of `ohar` aside.

    It is None when there are fewer than two of them.
    """

    name: str
    reconstruction: bool
    spread_m: float | None
    solvers: tuple[SolverRun, ...]
    case: Case = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def best(self) -> SolverRun | None:
        """The feasible result of least park power. That of `ohar` counts only if it is alone."""
        feasible = [run for run in self.solvers if run.feasible]
        runs = [run for run in feasible if run.name != OHAR] or feasible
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
) -> Comparison:
    """Optimise a case with each solver in turn (by default, all). One that fails loses no other."""
    case = checked(case)
    [runs] = run_solvers([case], solvers, ipopt, Workers(jobs=1))
    return comparison_of(case, runs)


def comparison_of(case: Case, runs: tuple[SolverRun, ...]) -> Comparison:
    powers_m = [run.park_power_m or 0.0 for run in runs if run.feasible and run.name != OHAR]
    spread_m = max(powers_m) - min(powers_m) if len(powers_m) > 1 else None
    return Comparison(case.name, case.provenance.reconstruction, spread_m, runs, case)
