"""Many routes, few of which matter: solve on those, roll all, and add any that does worse.

What is optimal on some routes and no worse on the rest is optimal on all. On a fixed profile the
routes are independent, and the quick solver brakes them all at once.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.problem.box import Box
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.problem.objective import NO_POWER
from optprofile_models.problem.problem import SHARED, Problem
from optprofile_models.problem.rows import Rows
from optprofile_solvers.contract import Answer, Solver
from optprofile_solvers.multistart import best_answer
from optprofile_solvers.registry import choose_solver

FEW_ROUTES = 4
# In metres of park power: a need that is no greater than the optimum's.
_SAME_M = 1e-4


def has_governing_routes(problem: Problem, solver: Solver) -> bool:
    is_whole = problem.routes is None and solver.abilities.takes_derived
    is_needless = solver.abilities.is_quick and not problem.moves_profile
    return is_whole and len(problem.layouts) > FEW_ROUTES and not is_needless


def on_governing_routes(
    problem: Problem, solver: Solver, start: Floats | None, known: Collection[str], one_start: bool
) -> tuple[Answer, frozenset[str]]:
    """An answer with working plans, and the routes that were enough. `known` governed before."""
    quick, evaluations = choose_solver(), 0

    def braked(design: Floats) -> Floats:
        nonlocal evaluations
        found = best_answer(problem.on_profile(design), quick, design, one_start)
        evaluations += found.evaluations
        return found.design

    if start is None or not problem.moves_profile:
        start = braked(problem.box.clip(problem.given if start is None else start))
    by_route = _ByRoute(problem)
    routes = by_route.first(start) | frozenset(known if problem.moves_profile else ())
    if problem.moves_profile and len(problem.objective.per_power) > 1:
        # The need of every track counts.
        routes = frozenset(problem.layouts)
    while True:
        answer = _solved_on(routes, problem, solver, start, one_start)
        start, evaluations = answer.design, evaluations + answer.evaluations
        worse = frozenset[str]()
        if problem.moves_profile:
            own, found = np.isin(by_route.names, list(routes)), by_route(start)
            start = braked(start)
            # Where the governing routes already fail, more routes cannot help.
            if not found.misses_m[own].any():
                worse = by_route.worse(start, found.needs_m[own].max())
        if worse <= routes:
            return replace(answer, design=start, evaluations=evaluations), routes
        routes |= worse


def _solved_on(
    routes: frozenset[str], problem: Problem, solver: Solver, design: Floats, one_start: bool
) -> Answer:
    """The other routes keep their braking."""
    own = np.ones(len(design), bool)
    own[problem.braking] = [each.label.route in routes for each in problem.rolling.braking]
    part = problem.derive(routes=routes).within(Box(problem.box.lower[own], problem.box.upper[own]))
    answer, design = best_answer(part, solver, design[own], one_start), design.copy()
    design[own] = answer.design
    return replace(answer, design=design)


class _Figures(NamedTuple):
    """Each route's need, its weighted misses, and its margin against a stall."""

    needs_m: Floats
    misses_m: Floats
    stalls: Floats


class _ByRoute:
    def __init__(self, problem: Problem) -> None:
        self.names, self._rows = list(problem.layouts), Rows(Evaluator(problem.on_profile()))
        number = {name: k for k, name in enumerate(self.names)}
        self._of = np.array([number[s.layout.route.name] for s in problem.rolling.scenarios])
        self._sizing = problem.least_park_power.of_needs != NO_POWER

    def __call__(self, design: Floats) -> _Figures:
        rows, found = self._rows, _Figures(*np.zeros((3, len(self.names))))
        (margins, needs_m), rolled = rows(design), rows.scenarios != SHARED
        sizing, ends = self._sizing, rows.bad_runner_ends
        np.maximum.at(found.needs_m, self._of[rows.need_scenarios[sizing]], needs_m[sizing])
        np.add.at(found.misses_m, self._of[rows.scenarios[rolled]], rows.missed_m(margins)[rolled])
        found.stalls[:] = np.inf
        np.minimum.at(found.stalls, self._of[rows.scenarios[ends]], margins[ends])
        return found

    def first(self, design: Floats) -> frozenset[str]:
        needs_m, misses_m, stalls = self(design)
        chosen = [needs_m.argmax(), stalls.argmin(), *([misses_m.argmax()] * int(misses_m.any()))]
        return frozenset(self.names[k] for k in chosen)

    def worse(self, design: Floats, power_m: float) -> frozenset[str]:
        needs_m, misses_m, _ = self(design)
        worse = [misses_m.argmax()] if misses_m.any() else []
        worse += [needs_m.argmax()] if needs_m.max() > power_m + _SAME_M else []
        return frozenset(self.names[k] for k in worse)
