"""SciPy's SLSQP over the integrator: a third opinion that shares no search with the others."""

import warnings
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy
from scipy.optimize import Bounds, minimize
from threadpoolctl import ThreadpoolController

from optprofile_models.compiled import Floats, Ints
from optprofile_models.problem.box import Box
from optprofile_models.problem.constraints import MISS_WEIGHT
from optprofile_models.problem.evaluator import Evaluator, seeds_of
from optprofile_models.problem.objective import NO_POWER
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from optprofile_solvers.contract import Answer, Solver

_MAX_ITERATIONS = 100
_MAX_RESTARTS = 8
_TOLERANCE = 1e-9
# A margin below this may come to be missed, so it gets a slack where misses are allowed.
_NEAR = 1e-3
# In metres of park power: a gain that is not worth a restart.
_NO_GAIN_M = 1e-5
# The least-violating design is no design, so its misses need not be exactly the least.
_NO_GAIN_SHARE = 1e-2


@dataclass(frozen=True)
class _Found:
    design: Floats
    rows: Floats
    powers_m: Floats
    misses_m: float
    merit_m: float


class SlsqpSolver(Solver):
    """Where SLSQP cannot meet the constraints, it minimises the misses."""

    @property
    def description(self) -> str:
        return f"slsqp (SciPy {scipy.__version__})"

    def search(self, problem: Problem, *, is_near: bool) -> "_Search":
        return _Search(problem)


class _Search:
    def __init__(self, problem: Problem) -> None:
        self._margins = Rows(Evaluator(problem))
        # The matrices are small, so on a busy machine BLAS threads make SLSQP much slower.
        self._on_one_thread = partial(ThreadpoolController().limit, limits=1, user_api="blas")

    def run(self, box: Box, start: Floats, to_beat_m: float, *, elastic: bool) -> "_Restarts":
        with self._on_one_thread():
            return _Restarts(self._margins, box, start).run()

    def answer(self, best: "_Restarts") -> Answer:
        with self._on_one_thread():
            best.settle_braking()
        evaluations = self._margins.evaluator.evaluations
        return Answer(best.found.design, best.converged, evaluations, tuple(best.history))


class _Restarts:
    """SLSQP from one start, restarted until that gains nothing.

    SLSQP often ends with a stale Hessian or a failed line search, so its own verdict is not
    trusted either way.
    """

    def __init__(self, margins: Rows, box: Box, design: Floats) -> None:
        self.margins, self.box = margins, box
        self.history: list[tuple[int, float, float]] = []
        self.converged = False
        self.found = self.measure(design)

    @property
    def merit_m(self) -> float:
        return self.found.merit_m

    @property
    def is_good(self) -> bool:
        return self.converged and self.found.misses_m == 0

    def measure(self, design: Floats) -> _Found:
        margins = self.margins
        rows, needs_m = margins(design)
        figures = margins.park_power_m(needs_m), margins.worst_miss(rows)
        self.history.append((margins.evaluator.evaluations, *figures))
        misses_m = margins.misses_m(rows)
        powers_m = margins.objective.powers_m(needs_m)
        merit_m = margins.objective_m(design, rows, powers_m) + misses_m
        return _Found(design, rows, powers_m, misses_m, merit_m)

    def run(self) -> "_Restarts":
        for restart in range(_MAX_RESTARTS):
            before = self.found
            elastic = restart > 0 and before.misses_m > 0
            soft = np.flatnonzero(((before.rows < _NEAR) & elastic) | self.margins.is_cost)
            after = _Call(self, self.box, soft).least_power()
            self.found = min(before, after, key=lambda found: found.merit_m)
            no_gain_m = max(_NO_GAIN_M, _NO_GAIN_SHARE * before.misses_m)
            if restart and before.merit_m - self.found.merit_m < no_gain_m:
                self.converged = True
                break
        return self

    def settle_braking(self) -> None:
        """Take back braking that saves nothing. Beside the power, SLSQP hardly feels its cost."""
        found, shape = self.found, self.margins.evaluator.problem.shape
        box = self.box.fixing(shape, found.design[shape])
        settled = _Call(self, box, np.empty(0, dtype=np.int64)).least_braking()
        if settled.merit_m < found.merit_m:
            self.found = settled
        self.measure(self.found.design)


class _Call:
    """One call of SLSQP.

    Its variables are the free ones of the design, in metres of drop or energy, then the powers of
    the objective, then a slack for each `soft` row. Its rows are the margins, then each power less
    each of its needs.
    """

    def __init__(self, search: _Restarts, box: Box, soft: Ints) -> None:
        self._search, self._margins, self._box, self._soft = search, search.margins, box, soft
        self._problem = problem = search.margins.evaluator.problem
        self._start, self._free = search.found, np.flatnonzero(box.free)
        self._scale, self._power = problem.units_per_m()[self._free], len(self._free)
        self._seeds = seeds_of(problem, self._free, np.arange(self._power), self._scale)
        objective, count = self._margins.objective, len(self._margins.labels)
        needs = np.flatnonzero(objective.of_needs != NO_POWER)
        self._rolled_rows = np.append(np.arange(count), count + needs)
        self._powers = slice(self._power, self._power + len(objective.per_power))
        # The Jacobian of the rows in the powers and the slacks.
        self._linear = np.zeros((len(self._rolled_rows), len(objective.per_power) + len(soft)))
        self._linear[count + np.arange(len(needs)), objective.of_needs[needs]] = 1.0
        self._linear[soft, len(objective.per_power) + np.arange(len(soft))] = 1.0

    def least_power(self) -> _Found:
        margins = self._margins
        own = margins.objective.per_variable[self._free] * self._scale
        costs: Floats = np.concatenate(
            [own, margins.objective.per_power, margins.weights[self._soft]]
        )
        # SLSQP's first steps are as long as the costs are large.
        costs /= MISS_WEIGHT["s"] if margins.miss_weights[self._soft].any() else 1.0
        return self._solve(costs, np.inf, np.zeros(len(self._start.rows)))

    def least_braking(self) -> _Found:
        """The power may not rise, and no missed row may get worse."""
        costs: Floats = np.append(np.ones(self._power), 0 * self._start.powers_m)
        return self._solve(costs, self._start.powers_m, np.minimum(self._start.rows, 0.0))

    def _solve(self, costs: Floats, most_power_m: Floats | float, floors: Floats) -> _Found:
        start, box, soft = self._start, self._box, self._soft
        own = start.design[self._free] / self._scale
        x = np.concatenate([own, start.powers_m, np.maximum(-start.rows[soft], 0.0)])
        lower, upper = np.zeros(len(x)), np.full(len(x), np.inf)
        lower[: self._power] = box.lower[self._free] / self._scale
        upper[: self._power] = box.upper[self._free] / self._scale
        upper[self._powers] = most_power_m + _TOLERANCE
        floors = np.append(floors - _TOLERANCE, np.zeros(len(self._rolled_rows) - len(floors)))
        rows = {"type": "ineq", "fun": lambda x: self._rows(x) - floors, "jac": self._jacobian}
        with warnings.catch_warnings():
            # SLSQP steps past a bound by a rounding error, and SciPy says that it clips the step.
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = minimize(
                lambda x: costs @ x,
                x,
                jac=lambda _x: costs.copy(),
                method="SLSQP",
                bounds=Bounds(lower, upper),
                constraints=rows,
                callback=lambda x: self._search.measure(self._design(x)),
                options={"maxiter": _MAX_ITERATIONS, "ftol": _TOLERANCE},
            )
        return self._search.measure(self._design(found.x))

    def _design(self, x: Floats) -> Floats:
        design = self._start.design.copy()
        design[self._free] = np.nan_to_num(x[: self._power]) * self._scale
        return self._box.clip(design)

    def _rows(self, x: Floats) -> Floats:
        rolled = self._margins.rows(self._design(x))[self._rolled_rows]
        rows: Floats = rolled + self._linear @ x[self._power :]
        return rows

    def _jacobian(self, x: Floats) -> Floats:
        rolled = self._margins.jacobian(self._design(x), self._seeds)[self._rolled_rows]
        return np.hstack([rolled, self._linear])
