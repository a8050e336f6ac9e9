"""The fewest park retarders with which some profile serves the two runners."""

from optprofile.checks.solving import case_of
from optprofile.optimisation.search.parks import Counts, Parks, changed
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.problem.problem import Problem
from optprofile_solvers.contract import Solver
from optprofile_solvers.replay import park_counts
from optprofile_solvers.solving import Solution, solve

# Another profile, with a shorter position and a nearer design point, may spare a track this much.
MAY_SPARE_M = 0.06
_TRIES_IN_VAIN = 3


def held(case: Case) -> Problem:
    """The problem in which the installed park retarders must hold, in every weather."""
    counts = {name: layout.park_retarders for name, layout in route_layouts(case).items()}
    return Problem(case, park_retarders=counts)


def holds(solution: Solution) -> bool:
    """Whether its profile passes a check with the park retarders that its case installs."""
    layouts = solution.problem.layouts

    def is_enough(found: Solution) -> bool:
        counts = park_counts(found.replay.plans)
        return all(count <= layouts[name].park_retarders for name, count in counts.items())

    return solution.replay.feasible and (is_enough(solution) or is_enough(solution.worked))


def with_counts(parks: Parks, counts: Counts, start: Solution) -> Solution:
    """The profile that needs the least park power, with these retarders installed and enough."""
    problem = held(parks.installed(case_of(start), counts))
    return solve(problem, start.solver, start, one_start=True)


def fewest(parks: Parks, case: Case, solver: Solver, at_least: Counts | None = None) -> Solution:
    """Its case has them installed. Unless it `holds`, no count was found that does.

    A longer park position moves the design point away, which asks for a higher hump and so for
    more park power. So the counts grow from below, until they are enough.
    """
    counts = at_least or (1,) * len(parks.groups)
    found = solve(Problem(parks.installed(case, counts)), solver)
    layouts = found.problem.layouts.values()
    if not found.replay.feasible and any(len(layout.park) > 1 for layout in layouts):
        # Retarders ahead of a skate also keep its entry speed.
        counts = parks.counts(case)
        found = solve(Problem(parks.installed(case, counts)), solver)
    while found.replay.feasible:
        needed = parks.needed(found.worked.replay.plans)
        if (grown := parks.fitting(tuple(map(max, counts, needed)))) == counts:
            break
        counts, problem = grown, Problem(parks.installed(case_of(found), grown))
        longer = solve(problem, solver, found, one_start=True)
        found = longer if longer.replay.feasible else solve(problem, solver)
    if not (found.replay.feasible and solver.abilities.takes_derived):
        return found
    if not holds(found):
        found = min(found, with_counts(parks, counts, found), key=lambda each: not holds(each))
    return spared(parks, found) if holds(found) else found


def spared(parks: Parks, found: Solution) -> Solution:
    """The least need is not yet the least count: each track that is near a step tries for it."""
    in_vain: list[list[int]] = []
    while len(in_vain) < _TRIES_IN_VAIN:
        counts, plans = parks.counts(found.problem.case), found.worked.replay.plans
        fewer = tuple(count - 1 for count in counts)
        # No profile was chosen for the need in adverse weather, which may so fall by any amount.
        spare_m = parks.spare_m([plan for plan in plans if plan.sets_park_power], fewer)
        hopeful = {k for k, own_m in enumerate(spare_m) if fewer[k] and own_m > -MAY_SPARE_M}
        hopeful -= {k for band in in_vain for k in band}
        bands = [[k for k in band if k in hopeful] for band in parks.by_spare_power(plans, fewer)]
        band = [k for k, count in enumerate(parks.needed(plans)) if count < counts[k]]
        band = [k for k in band if k in hopeful] or next(filter(None, reversed(bands)), [])
        if not band:
            break
        if holds(tried := with_counts(parks, changed(counts, band, -1), found)):
            found = tried
        else:
            in_vain.append(band)
    return found
