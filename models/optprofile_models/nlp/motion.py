"""The model's speeds and times, and the equations of motion that tie them to the design."""

from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Constraint, NonNegativeReals, Param, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from optprofile_models.compiled import Floats
from optprofile_models.nlp.mesh import NO_ROW, Cell, all_cells, cell_resistance_npkn
from optprofile_models.nlp.supply import Supply
from optprofile_models.problem.constraints import Station
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.problem.rolls import Readings
from optprofile_models.rolling.resistance import Scalar, acceleration_mps2, travel_time_s

SLOWEST_MPS = 0.04
# Below this the integrator's run is too near a stop to start from.
_USABLE_MPS = 0.3


def store(parameters: Param, values: Floats | list[float]) -> None:
    """Set them all. Pyomo's check of each would take as long as an iteration of Ipopt."""
    numbers = np.asarray(values).tolist()
    parameters.store_values(dict(zip(parameters.index_set(), numbers, strict=True)), check=False)


def _speed_part(
    cell: Cell, length_m: Scalar, per_mm: Scalar, entry_mps: Scalar, exit_mps: Scalar
) -> Scalar:
    """The gain of v² over a cell, and what the resistance took. The profile must supply both."""
    both_mps = entry_mps + exit_mps
    lost = per_mm * length_m * cell_resistance_npkn(cell, both_mps)
    return (exit_mps - entry_mps) * both_mps + lost


class Motion:
    """Adds `speed_mps`, `time_s`, `motion` and `timing`, all indexed by run and chainage.

    One equation a cell cannot match the integrator to a millisecond, so each has a mutable
    defect that `calibrate` sets to make it exact on a given design. An elastic model also has
    `push`, the v² lent to a car that would otherwise stop.
    """

    def __init__(
        self, model: ConcreteModel, evaluator: Evaluator, design: list[Scalar], elastic: bool
    ) -> None:
        self._model, self._evaluator = model, evaluator
        problem = evaluator.problem
        # Held by its bounds, which a back end reads anew for each solve.
        model.humping_speed_mps = Var()
        cells, braked = all_cells(evaluator)
        self.cells, self._supply = cells, Supply(evaluator, cells, braked)
        self._per_mm = acceleration_mps2(self._supply.gravity_mps2, 2.0)
        keys = list(zip(cells.run.tolist(), cells.end_m.tolist(), strict=True))
        model.speed_mps = Var(keys, bounds=(SLOWEST_MPS, None))
        model.motion_defect = Param(model.speed_mps.index_set(), mutable=True, initialize=0.0)
        self.speed_variables = list(model.speed_mps.values())
        self._speeds = dict(zip(cells.row.tolist(), self.speed_variables, strict=True))
        self.pushes: list[Any] = []
        if elastic:
            model.push = Var(model.speed_mps.index_set(), within=NonNegativeReals, initialize=0.0)
            self.pushes = list(model.push.values())

        timed = evaluator.course.rows(
            [s for i in problem.intervals for s in (i.leader, i.follower)]
        )
        self._timed = np.flatnonzero(np.isin(cells.row, timed))
        model.time_s = Var([keys[k] for k in self._timed])
        model.timing_defect_s = Param(model.time_s.index_set(), mutable=True, initialize=0.0)
        self._times = dict(zip(cells.row[self._timed].tolist(), model.time_s.values(), strict=True))
        self._add_equations(keys, design)

    def speed_mps(self, station: Station) -> Scalar:
        return self._speed_in_row(self._evaluator.course.row(station))

    def time_s(self, station: Station) -> Scalar:
        return self._times[self._evaluator.course.row(station)]

    def _speed_in_row(self, row: int) -> Scalar:
        # The crest has no variable: every run leaves the train at the humping speed.
        return self._speeds.get(row, self._model.humping_speed_mps)

    def _add_equations(self, keys: list[tuple[int, float]], design: list[Scalar]) -> None:
        model, cells, supply = self._model, self.cells, self._supply
        columns = [field.tolist() for field in cells[:-1]]
        columns.append(np.transpose(cells.resistance_npkn).tolist())
        terms: list[list[Any]] = [[] for _ in keys]
        weights = -self._per_mm[:, None] * supply.weights
        for k, variable in np.argwhere(weights).tolist():
            terms[k].append(MonomialTermExpression((weights[k, variable].item(), design[variable])))
        lengths_m, per_mm = supply.length_m.tolist(), self._per_mm.tolist()
        motion, timing = {}, {}
        elapsed_s = 0.0
        for k, cell in enumerate(map(Cell._make, zip(*columns, strict=True))):
            entry_mps = self._speed_in_row(cell.entry_row) + cell.entry_error_mps
            exit_mps = self._speeds[cell.row]
            gap = _speed_part(cell, lengths_m[k], per_mm[k], entry_mps, exit_mps)
            gap += LinearExpression(terms[k]) - per_mm[k] * supply.by_moving_breaks_mm(k, design)
            gap = gap - self.pushes[k] if self.pushes else gap
            motion[keys[k]] = gap == model.motion_defect[keys[k]]
            if cell.start_row == NO_ROW:
                elapsed_s = 0.0
            elapsed_s = elapsed_s + travel_time_s(lengths_m[k], entry_mps, exit_mps)
            if supply.is_at_crest[k]:
                elapsed_s = elapsed_s + supply.crest_time_s(k, design[0], model.humping_speed_mps)
            if (time_s := self._times.get(cell.row)) is not None:
                timing[keys[k]] = time_s - elapsed_s == model.timing_defect_s[keys[k]]
                elapsed_s = time_s
        model.motion = Constraint(model.speed_mps.index_set(), rule=motion)
        model.timing = Constraint(model.time_s.index_set(), rule=timing)

    def calibrate(self, design: Floats, found: Readings, *, restart: bool) -> None:
        """Make the equations exact on the integrator's run of a design.

        With `restart`, the speeds and times also take that run's values.
        """
        cells, supply = self.cells, self._supply
        speeds_mps = np.append(found.speeds_mps[0], self._model.humping_speed_mps.lb)
        entry_mps = speeds_mps[cells.entry_row] + cells.entry_error_mps
        exit_mps = speeds_mps[cells.row]
        entered, usable = entry_mps > SLOWEST_MPS, np.minimum(entry_mps, exit_mps) > SLOWEST_MPS
        gaps = _speed_part(cells, supply.length_m, self._per_mm, entry_mps, exit_mps)
        gaps -= self._per_mm * supply.supplied_mm(design)
        # In the cell where a car stops, the v² that it lacks stands for its exit speed.
        gaps = np.where(entered, gaps + np.minimum(found.least_squares[0, cells.row], 0.0), 0.0)
        store(self._model.motion_defect, gaps)

        least_mps = _USABLE_MPS if restart else SLOWEST_MPS
        entry_mps, exit_mps = np.maximum(entry_mps, SLOWEST_MPS), np.maximum(exit_mps, least_mps)
        by_formula_s = travel_time_s(supply.length_m, entry_mps, exit_mps)
        for k in np.flatnonzero(supply.is_at_crest).tolist():
            by_formula_s[k] += supply.crest_time_s(k, design[0], speeds_mps[NO_ROW])
        read_s = np.append(found.times_s[0], 0.0)
        taken_s = read_s[cells.row] - read_s[cells.start_row]
        lacking_s = self._since_crest(np.where(usable, taken_s - by_formula_s, 0.0))[self._timed]
        same_run = np.diff(cells.run[self._timed], prepend=-1) == 0
        defects_s = lacking_s - np.where(same_run, np.roll(lacking_s, 1), 0.0)
        store(self._model.timing_defect_s, defects_s)
        if restart:
            times_s = self._since_crest(by_formula_s)[self._timed] + lacking_s
            variables = [*self.speed_variables, *self._times.values(), *self.pushes]
            values = [*exit_mps.tolist(), *times_s.tolist(), *[0.0] * len(self.pushes)]
            for variable, value in zip(variables, values, strict=True):
                variable.set_value(value, skip_validation=True)

    def _since_crest(self, per_cell: Floats) -> Floats:
        total = np.cumsum(per_cell)
        first = np.searchsorted(self.cells.run, self.cells.run)
        since: Floats = total - (total - per_cell)[first]
        return since

    def departure(self, found: Readings) -> float:
        """How far the model's speeds (m/s) and times (s) are from the integrator's.

        An elastic model pushes on a car that the integrator stops, so such runs are left out.
        """
        cells, speeds_mps = self.cells, found.speeds_mps[0, self.cells.row]
        gaps = np.abs([variable.value for variable in self.speed_variables] - speeds_mps)
        times_s = found.times_s[0, cells.row[self._timed]]
        time_gaps_s = np.abs([variable.value for variable in self._times.values()] - times_s)
        gaps[self._timed] = np.maximum(gaps[self._timed], time_gaps_s)
        pushed = np.isin(cells.run, cells.run[speeds_mps == 0]) & bool(self.pushes)
        return float(gaps[~pushed].max(initial=0.0))

    def dips_mps(self, found: Readings, below_mps: float) -> Floats:
        """How much slower than at a cell's end a slow car gets in the cells on either side."""
        cells = self.cells
        speeds_mps = np.append(found.speeds_mps[0], self._model.humping_speed_mps.lb)
        starts_mps, ends_mps = speeds_mps[cells.start_row], speeds_mps[cells.row]
        least_mps = np.sqrt(np.maximum(found.least_squares[0, cells.row], 0.0))
        dips_mps = np.minimum(starts_mps, ends_mps) - least_mps
        dips_mps[(least_mps > below_mps) | (least_mps == 0)] = 0.0
        at_end = (ends_mps <= starts_mps) | (cells.start_row == NO_ROW)
        found_mps: Floats = np.maximum(dips_mps * at_end, np.roll(dips_mps * ~at_end, -1))
        return found_mps
