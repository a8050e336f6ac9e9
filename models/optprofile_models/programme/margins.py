"""Every constraint as one row of a vector that a search must keep at or above zero."""

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.programme.constraints import Label, miss_weight, rule_weight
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
        self._needed_s = np.array([interval.needed_s + aim for interval in programme.intervals])
        self._cap_limits = np.array([cap.limit - aim for cap in programme.caps])
        spans = [evaluator.rows_up_to(floor.station) for floor in programme.floors]
        cells = [span.stop - span.start - 1 for span in spans]
        self._floor_rows = np.concatenate([np.arange(s.start + 1, s.stop) for s in spans])
        self._floors_mps = np.repeat([floor.limit_mps + aim for floor in programme.floors], cells)
        self._live = np.flatnonzero(programme.live_rules(box))
        self._rule_limits = np.array([programme.rules[k].room for k in self._live])
        self._height = programme.height if programme.height_is_live(box) else None

        runs = [cap.station.run for cap in programme.caps]
        self.labels: list[Label] = [i.label for i in programme.intervals]
        self.labels += [cap.label for cap in programme.caps]
        # The rows of the bad runners at their design points.
        ends = len(self.labels) + np.cumsum(cells) - 1
        self.bad_runner_ends = ends[[floor.label.runner == "bad" for floor in programme.floors]]
        for floor, count in zip(programme.floors, cells, strict=True):
            runs += [floor.station.run] * count
            self.labels += [floor.label] * count
        self.labels += [programme.rules[k].label for k in self._live]
        self.labels += [self._height.label] * 2 if self._height else []
        rolled = [interval.scenario for interval in programme.intervals]
        rolled += [programme.runs[run].scenario for run in runs]
        self.scenarios = np.array(rolled + [SHARED] * (len(self.labels) - len(rolled)))
        self._leeway = np.where(self.scenarios == SHARED, 1e-6, aim)
        self.need_scenarios = programme.plan_goals.of_needs
        self.weights = np.array([miss_weight(label) for label in self.labels])
        self.is_cost = np.zeros(len(self.labels), bool)
        for row, k in enumerate(self._live, start=len(rolled)):
            rule = programme.rules[k]
            self.weights[row], self.is_cost[row] = rule_weight(rule), rule.cost is not None
        self.miss_weights = np.where(self.is_cost, 0.0, self.weights)
        self._costs = self.weights - self.miss_weights

    @staticmethod
    def of(evaluator: Evaluator, box: Box) -> "Margins":
        """Kept with the evaluator, since only the box's free shape makes a difference."""
        kept: dict[bytes, Margins] = vars(evaluator).setdefault("margins", {})
        key = box.free[evaluator.programme.shape].tobytes()
        if key not in kept:
            kept[key] = Margins(evaluator, box)
        return kept[key]

    def objective_m(self, design: Floats, margins: Floats, needs_m: Floats) -> float:
        programme = self.evaluator.programme
        braking_m = programme.braking_weight * design[programme.braking].sum()
        return self.goals.total_m(needs_m) + float(braking_m - self._costs @ np.minimum(margins, 0))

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
        values = self.evaluator.evaluate(design, probes)
        least_squares = values.readings.least_squares[:, self._floor_rows]
        parts = [
            values.intervals_s - self._needed_s,
            self._cap_limits - values.caps,
            (least_squares - self._floors_mps**2) / (2 * np.maximum(self._floors_mps, 0.5)),
            self._rule_limits - values.rule_sums[:, self._live],
        ]
        if self._height:
            excess_m = (values.height_m - self._height.height_m)[:, None]
            parts += [self._height.tolerance_m - excess_m, self._height.tolerance_m + excess_m]
        return np.concatenate(parts, axis=1), values.park_needs_m

    def slopes(self, design: Floats, probes: Probes) -> Floats:
        """How the margins, then the needs with their sign turned, change for a unit of a column."""
        margins, needs_m = self(design, probes._replace(steps=_PROBE * probes.steps))
        rows = np.hstack([margins, -needs_m])
        found: Floats = (rows[1:] - rows[0]).T / _PROBE
        return found
