"""`optprofile survey`."""

import optprofile
from optprofile.cli.job import Job
from optprofile.cli.levelling_options import CrestAt, LevellingFile, refuse_points
from optprofile.cli.options import CaseName, Ipopt, SolverName


def command(
    job: Job,
    case: CaseName,
    levelling: LevellingFile,
    crest_at_m: CrestAt = None,
    solver: SolverName = "ipopt",
    ipopt: Ipopt = None,
) -> object:
    """Fit the profile to a levelling, and judge the hump as it lies."""
    refuse_points(job.overrides)
    return optprofile.survey(job.load(case), levelling, solver, crest_at_m=crest_at_m, ipopt=ipopt)
