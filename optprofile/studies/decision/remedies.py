"""Where nothing meets the limits: the smallest single changes with which something does."""

from dataclasses import replace

from optprofile.checks.result import DesignChange
from optprofile.checks.solving import case_of
from optprofile.optimisation.changes import Changes
from optprofile.optimisation.search.parks import Parks
from optprofile.optimisation.search.serving import Ladder
from optprofile.optimisation.search.sizing import holds, with_counts
from optprofile.optimisation.search.traffic import Traffic, is_too_slow
from optprofile_models.hump.case import Case
from optprofile_models.problem.problem import Problem
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import Solution, solve


def remedies(nearest: Case, traffic: Traffic, may_brake_both: bool) -> list[DesignChange]:
    """Each is proved by a check and on the search's trains, with as many retarders as it takes."""

    def is_served(solved: Solution) -> bool:
        if is_too_slow(solved.problem.case):
            return False
        parks = Parks(case_of(solved))
        found = with_counts(parks, parks.needed(solved.worked.replay.plans), solved)
        return holds(found) and Ladder(parks, found, traffic).serves()

    changes = Changes(solve(Problem(nearest), choose_solver()), is_served)
    found = list(changes.all(may_need_speed=True))
    found += changes.braking_the_bad_runner("park_for_both_runners") if may_brake_both else ()
    return [replace(each, park_power_m=None, park_retarders=None, case=None) for each in found]
