"""SciPy's SLSQP over the integrator: a third opinion that shares no search with the others."""

import warnings
from dataclasses import dataclass
from itertools import islice

import numpy as np
import scipy
from scipy.optimize import Bounds, minimize
from threadpoolctl import threadpool_limits

from optprofile_models.compiled import Floats, Ints
from optprofile_models.programme.constraints import MISS_WEIGHT
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.margins import Margins
from optprofile_models.programme.programme import Box, Programme
from optprofile_models.programme.starts import starting_designs
from optprofile_solvers.contract import Answer, Options

_PROBE = 1e-6
_BATCH_BYTES = 32e6
# A break that moves by this many metres shifts about a metre of drop.
_SHIFT_PER_DROP = 30.0
_MAX_ITERATIONS = 100
_MAX_RESTARTS = 8
_TOLERANCE = 1e-9
# A margin below this may come to be missed, so it gets a slack where misses are allowed.
_NEAR = 1e-3
# In metres of park power: a gain that is none, for a restart and for another start.
_NO_GAIN_M = 1e-5
# The least-violating design is no design, so its misses need not be exactly the least.
_NO_GAIN_SHARE = 1e-2


@dataclass(frozen=True)
class _Found:
    design: Floats
    rows: Floats
    power_m: float
    misses_m: float
    merit_m: float


class SlsqpSolver:
    """Runs SLSQP from each start. Where it cannot meet the constraints, it minimises the misses."""

    def __init__(self, programme: Programme, options: Options) -> None:
        self._programme, self._evaluator = programme, Evaluator(programme)
        self._starts = 1 if options.one_start else None

    @property
    def description(self) -> str:
        return f"slsqp (SciPy {scipy.__version__})"

    # The matrices are small, and on a busy machine BLAS threads make SLSQP several times slower.
    @threadpool_limits.wrap(limits=1, user_api="blas")  # type: ignore[untyped-decorator]
    def solve(self, box: Box, start: Floats | None = None) -> Answer:
        self._evaluator.evaluations = 0
        margins = Margins(self._evaluator, box)
        best: _Search | None = None
        for design in islice(starting_designs(self._programme, box, start), self._starts):
            search = _Search(margins, box, design)
            search.run()
            if best is None or search.found.merit_m < best.found.merit_m - _NO_GAIN_M:
                best = search
        assert best is not None
        best.settle_braking()
        history = tuple(best.history)
        return Answer(best.found.design, best.converged, self._evaluator.evaluations, history)


class _Search:
    """SLSQP from one start, restarted until that gains nothing.

    SLSQP often ends with a stale Hessian or a failed line search, so its own verdict is not
    trusted either way.
    """

    def __init__(self, margins: Margins, box: Box, design: Floats) -> None:
        self.margins, self.box = margins, box
        self.history: list[tuple[int, float, float]] = []
        self.converged = False
        self.found = self.measure(design)

    def measure(self, design: Floats) -> _Found:
        programme = self.margins.evaluator.programme
        rows, needs_m = (part[0] for part in self.margins(design))
        power_m, misses_m = max(0.0, float(needs_m.max())), self.margins.misses_m(rows)
        self.history.append((self.margins.evaluator.evaluations, power_m, max(0.0, -rows.min())))
        braking_m = programme.braking_weight * float(design[programme.braking].sum())
        return _Found(design, rows, power_m, misses_m, power_m + braking_m + misses_m)

    def run(self) -> None:
        for restart in range(_MAX_RESTARTS):
            before = self.found
            elastic = restart > 0 and before.misses_m > 0
            soft = np.flatnonzero((before.rows < _NEAR) & elastic)
            after = _Problem(self, self.box, soft).least_power()
            self.found = min(before, after, key=lambda found: found.merit_m)
            no_gain_m = max(_NO_GAIN_M, _NO_GAIN_SHARE * before.misses_m)
            if restart and before.merit_m - self.found.merit_m < no_gain_m:
                self.converged = True
                break

    def settle_braking(self) -> None:
        """Take back braking that saves nothing. Beside the power, SLSQP hardly feels its cost."""
        found, shape = self.found, self.margins.evaluator.programme.shape
        box = self.box.fixing(shape, found.design[shape])
        settled = _Problem(self, box, np.empty(0, dtype=np.int64)).least_braking()
        if settled.merit_m < found.merit_m:
            self.found = settled
        self.measure(self.found.design)


class _Problem:
    """One call of SLSQP.

    Its variables are the free ones of the design, in metres of drop or energy, then the park
    power, then a slack for each `soft` row. Its rows are the margins, then the park power less
    each need.
    """

    def __init__(self, search: _Search, box: Box, soft: Ints) -> None:
        self._search, self._margins, self._box, self._soft = search, search.margins, box, soft
        self._programme = programme = search.margins.evaluator.programme
        self._start, self._free = search.found, np.flatnonzero(box.free)
        scale = np.ones(len(programme.given))
        scale[programme.grades] = 1000.0 / programme.lengths_m(programme.given)
        scale[programme.ends] = _SHIFT_PER_DROP
        self._scale, self._power = scale[self._free], len(self._free)

    def least_power(self) -> _Found:
        braking = self._programme.braking_weight * (self._free >= self._programme.braking.start)
        costs = np.concatenate([braking, [1.0], self._margins.weights[self._soft]])
        # SLSQP's first steps are as long as the costs are large.
        costs /= MISS_WEIGHT["s"] if len(self._soft) else 1.0
        return self._solve(costs, np.inf, np.zeros(len(self._start.rows)))

    def least_braking(self) -> _Found:
        """The power may not rise, and no missed row may get worse."""
        costs = np.append(np.ones(self._power), 0.0)
        return self._solve(costs, self._start.power_m, np.minimum(self._start.rows, 0.0))

    def _solve(self, costs: Floats, most_power_m: float, floors: Floats) -> _Found:
        start, box, soft = self._start, self._box, self._soft
        own = start.design[self._free] / self._scale
        x = np.concatenate([own, [start.power_m], np.maximum(-start.rows[soft], 0.0)])
        lower, upper = np.zeros(len(x)), np.full(len(x), np.inf)
        lower[: self._power] = box.lower[self._free] / self._scale
        upper[: self._power] = box.upper[self._free] / self._scale
        upper[self._power] = most_power_m + _TOLERANCE
        floors = np.append(floors - _TOLERANCE, np.zeros(len(self._programme.needs)))
        rows = {"type": "ineq", "fun": lambda x: self._rows(x) - floors, "jac": self._slopes}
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

    def _rolled(self, designs: Floats) -> Floats:
        margins, needs_m = self._margins(designs)
        return np.hstack([margins, -needs_m])

    def _rows(self, x: Floats) -> Floats:
        rows: Floats = self._rolled(self._design(x))[0]
        rows[len(self._margins.labels) :] += x[self._power]
        rows[self._soft] += x[self._power + 1 :]
        return rows

    def _slopes(self, x: Floats) -> Floats:
        """Forward differences, in batches that roll again only what a probe changes."""
        design, count = self._design(x), len(self._margins.labels)
        probes = np.zeros((self._power, len(design)))
        probes[np.arange(self._power), self._free] = _PROBE * self._scale
        slopes = np.zeros((count + len(self._programme.needs), len(x)))
        batch = max(1, int(_BATCH_BYTES // self._margins.evaluator.bytes_per_design))
        for first in range(0, self._power, batch):
            rolled = self._rolled(np.vstack([design, design + probes[first : first + batch]]))
            slopes[:, first : first + len(rolled) - 1] = (rolled[1:] - rolled[0]).T / _PROBE
        slopes[count:, self._power] = 1.0
        slopes[self._soft, self._power + 1 + np.arange(len(self._soft))] = 1.0
        return slopes
