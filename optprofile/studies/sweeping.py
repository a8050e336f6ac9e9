"""Solving a row of cases that differ a little, each from the answers of the one before."""

from optprofile.checks.solving import Solved, Solving
from optprofile.optimisation.explaining import FEW_ELEMENTS
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.programme.programme import Programme
from optprofile_models.programme.starts import heads
from optprofile_solvers.registry import abilities

_SAME_PERMILLE = 1.0
_SCOUT = "coordinate-descent"


class Sweep:
    """The cases must differ in nothing but humping speed and height.

    Coordinate descent is the quickest to try every head. So it finds the start for another solver,
    which then has one search to make.
    """

    def __init__(self, solver: str, ipopt: str | None) -> None:
        self._solver, self._ipopt = solver, ipopt
        is_led = abilities(solver).finds_optimum and solver != _SCOUT
        self._scout = Sweep(_SCOUT, None) if is_led else None
        self._solving: Solving | None = None
        self._of_head: dict[int, Floats] = {}
        self._least_violating: Floats | None = None
        self._braked: Floats | None = None

    def solve(self, case: Case) -> tuple[Solving, Solved]:
        programme = Programme(case)
        if abilities(self._solver).finds_optimum:
            self._solving = solving = (
                self._solving.also(programme, one_start=True)
                if self._solving
                else Solving(programme, self._solver, self._ipopt, one_start=True)
            )
            if self._scout and len(case.profile) <= FEW_ELEMENTS:
                scouted = self._scout.solve(case)[1]
                solved = solving.solve(start=scouted.vector)
                if solved.good or not scouted.replay.feasible:
                    return solving, solved
            elif near := self._from_the_neighbour(solving):
                return solving, near
        solving = Solving(programme, self._solver, self._ipopt)
        solved = solving.solve()
        self._least_violating = None if solved.replay.feasible else solved.vector
        return solving, solved

    def _from_the_neighbour(self, solving: Solving) -> Solved | None:
        """None where only the solver's whole search can tell."""
        if self._least_violating is not None:
            # The whole search has failed next door, so one more from its end shows any change.
            solved = solving.solve(start=self._least_violating)
            if not solved.replay.feasible:
                self._least_violating = solved.vector
                return solved
            self._least_violating = None
        programme, found = solving.programme, list[Solved]()
        if self._braked is None:
            # A search keeps to its head better from working braking than from open retarders.
            self._braked = solving.solve(programme.box_as_given).vector
        for head, (box, start) in enumerate(heads(programme, programme.box, self._braked)):
            solved = solving.solve(box, self._of_head.pop(head, start))
            if solved.good:
                # A search that slid into another head starts afresh, since its own may appear.
                if not any(_is_same_profile(programme, solved, other) for other in found):
                    self._of_head[head] = solved.vector
                found.append(solved)
        return min(found, key=lambda solved: solved.power_m, default=None)


def _is_same_profile(programme: Programme, one: Solved, other: Solved) -> bool:
    apart = (one.vector - other.vector)[programme.grades]
    return bool(abs(apart).max() < _SAME_PERMILLE)
