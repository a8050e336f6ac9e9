"""`optprofile check`."""

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, Ipopt, SolverName


def command(job: Job, case: CaseName, solver: SolverName = "ipopt", ipopt: Ipopt = None) -> object:
    """Judge the profile as given."""
    return optprofile.check(job.load(case), solver, ipopt=ipopt, real_cars=True)
