"""The main job: the grades that need the least park power."""

from dataclasses import replace
from time import perf_counter

from optprofile import events
from optprofile.job.checking import result_of
from optprofile.job.result import Result, Status
from optprofile.job.solving import Solved, Solving, checked
from optprofile.present.language import _
from optprofile_models.hump.case import Case
from optprofile_models.programme.programme import Programme


def optimize(case: Case, solver: str = "ipopt", *, ipopt: str | None = None) -> Result:
    """Find the profile that needs the least park power, or else the least-violating one."""
    started_s = perf_counter()
    events.progress(_("Checking the profile as given"))
    solving = Solving(Programme(checked(case)), solver, ipopt)
    given = solving.solve(solving.programme.box_as_given)
    events.progress(_("Optimising the profile"))
    best = solving.solve(start=given.vector)
    result = result_of(solving.design(best), _status(best), case, solving, best, started_s)
    return replace(result, baseline=solving.design(given))


def _status(solved: Solved) -> Status:
    if not solved.replay.feasible:
        return "infeasible"
    return "optimal" if solved.answer.converged else "failed"
