"""What an optimum gains and gives up against the profile as given."""

from collections.abc import Iterator
from dataclasses import replace

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.result import Design, GreatestSpeeds, SavingSource
from optprofile.checks.trials import Trials
from optprofile_models.problem.problem import Problem
from optprofile_solvers.contract import Solver
from optprofile_solvers.registry import QUICK_SOLVER
from optprofile_solvers.solving import Solution, solve

# Smaller changes do not show in a summary.
_SHOWS_M, _SHOWS_PERMILLE = 1e-3, 0.005


def greatest_speeds(given: Design, found: Design) -> GreatestSpeeds:
    """Each as `capacity` finds it, with the park retarders that the case installs."""
    trials = [Trials(QUICK_SOLVER, None) for _design in (given, found)]
    limits = (t.speed_limit(d.case) for t, d in zip(trials, (given, found), strict=True))
    given_mps, found_mps = (limit.max_humping_speed_mps for limit in limits)
    return GreatestSpeeds(given_mps, found_mps, trials[1].solver)


def saving_sources(given: Solution, found: Solution, solver: Solver) -> tuple[SavingSource, ...]:
    """Hold each kind of element as given in turn, and solve again. The greatest loss comes first.

    With many routes, all are tried on the governing ones, and only the first is solved on all.
    """
    whole_m = given.power_m - found.power_m
    if not (given.replay.feasible and found.good) or whole_m < _SHOWS_M:
        return ()
    events.progress(_("Finding where the saving comes from"))

    def solved(held: Problem, source: SavingSource) -> SavingSource:
        # The optimum and the given profile may lie in different heads.
        tried = (solve(held, solver, start, one_start=True) for start in (found, given))
        least_m = min([given.power_m, *(each.power_m for each in tried if each.replay.feasible)])
        return replace(source, saving_m=max(least_m - found.power_m, 0.0))

    part = found.problem.derive(routes=found.routes)
    sources = [solved(_holding(part, each, given), each) for each in _changed(given, found)]
    sources.sort(key=lambda each: -each.saving_m)
    if found.routes:
        sources = [solved(_holding(found.problem, each, given), each) for each in sources[:1]]
    return tuple(each for each in sources if each.saving_m >= _SHOWS_M)


def _changed(given: Solution, found: Solution) -> Iterator[SavingSource]:
    case, grades = found.problem.case, found.design[found.problem.grades]
    whole_m = given.power_m - found.power_m
    moved = {
        element.kind: None
        for element, grade in zip(case.profile, grades, strict=True)
        if abs(element.grade_permille - grade) > _SHOWS_PERMILLE
    }
    for kind in moved:
        numbers = tuple(k for k, each in enumerate(case.profile, start=1) if each.kind == kind)
        yield SavingSource(kind, numbers, 0.0, whole_m)
    is_free = case.required_height_m is None
    if is_free and abs(given.replay.height_m - found.replay.height_m) > _SHOWS_M:
        yield SavingSource("height", (), 0.0, whole_m)


def _holding(problem: Problem, source: SavingSource, given: Solution) -> Problem:
    if not source.elements:
        return problem.derive(case=problem.case.replace(height_m=given.replay.height_m))
    box = problem.box
    for number in source.elements:
        box = box.fixing(number - 1, problem.case.profile[number - 1].grade_permille)
    return problem.within(box)
