"""The one way to solve: a problem and a start go in, and a replayed answer comes out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.problem.causes import miss_factors
from optprofile_models.problem.problem import Problem
from optprofile_solvers.contract import Answer, Solver
from optprofile_solvers.governing import has_governing_routes, on_governing_routes
from optprofile_solvers.multistart import best_answer
from optprofile_solvers.replay import Replay, replay

# An interior-point answer stops just short of its bounds, and a case file should not say 6.9999998.
_ON_BOUND, _DECIMALS = 2e-6, 6
# So much park power is given for a retarder fewer.
_AS_GOOD_M = 1e-3


@dataclass(frozen=True)
class Solution:
    """`design` is the solver's `answer`, tidied. `routes` were enough to solve on."""

    problem: Problem
    solver: Solver
    answer: Answer
    design: Floats
    routes: frozenset[str] | None = None

    @cached_property
    def replay(self) -> Replay:
        return replay(self.problem, self.design)

    @property
    def description(self) -> str:
        """The solvers that really ran."""
        own = self.solver.description
        if self.routes is None or self.solver.abilities.is_quick:
            return own
        return f"{own} on the governing tracks, with coordinate descent to brake the others"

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
        if self.problem.moves_profile and self.routes is None:
            plans = solve(self.problem.on_profile(self.design), self.solver, self.design)
            found = plans if plans.replay.feasible else self
        return _with_fewest_retarders(found)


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
    known, routes = frozenset[str](), None
    if isinstance(start, Solution):
        known, start = start.routes or known, problem.design_from(start.problem, start.design)
    if has_governing_routes(problem, solver):
        answer, routes = on_governing_routes(problem, solver, start, known, one_start)
    else:
        answer = best_answer(problem, solver, start, one_start)
    solver.evaluations += answer.evaluations
    design = np.round(answer.design, _DECIMALS)
    for bound in (problem.box.lower, problem.box.upper):
        design = np.where(np.abs(answer.design - bound) < _ON_BOUND, bound, design)
    return Solution(problem, solver, answer, design, routes)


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
    is_as_good = spared.good and spared.power_m < least.power_m + _AS_GOOD_M
    return spared if is_as_good and spared.worked.replay.park_retarders <= count else least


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
    limited = problem.derive(park_retarders={**(problem.park_retarders or {}), **fewer})
    tried = solve(limited.on_profile(found.design), found.solver, found, one_start=True)
    failed = {c.route for c in tried.replay.constraints if c.margin < 0}
    failed |= {p.route for p in tried.replay.plans if p.park_retarders > fewer.get(p.route, -1)}
    keeps = np.ones(len(found.design), bool)
    keeps[problem.braking] = [each.label.route in failed for each in problem.rolling.braking]
    return replace(found, design=np.where(keeps, found.design, tried.design))
