"""Where a study runs when the user has not said."""

from dataclasses import replace

from optprofile.base.running import Workers, as_workers
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.problem.runs import scenarios_of

# Starting a worker process takes about as long as this many quick solves of one scenario.
_WORTH_A_PROCESS = 250


def workers_for(case: Case, solves: float, workers: Workers | int | None) -> Workers:
    """A study that is over before other processes have started stays in this one."""
    workers = as_workers(workers)
    scenarios = len(list(scenarios_of(case, route_layouts(case).values())))
    is_short = solves * scenarios < _WORTH_A_PROCESS
    return replace(workers, jobs=1) if is_short and workers.jobs is None else workers
