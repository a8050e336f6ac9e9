"""Every constraint as one row of a vector that a search must keep at or above zero."""

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.programme.constraints import MISS_WEIGHT, STALL_WEIGHT, Label
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.programme import Box
from optprofile_models.rolling.integrator import LEAST_SQUARE

SHARED = -1


class Margins:
    """The rows of the constraints that can be influenced within a box.

    `scenarios` holds each row's scenario, or `SHARED` for a rule of the profile. `weights` is the
    cost of missing it by one. The least speed has a row for every cell, in v² over twice the
    limit: near the limit that is m/s, and unlike the speed it keeps its slope through a stop.
    """

    def __init__(self, evaluator: Evaluator, box: Box) -> None:
        self.evaluator, programme = evaluator, evaluator.programme
        aim = programme.aim_inside(box)
        self._needed_s = np.array([interval.needed_s + aim for interval in programme.intervals])
        self._caps_mps = np.array([cap.limit_mps - aim for cap in programme.caps])
        spans = [evaluator.rows_up_to(floor.station) for floor in programme.floors]
        cells = [span.stop - span.start - 1 for span in spans]
        self._floor_rows = np.concatenate([np.arange(s.start + 1, s.stop) for s in spans])
        self._floors_mps = np.repeat([floor.limit_mps + aim for floor in programme.floors], cells)
        self._live = np.flatnonzero(programme.live_rules(box))
        self._rule_limits = np.array([programme.rules[k].limit for k in self._live])
        self._height = programme.height if programme.height_is_live(box) else None

        runs = [interval.leader.run for interval in programme.intervals]
        runs += [cap.station.run for cap in programme.caps]
        self.labels: list[Label] = [i.label for i in programme.intervals]
        self.labels += [cap.label for cap in programme.caps]
        for floor, count in zip(programme.floors, cells, strict=True):
            runs += [floor.station.run] * count
            self.labels += [floor.label] * count
        self.labels += [programme.rules[k].label for k in self._live]
        self.labels += [self._height.label] * 2 if self._height else []
        scenario_of = np.array([run.scenario for run in programme.runs])
        self.scenarios = np.append(scenario_of[runs], [SHARED] * (len(self.labels) - len(runs)))
        self.scenarios = self.scenarios.astype(np.int64)
        self._leeway = np.where(self.scenarios == SHARED, 1e-6, aim)
        self.need_scenarios = scenario_of[[need.station.run for need in programme.needs]]
        self.weights = np.array(
            [STALL_WEIGHT if x.kind == "no_stall" else MISS_WEIGHT[x.unit] for x in self.labels]
        )

    def misses_m(self, margins: Floats) -> float:
        """The weighted sum of the real misses. Falling short of the aim inside a limit is none."""
        return float(self.weights @ np.maximum(-margins - self._leeway, 0.0))

    def __call__(self, designs: Floats) -> tuple[Floats, Floats]:
        """The margins and the park needs of each design, a row for each design."""
        values = self.evaluator.evaluate(designs)
        least_squares = values.states[:, self._floor_rows, LEAST_SQUARE]
        parts = [
            values.intervals_s - self._needed_s,
            self._caps_mps - values.entry_speeds_mps,
            (least_squares - self._floors_mps**2) / (2 * np.maximum(self._floors_mps, 0.5)),
            self._rule_limits - values.rules[:, self._live],
        ]
        if self._height:
            excess_m = (values.height_m - self._height.height_m)[:, None]
            parts += [self._height.tolerance_m - excess_m, self._height.tolerance_m + excess_m]
        return np.concatenate(parts, axis=1), values.park_needs_m
