"""The outer loop of coordinate descent: probe, sweep, and keep what the integrator confirms."""

from functools import cache
from importlib.metadata import version

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.margins import Margins
from optprofile_models.programme.programme import Box, Programme
from optprofile_solvers.contract import Answer, Options
from optprofile_solvers.descent.coordinates import Coordinates, Point
from optprofile_solvers.descent.sweeps import Rows, descend
from optprofile_solvers.local_searches import HOPELESS_M, best_ending

# Light weights let the search cut corners; they rise only while something is still missed.
_WEIGHT_SHARES = (0.01, 0.1, 1.0)
_MAX_ROUNDS = 300
_CORRECTIONS = 3
# In s and m/s: a margin that the sweeps must watch.
_NEAR = 0.15
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 0.5, 2e-6, 1e8
# Under this damping, moves are no longer held back, and what is left to gain shows in one promise.
_SLIGHT_DAMPING = 0.002
# After a good move the damping is eased, so that the next may be about this long.
_SAFE_MOVE_M, _LEAST_EASING, _MOST_EASING = 2.0, 2.0, 500.0
# In metres of park power: a gain not worth another round, and weighted misses that are none.
_NO_GAIN_M = 5e-7
_NO_MISS_M = 2e-3


@cache
def _description() -> str:
    return f"coordinate-descent (optprofile {version('optprofile')})"


class CoordinateDescent:
    """Runs the descent from each start and keeps the best."""

    def __init__(self, programme: Programme, options: Options) -> None:
        self._programme, self.evaluator = programme, Evaluator(programme)
        self._one_start = options.one_start

    @property
    def description(self) -> str:
        return _description()

    def solve(self, box: Box, start: Floats | None = None) -> Answer:
        before, margins = self.evaluator.evaluations, Margins.of(self.evaluator, box)

        coordinates = Coordinates(margins, box)

        def search(part: Box, design: Floats, to_beat_m: float) -> _Search:
            return _Search(coordinates.within(part), design, to_beat_m).run()

        best = best_ending(search, self._programme, box, start, one_start=self._one_start)
        return Answer(
            best.design, best.converged, self.evaluator.evaluations - before, best.history(before)
        )


class _Search:
    """One local search."""

    def __init__(self, coordinates: Coordinates, design: Floats, to_beat_m: float) -> None:
        self._coordinates, self._to_beat_m = coordinates, to_beat_m
        self.point = coordinates.measure(design)
        self._prices = np.zeros(len(self.point.rows))
        # Rows that may never be missed, such as bounds, are always watched.
        self._watched = np.isinf(coordinates.weights(1.0))
        self._kept: list[tuple[int, Floats, Floats]] = []
        self.converged = False

    @property
    def design(self) -> Floats:
        return self.point.design

    @property
    def merit_m(self) -> float:
        return self.point.merit_m(1.0 if self.point.misses_m > _NO_MISS_M else 0.0)

    @property
    def is_good(self) -> bool:
        return self.converged and self.point.misses_m <= _NO_MISS_M

    def run(self) -> "_Search":
        for share in _WEIGHT_SHARES:
            self.converged = self._minimise(share)
            if self.point.misses_m <= _NO_MISS_M:
                break
        return self

    def history(self, since: int) -> tuple[tuple[int, float, float], ...]:
        margins = self._coordinates.margins
        return tuple(
            (count - since, margins.park_power_m(needs_m), margins.worst_miss(rows))
            for count, needs_m, rows in self._kept
        )

    def _minimise(self, share: float) -> bool:
        coordinates = self._coordinates
        weights, damping, slopes = coordinates.weights(share), _FIRST_DAMPING, None
        for _ in range(_MAX_ROUNDS):
            point = self.point
            if slopes is None:
                slopes = coordinates.slopes(point)
                if not self._kept:
                    # Rows of like slopes are alike stiff, which the sweeps need.
                    self._scales = 1 / np.maximum(np.abs(slopes).max(axis=1), 1.0)
                self._kept.append(
                    (coordinates.margins.evaluator.evaluations, point.needs_m, point.margins)
                )
            negligible_m = _NO_GAIN_M * max(1.0, 4 * share * point.misses_m)
            least_m = negligible_m if damping <= _LEAST_DAMPING else -np.inf
            trial, promised_m = self._try(slopes, weights, damping, share, least_m)
            gained_m = point.merit_m(share) - trial.merit_m(share)
            if gained_m > 0:
                self.point, slopes = trial, None
            if promised_m < negligible_m and (damping <= _LEAST_DAMPING or gained_m <= 0):
                return True
            lagging_m = self.point.objective_m - self._to_beat_m
            if damping < _SLIGHT_DAMPING and lagging_m > HOPELESS_M + 3 * promised_m:
                return True
            if gained_m > 0.6 * promised_m:
                easing = _SAFE_MOVE_M / (coordinates.distance_m(point, trial) + 1e-9)
                damping = max(
                    damping / min(max(easing, _LEAST_EASING), _MOST_EASING), _LEAST_DAMPING
                )
            elif gained_m < 0.2 * promised_m:
                damping *= 4
            if damping > _MOST_DAMPING:
                return True
        return False

    def _sweep(
        self, slopes: Floats, rows: Floats, weights: Floats, damping: float
    ) -> tuple[Floats, Floats]:
        """The best move on the measured slopes, and the rows that they predict for it.

        Most rows are far from binding, so the sweeps watch only those that have come near.
        """
        coordinates, predicted = self._coordinates, rows
        while True:
            self._watched |= predicted < _NEAR
            watched = np.flatnonzero(self._watched)
            prices, scales = self._prices[watched], self._scales[watched]
            own = Rows(
                slopes[watched] * scales[:, None],
                np.searchsorted(watched, coordinates.starts),
                weights[watched] / scales,
                rows[watched] * scales,
                prices,
            )
            move = descend(own, coordinates.costs, coordinates.own, damping)
            predicted = coordinates.predicted(rows, slopes, move)
            if not (predicted[~self._watched] < 0).any():
                self._prices[watched] = prices
                return move, predicted

    def _try(
        self, slopes: Floats, weights: Floats, damping: float, share: float, least_m: float
    ) -> tuple[Point, float]:
        """Sweep and roll. Returns the best trial, and the gain that the slopes promised.

        A promise under `least_m` is not worth a roll.
        """
        coordinates, point = self._coordinates, self.point
        rows, best, promised_m = point.rows, None, 0.0
        for _ in range(1 + _CORRECTIONS):
            move, predicted = self._sweep(slopes, rows, weights, damping)
            if best is None:
                soft = np.isfinite(weights)
                eased = np.minimum(predicted[soft], 0.0) - np.minimum(point.rows[soft], 0.0)
                promised_m = float(weights[soft] @ eased - (coordinates.costs * move).sum())
                if promised_m < least_m and point.misses_m <= _NO_MISS_M:
                    return point, promised_m
            trial = coordinates.measure(coordinates.moved(point.design, move))
            if best and trial.merit_m(share) >= best.merit_m(share):
                break
            best = trial
            if point.merit_m(share) - best.merit_m(share) > 0.6 * promised_m:
                break
            # The margins bend. Sweep again, allowing for what the roll showed the slopes to miss.
            rows = rows + coordinates.rows_after(point, move, trial) - predicted
        assert best is not None
        return best, promised_m
