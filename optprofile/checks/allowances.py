"""How far the level of each break may move. Those who maintain the hump need that."""

from dataclasses import replace

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.governing import park_uses
from optprofile.checks.result import LevelAllowance, Result
from optprofile_models.hump.profile import chainages_m
from optprofile_models.problem.problem import Problem
from optprofile_solvers.allowances import Allowances
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import solve


def with_allowances(result: Result) -> Result:
    """Only under margins. A track that lacks park retarders is taken to get them."""
    if result.allowances or result.case.margins is None or not result.ok:
        return result
    counts = {name: max(use.installed, use.retarders) for name, use in park_uses(result).items()}
    problem = Problem(result.case, park_retarders=counts, corners=())
    search = Allowances(problem, solve(problem.on_profile(), choose_solver()).design)
    found, breaks_m = [], chainages_m(result.case.profile)
    for number, at_m in enumerate(breaks_m):
        events.progress(_("Moving each break in turn"), number, len(breaks_m))
        (settle_mm, below), (rise_mm, above) = (search.of(number, sign) for sign in (-1, 1))
        kinds = (label.kind if label else None for label in (below, above))
        found.append(LevelAllowance(at_m, settle_mm / 1000, rise_mm / 1000, *kinds))
    return replace(result, allowances=tuple(found))
