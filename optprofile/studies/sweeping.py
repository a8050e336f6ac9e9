"""Solving a row of cases that differ a little, each from the answers of the one before."""

from optprofile.optimisation.explaining import FEW_ELEMENTS
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.starts import heads
from optprofile_solvers.contract import Solver
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import Solution, optimum, solve

_SAME_PERMILLE = 1.0


class Sweep:
    """The cases must differ in nothing but humping speed and height.

    The quick solver is the best to try every head. So it finds the start for another solver,
    which then has one search to make.
    """

    def __init__(self, solver: Solver) -> None:
        self._solver, able = solver, solver.abilities
        self._scout = Sweep(choose_solver()) if able.finds_optimum and not able.is_quick else None
        self._first: Problem | None = None
        self._of_head: dict[int, Floats] = {}
        self._least_violating: Solution | None = None
        self._braked: Floats | None = None

    def solve(self, case: Case) -> Solution:
        self._first = self._first or Problem(case)
        problem = self._first.derive(case=case)
        if self._scout and len(case.profile) <= FEW_ELEMENTS:
            scouted = self._scout.solve(case)
            solved = optimum(problem, self._solver, scouted, one_start=True)
            if solved.good or not scouted.replay.feasible:
                return solved
        elif self._solver.abilities.finds_optimum and (near := self._from_the_neighbour(problem)):
            return optimum(problem, self._solver, near, one_start=True) if near.good else near
        solved = optimum(problem, self._solver)
        self._least_violating = None if solved.replay.feasible else solved
        return solved

    def _from_the_neighbour(self, problem: Problem) -> Solution | None:
        """None where only the solver's whole search can tell."""
        if self._least_violating is not None:
            # The whole search has failed next door, so one more from its end shows any change.
            solved = solve(problem, self._solver, self._least_violating, one_start=True)
            if not solved.replay.feasible:
                self._least_violating = solved
                return solved
            self._least_violating = None
        found = list[Solution]()
        if self._braked is None:
            # A search keeps to its head better from working braking than from open retarders.
            self._braked = solve(problem.on_profile(), self._solver).design
        for head, (box, start) in enumerate(heads(problem, self._braked)):
            start = self._of_head.pop(head, start)
            solved = solve(problem.within(box), self._solver, start, one_start=True)
            if solved.good:
                # A search that slid into another head starts afresh, since its own may appear.
                if not any(_is_same_profile(problem, solved, other) for other in found):
                    self._of_head[head] = solved.design
                found.append(solved)
        return min(found, key=lambda solved: solved.power_m, default=None)


def _is_same_profile(problem: Problem, one: Solution, other: Solution) -> bool:
    apart = (one.design - other.design)[problem.grades]
    return bool(abs(apart).max() < _SAME_PERMILLE)
