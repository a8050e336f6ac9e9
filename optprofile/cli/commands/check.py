"""`optprofile check`."""

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, Ipopt, SolverName, Verbose


def command(
    job: Job,
    case: CaseName,
    solver: SolverName = "ipopt",
    ipopt: Ipopt = None,
    verbose: Verbose = False,
) -> object:
    """Judge the profile as given."""
    job.verbose = verbose
    return optprofile.check(job.load(case), solver, ipopt=ipopt, real_cars=True, allowances=True)
