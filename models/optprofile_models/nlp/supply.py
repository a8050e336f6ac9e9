"""What the profile and the retarders give to each cell of the Pyomo model, and take from it."""

from itertools import product

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.hump.profile import tangent_m
from optprofile_models.hump.rail import rounded_beyond_m
from optprofile_models.nlp.mesh import USUAL_PUSH_MPS, Cell, cell_resistance_npkn
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.rolling.car import Axles
from optprofile_models.rolling.grades import rounding_of
from optprofile_models.rolling.resistance import Scalar, acceleration_mps2, travel_time_s
from optprofile_models.rolling.tables import Car

# A moving break is rounded over at least this much to either side, to keep the model smooth.
_LEAST_ROUNDING_M = 2.0
_NO_LENGTH_M = 1e-4


class Supply:
    """The energy supplied to a cell, in millimetres: the mean drop under the axles less braking.

    Vertical curves have the lengths of middling grades, so all but moving breaks is linear:
    `weights` has a row for each cell. Over a rounded crest a car gains what a point does from a
    sharp one a few metres further on, at `crest_m`. Only its time differs, by `crest_time_s`.
    """

    def __init__(self, evaluator: Evaluator, cells: Cell, braked: Floats) -> None:
        self._problem = problem = evaluator.problem
        self._cells, rolls, case = cells, evaluator.course.rolls, problem.case
        runs, self._rounding = rolls.runs[cells.run], rounding_of(case, on_axles=case.on_axles)
        self.gravity_mps2: Scalar = Car(*rolls.cars[runs["car"]].T).gravity_mps2
        firsts = np.flatnonzero((cells.end_m > 0) & (cells.start_m <= 0))
        self._at_crest_npkn: Floats = cell_resistance_npkn(cells, 2 * USUAL_PUSH_MPS)[firsts]
        change = self._at_crest_npkn + self._rounding.approach_permille
        crest_m = np.sign(change) * tangent_m(self._rounding.crest_radius_m, change)
        self.crest_m = np.clip(crest_m, 0.0, cells.end_m[firsts] / 2)[cells.run]
        ends_m = np.maximum([cells.start_m, cells.end_m], self.crest_m)
        self.length_m = ends_m[1] - ends_m[0]
        self.is_at_crest = np.zeros(len(cells.run), bool)
        self.is_at_crest[firsts] = case.on_axles

        self.weights = np.zeros((len(cells.run), len(problem.given) + 1))
        self.weights[np.arange(len(braked))[:, None], rolls.braking_variables[cells.run]] = (
            -1000 * braked
        )
        self.weights = self.weights[:, :-1]
        self._spread_m2: Floats = np.zeros(len(cells.run))
        # For each cell that a break can move over: its element, and the half-length of its curve.
        self._moving: dict[int, list[tuple[int, float]]] = {}
        chain_of = problem.stretches.chain_of_route
        chains = np.array([chain_of[run.layout.route.name] for run in problem.rolling.runs])[
            cells.run
        ]
        builds = {*runs[["first_axle", "after_axle"]].tolist()}
        for (first, after), chain in product(builds, set(chains.tolist())):
            own = np.flatnonzero((runs["first_axle"] == first) & (chains == chain))
            axles = Axles(rolls.axles_m[first:after], rolls.shares[first:after])
            self._add_grades(own, list(problem.stretches.chains[chain]), ends_m, axles)
        self.weights[np.abs(self.weights) < _NO_LENGTH_M] = 0.0

    def _add_grades(self, own: Scalar, chain: list[int], ends_m: Floats, axles: Axles) -> None:
        axles_m, shares = axles.places_m, axles.shares
        problem, box = self._problem, self._problem.permitted
        # An even spread over this half-length squared is like that of the axles.
        spread_m2 = 3 * shares @ axles_m**2
        self._spread_m2[own] = spread_m2
        tangents_m = tangent_m(self._rounding.radius_m, np.diff((box.lower + box.upper)[chain]) / 2)
        breaks_m = problem.given[problem.ends][chain][:-1, None]
        beyond_m = ends_m[:, own, None, None] + axles_m - breaks_m
        past_m = rounded_beyond_m(beyond_m, np.maximum(tangents_m, _NO_LENGTH_M)[:, None]) @ shares
        changed_m = past_m[1] - past_m[0]
        for k in np.flatnonzero(box.free[problem.ends][:-1]).tolist():
            reach_m = max((tangents_m[k] ** 2 + spread_m2) ** 0.5, _LEAST_ROUNDING_M)
            end = problem.ends.start + k
            is_past = ends_m[0, own] >= box.upper[end] + reach_m
            changed_m[:, k] = np.where(is_past, self.length_m[own], 0.0)
            for cell in own[~is_past & (ends_m[1, own] > box.lower[end] - reach_m)].tolist():
                self._moving.setdefault(cell, []).append((k + 1, float(reach_m)))
        on_or_after_m = np.column_stack([self.length_m[own], changed_m, np.zeros(len(own))])
        self.weights[np.ix_(own, chain)] = -np.diff(on_or_after_m)

    def supplied_mm(self, design: Floats) -> Floats:
        found_mm: Floats = self.weights @ design
        for cell in self._moving:
            found_mm[cell] += self.by_moving_breaks_mm(cell, design)
        return found_mm

    def by_moving_breaks_mm(self, cell: int, design: Scalar) -> Scalar:
        total_mm: Scalar = 0.0
        end_m = float(self._cells.end_m[cell])
        for element, reach_m in self._moving.get(cell, ()):
            beyond_m = end_m - design[self._problem.ends.start + element - 1]
            changed_m = rounded_beyond_m(beyond_m, reach_m)
            changed_m -= rounded_beyond_m(beyond_m - float(self.length_m[cell]), reach_m)
            total_mm += (design[element] - design[element - 1]) * changed_m
        return total_mm

    def crest_time_s(self, cell: int, first_grade_permille: Scalar, speed_mps: Scalar) -> Scalar:
        """What the rounded crest adds to the time over a sharp one, by Simpson's rule."""
        run = self._cells.run[cell]
        net_square = (first_grade_permille - float(self._at_crest_npkn[run])) ** 2 + 1.0
        per_permille_m = tangent_m(self._rounding.crest_radius_m, 1.0)
        half_m = (per_permille_m**2 * net_square + float(self._spread_m2[cell])) ** 0.5
        gain = acceleration_mps2(float(self.gravity_mps2[cell]), 2.0) * net_square**0.5 * half_m
        middle_mps, end_mps = (speed_mps**2 + gain / 4) ** 0.5, (speed_mps**2 + gain) ** 0.5
        rounded_s = half_m / 3 * (1 / speed_mps + 4 / middle_mps + 1 / end_mps)
        return rounded_s - half_m / speed_mps - travel_time_s(half_m, speed_mps, end_mps)
