"""The one way to solve: a problem and a start go in, and a replayed answer comes out."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.memory import without_collecting
from optprofile_models.problem.causes import miss_factors
from optprofile_models.problem.problem import Problem
from optprofile_solvers.builds import Build, worst_builds
from optprofile_solvers.contract import Answer, Solver, later
from optprofile_solvers.governing import Governing, has_many_routes, on_governing
from optprofile_solvers.multistart import best_answer
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.replay import Replay, replay

# An interior-point answer stops just short of its bounds, and a case file should not say 6.9999998.
_ON_BOUND, _DECIMALS = 2e-6, 6
# So much park power is given for a retarder fewer.
_AS_GOOD_M = 1e-3


@dataclass(frozen=True)
class Solution:
    """`design` is the solver's `answer`, tidied. `governing` was enough to solve on.

    Under margins, `builds` are its worst corners, each with its own working plans.
    """

    problem: Problem
    solver: Solver
    answer: Answer
    design: Floats
    governing: Governing | None = None
    builds: tuple[Build, ...] = ()

    @property
    def routes(self) -> frozenset[str] | None:
        return self.governing.routes if self.governing else None

    @cached_property
    def replay(self) -> Replay:
        return replay(self.problem, self.design, self.builds)

    @property
    def description(self) -> str:
        """The solvers that really ran."""
        own = self.solver.description
        if self.solver.abilities.is_quick:
            return own
        if self.routes:
            own += " on the governing tracks, with coordinate descent to brake the others"
        return own + ", and coordinate descent to brake at the margins" * bool(self.builds)

    @property
    def good(self) -> bool:
        return self.replay.feasible and self.answer.converged

    @property
    def proved(self) -> bool:
        """Feasible without leaning on the tolerances, as a search for a boundary must be."""
        return all(constraint.margin >= 0 for constraint in self.replay.constraints)

    @property
    def power_m(self) -> float:
        return self.replay.park_power_m

    @cached_property
    def worked(self) -> "Solution":
        """With working plans: on each route, each weather leaves the least to the park position.

        An optimum has that only where the park power is set. Only these plans count retarders.
        """
        found = self
        if not self.replay.feasible:
            return self
        if self.problem.moves_profile and self.governing is None:
            plans = solve(self.problem.on_profile(self.design), self.solver, self.design)
            found = plans if plans.replay.feasible else self
        return _with_fewest_retarders(found)


@without_collecting()
def solve(
    problem: Problem,
    solver: Solver,
    start: Solution | Floats | None = None,
    *,
    one_start: bool = False,
) -> Solution:
    """The least of the problem's objective within its box, or else the least-violating design.

    `start` may solve a related problem. With `one_start`, no other start is tried.
    """
    known, governing, builds = Governing(), None, list[Build]()
    if isinstance(start, Solution):
        known, start = start.governing or known, problem.design_from(start.problem, start.design)
    able, seeks = solver.abilities, problem.seeks_corners and problem.moves_profile
    is_many = has_many_routes(problem) and (problem.moves_profile or not able.is_quick)
    if able.takes_derived and (is_many or seeks):
        if seeks and not (able.is_quick or known.corners):
            # Each further corner would be another model to build.
            known = on_governing(problem, choose_solver(), start, known, one_start)[1]
        known = known if problem.moves_profile else Governing()
        answer, governing, builds = on_governing(problem, solver, start, known, one_start)
    else:
        answer = best_answer(problem, solver, start, one_start)
    answer = replace(answer, history=later(answer.history, solver.evaluations))
    solver.evaluations += answer.evaluations
    design = np.round(answer.design, _DECIMALS)
    for bound in (problem.box.lower, problem.box.upper):
        design = np.where(np.abs(answer.design - bound) < _ON_BOUND, bound, design)
    if problem.seeks_corners:
        builds = builds or worst_builds(problem, design)
    return Solution(problem, solver, answer, design, governing, tuple(builds[1:]))


def optimum(
    problem: Problem,
    solver: Solver,
    start: Solution | Floats | None = None,
    *,
    one_start: bool = False,
) -> Solution:
    """The least park power, and within a millimetre of that, the fewest park retarders.

    The objective leaves out adverse weather, whose need may yet be the greater. So the count that
    the objective asks for becomes a constraint in every weather.
    """
    least = solve(problem, solver, start, one_start=one_start)
    if not (least.good and solver.abilities.takes_derived) or problem.park_retarders:
        return least
    found = least.worked.replay
    count = max(plan.park_retarders for plan in found.plans if plan.sets_park_power)
    if count == found.park_retarders:
        return least
    limited = problem.derive(park_retarders=dict.fromkeys(problem.layouts, count))
    spared = solve(limited, solver, least, one_start=True)
    history = least.answer.history + spared.answer.history
    spared = replace(spared, answer=replace(spared.answer, history=history))
    is_as_good = spared.good and spared.power_m < least.power_m + _AS_GOOD_M
    return spared if is_as_good and spared.worked.replay.park_retarders <= count else least


@without_collecting()
def judge(problem: Problem, solver: Solver) -> Solution:
    """The working plans of the profile as given. Where there are none, a plan that shows why.

    The least-violating plan may miss what could be kept, only to lessen a miss that cannot be.
    """
    found = solve(problem.on_profile(), solver)
    rolled = [miss for miss in found.replay.misses if miss.route]
    if not rolled or not solver.abilities.takes_derived:
        return found
    factors = miss_factors(found.problem, found.design)
    if all(factors.get(miss.label, 1.0) < 1 for miss in rolled):
        return found
    again = solve(problem.derive(miss_factors=factors).on_profile(), solver, found, one_start=True)
    return min(found, again, key=_gravity)


def _gravity(solution: Solution) -> tuple[int, int]:
    misses = solution.replay.misses
    return sum(miss.kind == "no_stall" for miss in misses), len(misses)


def _with_fewest_retarders(found: Solution) -> Solution:
    """Where two runners size the park, other plans may suit a shorter position."""
    problem, fewer = found.problem, found.replay.may_do_with
    if not (fewer and found.solver.abilities.takes_derived):
        return found
    for _ in range(2):
        limited = problem.derive(park_retarders={**(problem.park_retarders or {}), **fewer})
        tried = solve(limited.on_profile(found.design), found.solver, found, one_start=True)
        failed = {each.route for each in tried.replay.misses}
        failed |= {
            p.route for p in tried.replay.plans if p.park_retarders > fewer.get(p.route, inf)
        }
        fewer = {route: count for route, count in fewer.items() if route not in failed}
        if not (failed and fewer):
            break
    return found if failed else tried
