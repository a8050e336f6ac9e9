"""`optprofile plan`."""

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, Ipopt, SolverName


def command(job: Job, case: CaseName, solver: SolverName = "ipopt", ipopt: Ipopt = None) -> object:
    """List every track of the throat, test the plan's rules, and draw it."""
    return optprofile.plan(job.load(case), solver, ipopt=ipopt)
