"""The outer loop of coordinate descent: probe, sweep, and keep what the integrator confirms."""

from functools import cache
from importlib.metadata import version

from optprofile_models.compiled import Floats
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.margins import Margins
from optprofile_models.programme.programme import Box, Programme
from optprofile_solvers.contract import Answer, Options
from optprofile_solvers.descent.coordinates import GROSS_M, Coordinates, Move, Point
from optprofile_solvers.local_searches import HOPELESS_M, best_ending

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


class CoordinateDescent:
    """Runs the descent from each start and keeps the best."""

    def __init__(self, programme: Programme, options: Options) -> None:
        self._programme, self.evaluator = programme, Evaluator(programme)
        self._one_start = options.one_start
        self._coordinates: dict[bytes, Coordinates] = {}

    @property
    def description(self) -> str:
        return _description()

    def solve(self, box: Box, start: Floats | None = None) -> Answer:
        before, free = self.evaluator.evaluations, box.free.tobytes()
        if start is None and not self._one_start and self._programme.moves_profile(box):
            # From open retarders, the first move is so great that it can leave its head.
            start = self.braked(box, box.clip(self._programme.given)).design
        if free not in self._coordinates:
            self._coordinates[free] = Coordinates(Margins.of(self.evaluator, box), box)
        coordinates = self._coordinates[free]

        def search(part: Box, design: Floats, to_beat_m: float) -> _Search:
            return _Search(coordinates, part, design, to_beat_m).run()

        best = best_ending(search, self._programme, box, start, one_start=self._one_start)
        return Answer(
            best.design, best.converged, self.evaluator.evaluations - before, best.history(before)
        )

    def braked(self, box: Box, design: Floats) -> Answer:
        """The best braking on a design's own profile."""
        shape = self._programme.shape
        return self.solve(box.fixing(shape, design[shape]), design)


class _Search:
    """One local search."""

    def __init__(
        self, coordinates: Coordinates, box: Box, design: Floats, to_beat_m: float
    ) -> None:
        self._coordinates, self._box, self._to_beat_m = coordinates, box, to_beat_m
        self._rows = coordinates.rows()
        self._kept: list[tuple[int, Floats, Floats]] = []
        self._keep(coordinates.measure(design))
        self.converged = self._is_hopeless = False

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
            if self.point.misses_m <= _NO_MISS_M or self._is_hopeless:
                break
        return self

    def history(self, since: int) -> tuple[tuple[int, float, float], ...]:
        margins = self._coordinates.margins
        return tuple(
            (count - since, margins.park_power_m(needs_m), margins.worst_miss(rows))
            for count, needs_m, rows in self._kept
        )

    def _minimise(self, share: float) -> bool:
        coordinates, damping, reach_m = self._coordinates, _FIRST_DAMPING, _MOST_REACH_M
        coordinates.weigh(self._rows, share)
        has_head = coordinates.margins.evaluator.programme.moves_profile(self._box)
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
        """Roll a move. The margins bend, so a poor one is corrected on the slopes where it ends."""
        coordinates, merit_m = self._coordinates, self.point.merit_m(share)
        best, prices = coordinates.measure(move.design), self._rows["price"].copy()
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
        # A correction's prices are those of a miss, and would slow the next move's sweeps.
        self._rows["price"] = prices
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
