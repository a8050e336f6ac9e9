"""The free variables of a programme as coordinates in metres, and their slopes."""

from copy import copy
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.programme.evaluator import probes_of
from optprofile_models.programme.margins import SHARED, Margins
from optprofile_models.programme.programme import NO_GOAL, Box

_HARD = np.inf


class Point(NamedTuple):
    """A design as rolled. `powers_m` are its goals, and `misses_m` has the full weights."""

    design: Floats
    margins: Floats
    rows: Floats
    rolled_slopes: Floats
    needs_m: Floats
    powers_m: Floats
    objective_m: float
    misses_m: float

    def merit_m(self, share: float) -> float:
        return self.objective_m + share * self.misses_m


class Coordinates:
    """Lays a programme out as the blocks that the sweeps work on.

    The coordinates are the free variables, in metres of drop or of energy, and the powers of the
    goals. A move has a row for each block: the block's own coordinates, then the shared ones.
    The rows of the search are the margins, each power less each of its needs, the powers
    themselves, and both bounds of each variable, sorted by block.
    """

    def __init__(self, margins: Margins, box: Box) -> None:
        programme, goals = margins.evaluator.programme, margins.goals
        self.box, self.margins = box, margins
        blocks = len(programme.scenarios) + 1
        self._free = free = np.flatnonzero(box.free)
        self._needs = np.flatnonzero(goals.of_needs != NO_GOAL)
        self._goal_of = goal_of = goals.of_needs[self._needs]
        need_blocks = margins.need_scenarios[self._needs]
        goal_blocks = np.zeros(len(goals.weights), np.int64)
        goal_blocks[goal_of] = need_blocks
        goal_blocks[goal_of[goal_blocks[goal_of] != need_blocks]] = SHARED
        owners = [SHARED] * programme.shape.stop + [v.scenario for v in programme.rolling.braking]
        owner = np.append(np.array(owners)[free], goal_blocks) % blocks
        is_shared, column = owner == blocks - 1, _places_among_equals(owner)
        self.own = int(column[~is_shared].max(initial=-1)) + 1
        self.size = self.own + int(is_shared.sum())
        column += self.own * is_shared
        self._variables = owner[: len(free)], column[: len(free)]
        self._powers = owner[len(free) :], column[len(free) :]

        self._per_m = programme.units_per_m()[free]
        # Scenarios are independent, so one probe serves a retarder in each of them.
        self._probes = probes_of(free, self._variables[1], self._per_m, len(box.lower))
        self.costs = np.zeros((blocks, self.size))
        self.costs[self._variables] = programme.braking_weight * ~is_shared[: len(free)]
        self.costs[self._powers] = goals.weights

        bounded = self._variables[0]
        row_blocks = np.concatenate([margins.scenarios, need_blocks, goal_blocks, bounded, bounded])
        self._order = np.argsort(row_blocks % blocks, kind="stable")
        self._row_blocks = (row_blocks % blocks)[self._order]
        self.starts = np.searchsorted(self._row_blocks, np.arange(blocks + 1))
        count = len(margins.scenarios)
        self._rolled = np.append(np.arange(count), count + self._needs)
        own_columns = [self._powers[1][goal_of], self._powers[1], *[self._variables[1]] * 2]
        signs = np.repeat([1.0, 1.0, 1.0, -1.0], [len(each) for each in own_columns])
        self._fixed_slopes = np.zeros((len(row_blocks), self.size))
        self._fixed_slopes[count + np.arange(len(signs)), np.concatenate(own_columns)] = signs
        self._misses = -margins.miss_weights

    def within(self, box: Box) -> "Coordinates":
        """For a part of the box in which the same variables are free."""
        part = copy(self)
        part.box = box
        return part

    def weights(self, share: float) -> Floats:
        """The cost of missing each row, with the constraints at a share of their full weight."""
        margins = self.margins
        soft = np.where(margins.is_cost, 1.0, share) * margins.weights
        return np.append(soft, np.full(len(self._order) - len(soft), _HARD))[self._order]

    def measure(self, design: Floats) -> Point:
        margins, needs_m, slopes = self.margins.with_slopes(design, self._probes)
        powers_m = self.margins.goals.powers_m(needs_m)
        return Point(
            design,
            margins,
            self._rows(design, margins, needs_m, powers_m),
            slopes,
            needs_m,
            powers_m,
            self.margins.objective_m(design, margins, powers_m),
            float(self._misses @ np.minimum(margins, 0.0)),
        )

    def _rows(self, design: Floats, margins: Floats, needs_m: Floats, powers_m: Floats) -> Floats:
        above = (design - self.box.lower)[self._free] / self._per_m
        below = (self.box.upper - design)[self._free] / self._per_m
        covered_m = powers_m[self._goal_of] - needs_m[self._needs]
        return np.concatenate([margins, covered_m, powers_m, above, below])[self._order]

    def rows_after(self, point: Point, move: Floats, trial: Point) -> Floats:
        """A trial's rows with the powers that the move gave, not those that it needs."""
        powers_m = point.powers_m + move[self._powers]
        return self._rows(trial.design, trial.margins, trial.needs_m, powers_m)

    def slopes(self, point: Point) -> Floats:
        slopes = self._fixed_slopes.copy()
        slopes[: len(self._rolled), : self._probes.size] += point.rolled_slopes[self._rolled]
        return slopes[self._order]

    def moved(self, design: Floats, move: Floats) -> Floats:
        result = design.copy()
        result[self._free] += move[self._variables] * self._per_m
        return self.box.clip(result)

    def distance_m(self, first: Point, second: Point) -> float:
        return float(
            np.abs((first.design - second.design)[self._free] / self._per_m).max(initial=0)
        )

    def predicted(self, rows: Floats, slopes: Floats, move: Floats) -> Floats:
        predicted: Floats = rows + np.einsum("ij,ij->i", slopes, move[self._row_blocks])
        return predicted


def _places_among_equals(values: Ints) -> Ints:
    """For each value, how many before it are the same."""
    order = np.argsort(values, kind="stable")
    places = np.empty_like(values)
    places[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return places
