"""The free variables of a problem as coordinates in metres, and their Jacobian."""

from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.problem.box import Box
from optprofile_models.problem.evaluator import seeds_of
from optprofile_models.problem.objective import NO_POWER
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from optprofile_models.problem.variables import SHARED, places_among_equals
from optprofile_models.rolling.tables import Table
from optprofile_solvers.descent.axes import COORDINATE, WATCHED, Axes
from optprofile_solvers.descent.sweeps import ROW, descend

# In metres of park power. A greater promise comes from removing a gross miss.
GROSS_M = 0.1
# Within this of the crest, an element's grade moves no faster than if it were this long.
_CREST_ZONE_M, _CREST_ELEMENT_M = 25.0, 15.0


class Point(NamedTuple):
    """A design as rolled. `powers_m` are the objective's, and `misses_m` has the full weights."""

    design: Floats
    margins: Floats
    needs_m: Floats
    jacobian: Floats
    powers_m: Floats
    objective_m: float
    misses_m: float

    def merit_m(self, share: float) -> float:
        return self.objective_m + share * self.misses_m


class Move(NamedTuple):
    """Where the sweeps would go, what the Jacobian promises there, and how far it is."""

    design: Floats
    promised_m: float
    length_m: float


class Coordinates:
    """Lays a problem out as the blocks that the sweeps work on.

    The coordinates are the free variables, in metres of drop or of energy, and the powers of the
    objective. The rows of the search are the margins, then each power less each of its needs.
    """

    def __init__(self, margins: Rows) -> None:
        problem, objective = margins.evaluator.problem, margins.objective
        box = problem.box
        self.margins, blocks = margins, len(problem.rolling.scenarios) + 1
        self._free = free = np.flatnonzero(box.free)
        needs = np.flatnonzero(objective.of_needs != NO_POWER)
        power_of, need_blocks = objective.of_needs[needs], margins.need_scenarios[needs]
        power_blocks = np.zeros(len(objective.per_power), np.int64)
        power_blocks[power_of] = need_blocks
        power_blocks[power_of[power_blocks[power_of] != need_blocks]] = SHARED
        owners = problem.seed_columns(free)[0]
        owner = np.append(owners, power_blocks) % blocks
        is_shared, column = owner == blocks - 1, places_among_equals(owner)
        own, shared = int(column[~is_shared].max(initial=-1)) + 1, int(is_shared.sum())
        place = owner * own + column
        column += own * is_shared
        self._variables, self._powers = place[: len(free)], place[len(free) :]

        self._per_step = _units_per_step(problem)[free]
        # The powers have columns too, which no seed fills.
        seeds = seeds_of(problem, free, column[: len(free)], self._per_step)
        self._linearise, self._misses = margins.linearising(seeds), -margins.miss_weights

        count, owned = len(margins.scenarios), (blocks - 1) * own
        row_blocks = np.append(margins.scenarios, margins.need_scenarios) % blocks
        rows = np.append(np.arange(count), count + needs)
        self._rows = np.zeros(len(rows), ROW)
        self._rows["row"] = rows = rows[np.argsort(row_blocks[rows], kind="stable")]
        self._rows["block"] = row_blocks[rows]
        self._power_jacobian = np.zeros((len(row_blocks), own + shared))
        self._power_jacobian[count + needs, column[len(free) :][power_of]] = 1.0

        coordinates = np.zeros(owned + shared, COORDINATE)
        coordinates["cost"][self._variables] = objective.per_variable[free] * self._per_step
        coordinates["cost"][self._powers], coordinates["high"][self._powers] = (
            objective.per_power,
            np.inf,
        )
        self._low, self._high, self._move = (coordinates[name] for name in ("low", "high", "move"))
        self._parts = np.array([0, len(rows)])
        if not shared:
            # On a fixed profile the scenarios are apart, and none need wait for the slowest.
            self._parts = np.searchsorted(self._rows["block"], np.arange(blocks))
            self._rows["block"], blocks, owned = 0, 1, own
        self._axes = Axes(
            coordinates,
            np.zeros(len(rows), WATCHED),
            np.zeros(blocks + 1, np.int64),
            np.empty((len(rows), own + shared)),
            np.empty(len(coordinates), np.int64),
            np.empty((len(coordinates), own + shared)),
            np.empty(len(coordinates)),
            own,
            owned,
        )

    def rows(self) -> Table:
        """For a new search, which has no multipliers yet."""
        return self._rows.copy()

    def weigh(self, rows: Table, share: float) -> None:
        """The constraints get a share of their full weight. No power may fall short of a need."""
        margins = self.margins
        soft = np.where(margins.is_cost, 1.0, share) * margins.weights
        rows["weight"] = np.append(soft, np.full(len(margins.need_scenarios), np.inf))[rows["row"]]

    def measure(self, design: Floats) -> Point:
        rows, jacobian = self._linearise(design)
        margins, needs_m = rows[: len(self._misses)], -rows[len(self._misses) :]
        powers_m = self.margins.objective.powers_m(needs_m)
        return Point(
            design,
            margins,
            needs_m,
            jacobian,
            powers_m,
            self.margins.objective_m(design, margins, powers_m),
            float(self._misses @ np.minimum(margins, 0.0)),
        )

    def move(self, point: Point, box: Box, rows: Table, damping: float) -> Move:
        """The best move on a point's Jacobian. The box must have the same variables free."""
        free, variables, design = self._free, self._variables, point.design
        self._low[variables] = (box.lower - design)[free] / self._per_step
        self._high[variables] = (box.upper - design)[free] / self._per_step
        self._low[self._powers] = -point.powers_m
        covered_m = point.powers_m[self.margins.objective.of_needs] - point.needs_m
        jacobian = self._power_jacobian.copy()
        jacobian[:, : point.jacobian.shape[1]] += point.jacobian
        margins = np.concatenate([point.margins, covered_m])
        promised_m = descend(rows, self._parts, margins, jacobian, self._axes, damping)
        if promised_m > GROSS_M:
            # Such multipliers are far from the next move's, and slow to come down.
            rows["multiplier"] = 0.0
        move_m, moved = self._move[variables], design.copy()
        moved[free] += move_m * self._per_step
        return Move(box.clip(moved), promised_m, float(move_m @ move_m) ** 0.5)


def _units_per_step(problem: Problem) -> Floats:
    """What moves each coordinate by one: a metre of drop, but less on a short element at the crest.

    Such an element reshapes the curve on which real cars leave the train. The margins bend so much
    with it that it would hold back the moves of all the others.
    """
    per_m, given = problem.units_per_m(), problem.given
    if problem.case.on_axles:
        shares = np.minimum(problem.lengths_m(given) / _CREST_ELEMENT_M, 1.0)
        per_m[problem.grades] *= np.where(given[problem.ends] < _CREST_ZONE_M, shares, 1.0)
    return per_m
