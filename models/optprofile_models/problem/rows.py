"""Every constraint as one row of a vector that a search must keep at or above zero."""

from collections.abc import Callable
from functools import cached_property
from itertools import compress

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.problem.constraints import Label, rule_weights
from optprofile_models.problem.derivatives import Seeds
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.problem.variables import SHARED

_STEP = 1e-6
_UNDER_AND_OVER = np.array([-1.0, 1.0])


class Rows:
    """The rows of the constraints that can be influenced within a problem's box.

    `scenarios` holds each row's scenario, or `SHARED` for a rule of the profile. `weights` is the
    cost of missing it by one. The least speed has a row for every station, in v² over twice the
    limit: near the limit that is m/s, and unlike the speed it keeps its slope through a stop.
    """

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, problem = evaluator, evaluator.problem
        aim, self.objective = problem.aim_inside, problem.objective
        intervals, caps, floors = problem.intervals, problem.caps, problem.floors
        spans = [evaluator.course.rows_up_to(floor.station) for floor in floors]
        cells = [span.stop - span.start - 1 for span in spans]
        floors_mps = np.repeat([floor.limit_mps + aim for floor in floors], cells)
        per_square = 1 / (2 * np.maximum(floors_mps, 0.5))
        offsets = [each.needed_s + aim for each in intervals] + [aim - cap.limit for cap in caps]
        # The rows of the bad runners at their design points.
        ends = len(offsets) + np.cumsum(cells) - 1
        self.bad_runner_ends = ends[[floor.label.runner == "bad" for floor in floors]]

        rules = list(compress(problem.rules, problem.live_rules()))
        rooms, heights = [rule.room for rule in rules], []
        if (height := problem.height) and problem.moves_profile:
            rooms += [height.tolerance_m + height.height_m, height.tolerance_m - height.height_m]
            heights = [height.label] * 2
        self._has_height, self._unmoved = bool(heights), np.zeros((1, problem.shape.stop))
        self._rules = np.zeros((problem.shape.stop, len(rooms)))
        self._rules[:, : len(rules)] = rule_weights(rules, problem.shape.stop)
        rolled = len(offsets) + sum(cells)
        self._of_profile = slice(rolled, rolled + len(rooms))

        # Each row is a reading times a scale, less an offset. A rule's scale is 0.
        parts = [
            (evaluator.intervals, 1.0),
            (evaluator.caps, -1.0),
            *((slice(span.start + 1, span.stop), 0.0) for span in spans),
            (slice(0, len(rooms)), 0.0),
            (evaluator.needs, -1.0),
        ]
        self._read = np.concatenate([np.arange(part.start, part.stop) for part, _ in parts])
        self._read[self._of_profile] = 0
        self._scales = np.repeat([by for _, by in parts], [p.stop - p.start for p, _ in parts])
        self._scales[len(offsets) : rolled] = per_square
        self._offsets = np.zeros(len(self._read))
        self._offsets[: self._of_profile.stop] = np.concatenate(
            [offsets, floors_mps**2 * per_square, np.negative(rooms)]
        )

        repeats = [1] * len(offsets) + cells + [1] * len(rooms)
        self._each = [each.label for own in (intervals, caps, floors, rules) for each in own]
        self._each += heights
        self._repeats = repeats
        weights = [problem.miss_weight(label) for label in self._each]
        scenarios = [interval.scenario for interval in intervals]
        scenarios += [
            problem.rolling.runs[at.station.run].scenario for own in (caps, floors) for at in own
        ]
        self.scenarios = np.repeat(scenarios + [SHARED] * len(rooms), repeats)
        self.need_scenarios = problem.working_plans.of_needs
        self._leeway = np.where(self.scenarios == SHARED, 1e-6, aim)
        self._costs = np.zeros(len(self.scenarios))
        self._costs[rolled:][: len(rules)] = [rule.cost or 0.0 for rule in rules]
        self.is_cost = np.zeros(len(self.scenarios), bool)
        self.is_cost[rolled:][: len(rules)] = [rule.cost is not None for rule in rules]
        self.miss_weights = np.where(self.is_cost, 0.0, np.repeat(weights, repeats))
        self.weights = self.miss_weights + self._costs

    @cached_property
    def labels(self) -> list[Label]:
        return [each for each, n in zip(self._each, self._repeats, strict=True) for _ in range(n)]

    def objective_m(self, design: Floats, margins: Floats, powers_m: Floats) -> float:
        costs_m = self._costs @ np.maximum(-margins, 0)
        return float(self.objective.value_m(design, powers_m) + costs_m)

    def park_power_m(self, needs_m: Floats) -> float:
        return float(self.evaluator.problem.least_park_power.powers_m(needs_m).max())

    def worst_miss(self, margins: Floats) -> float:
        return max(0.0, -float(margins[~self.is_cost].min()))

    def misses_m(self, margins: Floats) -> float:
        """The weighted sum of the real misses. Falling short of the aim inside a limit is none."""
        return float(self.missed_m(margins).sum())

    def missed_m(self, margins: Floats) -> Floats:
        found_m: Floats = self.miss_weights * np.maximum(-margins - self._leeway, 0.0)
        return found_m

    def __call__(self, design: Floats) -> tuple[Floats, Floats]:
        """The margins and the park needs."""
        rows, count = self.rows(design), len(self.scenarios)
        return rows[:count], -rows[count:]

    def rows(self, design: Floats) -> Floats:
        """The margins, then the needs with their sign turned."""
        rows: Floats = self._along(design, None, self._unmoved, 0.0)[0]
        return rows

    def _along(
        self, design: Floats, seeds: Seeds | None, shape_moves: Floats, rule_moves: Floats | float
    ) -> Floats:
        problem, values = self.evaluator.problem, self.evaluator.read(design, seeds).values
        rows: Floats = values.take(self._read, axis=1)
        rows *= self._scales
        rows -= self._offsets
        if self._of_profile.stop > self._of_profile.start:
            shape, own = design[problem.shape], rows[:, self._of_profile]
            own -= shape @ self._rules + rule_moves
            if self._has_height:
                own[:, -2:] += problem.height_m(shape + shape_moves)[:, None] * _UNDER_AND_OVER
        return rows

    def linearising(self, seeds: Seeds) -> Callable[[Floats], tuple[Floats, Floats]]:
        """From one roll of a design: its `rows`, and their Jacobian with a column for each seed."""
        shape = self.evaluator.problem.shape
        small = seeds._replace(steps=_STEP * seeds.steps)
        moves = (small.columns[shape] == np.arange(-1, small.size)[:, None]) * small.steps[shape]
        # The rules are linear, so a seed changes them alike at every design.
        rule_moves = moves @ self._rules

        def linearise(design: Floats) -> tuple[Floats, Floats]:
            rows = self._along(design, small, moves, rule_moves)
            # A search keeps the first row, and a view would keep all the others alive.
            return rows[0].copy(), (rows[1:] - rows[0]).T / _STEP

        return linearise

    def jacobian(self, design: Floats, seeds: Seeds) -> Floats:
        return self.linearising(seeds)(design)[1]
