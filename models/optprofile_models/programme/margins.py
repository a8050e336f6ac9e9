"""Every constraint as one row of a vector that a search must keep at or above zero."""

from functools import cached_property
from itertools import compress

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.programme.constraints import Label, miss_weight, rule_weights
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.programme import Box
from optprofile_models.programme.slopes import Probes

SHARED = -1
_PROBE = 1e-6


class Margins:
    """The rows of the constraints that can be influenced within a box.

    `scenarios` holds each row's scenario, or `SHARED` for a rule of the profile. `weights` is the
    cost of missing it by one. The least speed has a row for every station, in v² over twice the
    limit: near the limit that is m/s, and unlike the speed it keeps its slope through a stop.
    """

    def __init__(self, evaluator: Evaluator, box: Box) -> None:
        self.evaluator, programme = evaluator, evaluator.programme
        aim, self.goals = programme.aim_inside(box), programme.goals(box)
        intervals, caps, floors = programme.intervals, programme.caps, programme.floors
        spans = [evaluator.course.rows_up_to(floor.station) for floor in floors]
        cells = [span.stop - span.start - 1 for span in spans]
        floors_mps = np.repeat([floor.limit_mps + aim for floor in floors], cells)
        per_square = 1 / (2 * np.maximum(floors_mps, 0.5))
        # Each of these margins is a reading times a scale, less an offset.
        self._read = np.r_[
            evaluator.intervals, evaluator.caps, *(slice(s.start + 1, s.stop) for s in spans)
        ]
        self._scales = np.concatenate([np.ones(len(intervals)), -np.ones(len(caps)), per_square])
        offsets = [each.needed_s + aim for each in intervals] + [aim - cap.limit for cap in caps]
        self._offsets = np.append(offsets, floors_mps**2 * per_square)
        # The rows of the bad runners at their design points.
        ends = len(offsets) + np.cumsum(cells) - 1
        self.bad_runner_ends = ends[[floor.label.runner == "bad" for floor in floors]]

        rules = list(compress(programme.rules, programme.live_rules(box)))
        self._rooms = np.array([rule.room for rule in rules])
        self._rules = rule_weights(rules, programme.shape.stop)
        self._height = programme.height if programme.height_is_live(box) else None
        heights = [self._height.label] * 2 if self._height else []

        repeats = [1] * len(offsets) + cells + [1] * (len(rules) + len(heights))
        self._each = [each.label for own in (intervals, caps, floors, rules) for each in own]
        self._each += heights
        self._repeats = repeats
        weights = [miss_weight(label) for label in self._each]
        scenarios = [interval.scenario for interval in intervals]
        scenarios += [
            programme.runs[at.station.run].scenario for own in (caps, floors) for at in own
        ]
        self.scenarios = np.repeat(scenarios + [SHARED] * (len(rules) + len(heights)), repeats)
        self.need_scenarios = programme.plan_goals.of_needs
        self._leeway = np.where(self.scenarios == SHARED, 1e-6, aim)
        self._costs = np.zeros(len(self.scenarios))
        self._costs[len(self._read) :][: len(rules)] = [rule.cost or 0.0 for rule in rules]
        self.is_cost = np.zeros(len(self.scenarios), bool)
        self.is_cost[len(self._read) :][: len(rules)] = [rule.cost is not None for rule in rules]
        self.miss_weights = np.where(self.is_cost, 0.0, np.repeat(weights, repeats))
        self.weights = self.miss_weights + self._costs

    @cached_property
    def labels(self) -> list[Label]:
        return [each for each, n in zip(self._each, self._repeats, strict=True) for _ in range(n)]

    @staticmethod
    def of(evaluator: Evaluator, box: Box) -> "Margins":
        """Kept with the evaluator, since only the box's free shape makes a difference."""
        key = box.free[evaluator.programme.shape].tobytes()
        if key not in evaluator.margins:
            evaluator.margins[key] = Margins(evaluator, box)
        found: Margins = evaluator.margins[key]
        return found

    def objective_m(self, design: Floats, margins: Floats, powers_m: Floats) -> float:
        programme = self.evaluator.programme
        braking_m = programme.braking_weight * design[programme.braking].sum()
        return float(
            self.goals.weights @ powers_m + braking_m - self._costs @ np.minimum(margins, 0)
        )

    def park_power_m(self, needs_m: Floats) -> float:
        return float(self.evaluator.programme.park_goal.powers_m(needs_m).max())

    def worst_miss(self, margins: Floats) -> float:
        return max(0.0, -float(margins[~self.is_cost].min()))

    def misses_m(self, margins: Floats) -> float:
        """The weighted sum of the real misses. Falling short of the aim inside a limit is none."""
        return float(self.missed_m(margins).sum())

    def missed_m(self, margins: Floats) -> Floats:
        found_m: Floats = self.miss_weights * np.maximum(-margins - self._leeway, 0.0)
        return found_m

    def __call__(self, design: Floats, probes: Probes | None = None) -> tuple[Floats, Floats]:
        """The margins and the park needs: a row for the design, then one for each probe."""
        values = self.evaluator.read(design, probes).values
        margins = values[:, self._read] * self._scales - self._offsets
        if len(self._rooms) or self._height:
            margins = np.concatenate([margins, *self._of_profile(design, probes)], axis=1)
        return margins, values[:, self.evaluator.needs]

    def _of_profile(self, design: Floats, probes: Probes | None) -> list[Floats]:
        programme = self.evaluator.programme
        shapes = design[None, programme.shape]
        if probes:
            is_moved = probes.columns[programme.shape] == np.arange(-1, probes.size)[:, None]
            shapes = shapes + is_moved * probes.steps[programme.shape]
        parts = [self._rooms - shapes @ self._rules]
        if height := self._height:
            excess_m = programme.height_m(shapes)[:, None] - height.height_m
            parts += [height.tolerance_m - excess_m, height.tolerance_m + excess_m]
        return parts

    def with_slopes(self, design: Floats, probes: Probes) -> tuple[Floats, Floats, Floats]:
        """The margins, the needs, and their `slopes`, from one roll."""
        margins, needs_m = self(design, Probes(probes.columns, _PROBE * probes.steps, probes.size))
        rows = np.concatenate([margins, -needs_m], axis=1)
        return margins[0], needs_m[0], (rows[1:] - rows[0]).T / _PROBE

    def slopes(self, design: Floats, probes: Probes) -> Floats:
        """How the margins, then the needs with their sign turned, change for a unit of a column."""
        return self.with_slopes(design, probes)[2]
