"""The outer loop of coordinate descent: linearise, sweep, and keep what the integrator confirms."""

from functools import cache
from importlib.metadata import version

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.problem.box import Box
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from optprofile_solvers.contract import HOPELESS_M, Answer, History, Solver
from optprofile_solvers.descent.coordinates import GROSS_M, Coordinates, Move, Point

# Light weights let the search cut corners; they rise only while something is still missed.
_WEIGHT_SHARES = (0.01, 0.1, 1.0)
_MAX_ROUNDS = 300
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 0.5, 2e-6, 1e8
# Under this damping, moves are no longer held back, and what is left to gain shows in one promise.
_SLIGHT_DAMPING = 0.002
# Shares of its promise that make a move good, and poor.
_GOOD, _POOR = 0.6, 0.2
# After a good move the damping is eased, so that the next would reach this far if nothing bound.
_MOST_REACH_M, _LEAST_EASING, _MOST_EASING = 32.0, 2.0, 2000.0
_CORRECTIONS, _CORRECTION_DAMPING = 5, 8.0
# In metres of park power: a gain not worth another round, and weighted misses that are none.
_NO_GAIN_M = 5e-7
_NO_MISS_M = 2e-3


@cache
def _description() -> str:
    return f"coordinate-descent (optprofile {version('optprofile')})"


class CoordinateDescent(Solver):
    @property
    def description(self) -> str:
        return _description()

    def search(self, problem: Problem, *, is_near: bool) -> "DescentSearch":
        return DescentSearch(problem)


class DescentSearch:
    """Every descent is elastic: a miss has a weight, and is never ruled out."""

    def __init__(self, problem: Problem) -> None:
        self.rows = Rows(Evaluator(problem))
        self._coordinates = Coordinates(self.rows)

    def run(self, box: Box, start: Floats, to_beat_m: float, *, elastic: bool) -> "Descent":
        return Descent(self._coordinates, box, start, to_beat_m).run()

    def answer(self, best: "Descent") -> Answer:
        return Answer(
            best.point.design, best.converged, self.rows.evaluator.evaluations, best.history()
        )


class Descent:
    """From one start."""

    def __init__(
        self, coordinates: Coordinates, box: Box, design: Floats, to_beat_m: float
    ) -> None:
        self._coordinates, self._box, self._to_beat_m = coordinates, box, to_beat_m
        self._rows = coordinates.rows()
        self._kept: list[tuple[int, Floats, Floats]] = []
        self._keep(coordinates.measure(design))
        self.converged = self._is_hopeless = False

    @property
    def merit_m(self) -> float:
        return self.point.merit_m(1.0 if self.point.misses_m > _NO_MISS_M else 0.0)

    @property
    def is_good(self) -> bool:
        return self.converged and self.point.misses_m <= _NO_MISS_M

    def run(self) -> "Descent":
        for share in _WEIGHT_SHARES:
            self.converged = self._minimise(share)
            if self.point.misses_m <= _NO_MISS_M or self._is_hopeless:
                break
        return self

    def multipliers(self) -> Floats:
        """Of the margins, then of the needs."""
        found = np.zeros(len(self.point.margins) + len(self.point.needs_m))
        found[self._rows["row"]] = self._rows["multiplier"]
        return found

    def history(self) -> History:
        margins = self._coordinates.margins
        return tuple(
            (count, margins.park_power_m(needs_m), margins.worst_miss(rows))
            for count, needs_m, rows in self._kept
        )

    def _minimise(self, share: float) -> bool:
        coordinates, damping, reach_m = self._coordinates, _FIRST_DAMPING, _MOST_REACH_M
        coordinates.weigh(self._rows, share)
        has_head = coordinates.margins.evaluator.problem.moves_profile
        for _ in range(_MAX_ROUNDS):
            point = self.point
            move = coordinates.move(point, self._box, self._rows, damping)
            is_negligible = move.promised_m < _NO_GAIN_M * max(1.0, 4 * share * point.misses_m)
            is_last = is_negligible and damping <= _LEAST_DAMPING
            if is_last and point.misses_m <= _NO_MISS_M:
                return True
            trial = self._try(move, damping, share)
            gained_m = point.merit_m(share) - trial.merit_m(share)
            if gained_m > 0:
                self._keep(trial)
            lagging_m = self.point.objective_m - self._to_beat_m - 3 * move.promised_m
            self._is_hopeless = damping < _SLIGHT_DAMPING and lagging_m > HOPELESS_M
            # Light weights that leave most of a miss in place are not worth settling.
            left_m = min(point.misses_m, self.point.misses_m)
            is_too_light = share < 1 and left_m > max(_NO_MISS_M, 10 * move.promised_m / share)
            if is_last or (is_negligible and gained_m <= 0) or self._is_hopeless or is_too_light:
                return True
            # Removing a gross miss makes any move look good, and a long one can leave the head.
            may_leap = not has_head or move.promised_m <= GROSS_M
            damping, reach_m = _next_damping(damping, reach_m, move, gained_m, may_leap=may_leap)
            if damping > _MOST_DAMPING:
                return True
        return False

    def _keep(self, point: Point) -> None:
        self.point, count = point, self._coordinates.margins.evaluator.evaluations
        self._kept.append((count, point.needs_m, point.margins))

    def _try(self, move: Move, damping: float, share: float) -> Point:
        """Roll a move. The margins bend, so a poor one is corrected from where it ends."""
        coordinates, merit_m = self._coordinates, self.point.merit_m(share)
        best, multipliers = coordinates.measure(move.design), self._rows["multiplier"].copy()
        for _ in range(_CORRECTIONS):
            gained_m = merit_m - best.merit_m(share)
            if gained_m > _POOR * move.promised_m:
                break
            damping *= _CORRECTION_DAMPING
            correction = coordinates.move(best, self._box, self._rows, damping)
            if gained_m + correction.promised_m < 0:
                break
            trial = coordinates.measure(correction.design)
            if trial.merit_m(share) >= best.merit_m(share):
                break
            best = trial
        # A correction's multipliers are those of a miss, and would slow the next move.
        self._rows["multiplier"] = multipliers
        return best


def _next_damping(
    damping: float, reach_m: float, move: Move, gained_m: float, *, may_leap: bool
) -> tuple[float, float]:
    """With the reach that later moves may have."""
    length_m = move.length_m + 1e-9
    if gained_m > _GOOD * move.promised_m:
        easing = min(max(reach_m / length_m if may_leap else 0.0, _LEAST_EASING), _MOST_EASING)
        return max(damping / easing, _LEAST_DAMPING), min(2 * reach_m, _MOST_REACH_M)
    if gained_m < _POOR * move.promised_m:
        # A move that bounds have stopped gets no shorter under less damping than this.
        holding = min(move.promised_m, GROSS_M) / (length_m**2 + 1e-12)
        return max(4 * damping, holding), length_m
    return damping, reach_m
