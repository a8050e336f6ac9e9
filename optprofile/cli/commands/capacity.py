"""`optprofile capacity`."""

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, Ipopt, SolverName


def command(job: Job, case: CaseName, solver: SolverName = "ipopt", ipopt: Ipopt = None) -> object:
    """Find the greatest humping speed, what limits it, and the cars a day."""
    return optprofile.capacity(job.load(case), solver, ipopt=ipopt)
