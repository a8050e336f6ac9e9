"""`optprofile compare`."""

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.options import CaseName, Ipopt
from optprofile.cli.solver_choice import SolverNames


def command(job: Job, case: CaseName, solvers: SolverNames = None, ipopt: Ipopt = None) -> object:
    """Optimise with every solver, and set the results side by side."""
    return optprofile.compare(job.load(case), solvers or None, ipopt=ipopt)
