"""The model's speeds and times, and the equations of motion that tie them to the design."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Constraint, NonNegativeReals, Param, Var

from optprofile_models.compiled import Floats
from optprofile_models.nlp.mesh import Cell, all_cells, motion_gap, share_beyond
from optprofile_models.programme.constraints import Station
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.runs import OPEN
from optprofile_models.rolling.integrator import LEAST_SQUARE, SPEED_MPS, TIME_S
from optprofile_models.rolling.resistance import Scalar, travel_time_s

SLOWEST_MPS = 0.04
# Below this the integrator's run is too near a stop to start from.
_USABLE_MPS = 0.3
# A moving break acts on cells this far beyond its window, where its rounding has died away.
_BREAK_REACH_M = 1e-6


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
        self._programme = programme = evaluator.programme
        self.cells = cells = all_cells(evaluator)
        ends_m = np.round(cells.start_m + cells.length_m, 6)
        keys = list(zip(cells.run.tolist(), ends_m.tolist(), strict=True))
        model.speed_mps = Var(keys, bounds=(SLOWEST_MPS, None))
        model.motion_defect = Param(model.speed_mps.index_set(), mutable=True, initialize=0.0)
        self.speed_variables = list(model.speed_mps.values())
        self._speeds = dict(zip(cells.row.tolist(), self.speed_variables, strict=True))
        self._defects = list(model.motion_defect.values())
        self.pushes: list[Any] = []
        if elastic:
            model.push = Var(model.speed_mps.index_set(), within=NonNegativeReals, initialize=0.0)
            self.pushes = list(model.push.values())

        timed = evaluator.rows([s for i in programme.intervals for s in (i.leader, i.follower)])
        self._timed = np.flatnonzero(np.isin(cells.row, timed))
        model.time_s = Var([keys[k] for k in self._timed])
        model.timing_defect_s = Param(model.time_s.index_set(), mutable=True, initialize=0.0)
        self._times = dict(zip(cells.row[self._timed].tolist(), model.time_s.values(), strict=True))
        self._time_defects = list(model.timing_defect_s.values())
        self._add_equations(keys, design)

    def speed_mps(self, station: Station) -> Scalar:
        return self._speed_in_row(self._evaluator.row(station))

    def time_s(self, station: Station) -> Scalar:
        return self._times.get(self._evaluator.row(station), 0.0)

    def _speed_in_row(self, row: int) -> Scalar:
        # The crest has no variable: every run passes it at the humping speed.
        return self._speeds.get(row, self._programme.case.humping_speed_mps)

    def _add_equations(self, keys: list[tuple[int, float]], design: list[Scalar]) -> None:
        model, cells = self._model, self.cells
        columns = [field.tolist() for field in cells[:-1]] + [
            np.transpose(cells.drag_npkn).tolist()
        ]
        motion, timing, time_defects = {}, {}, iter(self._time_defects)
        run, elapsed_s = -1, 0.0
        for k, cell in enumerate(map(Cell._make, zip(*columns, strict=True))):
            entry_mps = self._speed_in_row(cell.entry_row) + cell.entry_error_mps
            exit_mps = self._speeds[cell.row]
            braking_m = 0.0 if cell.braking_variable == OPEN else design[cell.braking_variable]
            gap = motion_gap(cell, entry_mps, exit_mps, self._grade(cell, design), braking_m)
            motion[keys[k]] = (gap - self.pushes[k] if self.pushes else gap) == self._defects[k]
            if cell.run != run:
                run, elapsed_s = cell.run, 0.0
            elapsed_s = elapsed_s + travel_time_s(cell.length_m, entry_mps, exit_mps)
            if (time_s := self._times.get(cell.row)) is not None:
                timing[keys[k]] = time_s - elapsed_s == next(time_defects)
                elapsed_s = time_s
        model.motion = Constraint(model.speed_mps.index_set(), rule=motion)
        model.timing = Constraint(model.time_s.index_set(), rule=timing)

    def _grade(self, cell: Cell, design: Sequence[Scalar] | Floats) -> Scalar:
        """A cell's mean grade: its element's, changed by each break that can move over it."""
        programme = self._programme
        grade = design[cell.element]
        if not programme.free_lengths:
            return grade
        middle_m, box = cell.start_m + cell.length_m / 2, programme.box
        for element in np.flatnonzero(box.free[programme.ends]).tolist():
            end = programme.ends.start + element
            if box.lower[end] - _BREAK_REACH_M < middle_m < box.upper[end] + _BREAK_REACH_M:
                counted = 1.0 if cell.element > element else 0.0
                share = share_beyond(cell.start_m, cell.length_m, design[end]) - counted
                grade = grade + (design[element + 1] - design[element]) * share
        return grade

    def calibrate(self, design: Floats, states: Floats, *, restart: bool) -> None:
        """Make the equations exact on the integrator's run of a design.

        With `restart`, the speeds and times also take that run's values.
        """
        cells = self.cells
        entry_mps = states[cells.entry_row, SPEED_MPS] + cells.entry_error_mps
        exit_mps = states[cells.row, SPEED_MPS]
        entered, usable = entry_mps > SLOWEST_MPS, np.minimum(entry_mps, exit_mps) > SLOWEST_MPS
        grades = design[cells.element]
        if self._programme.free_lengths:
            rows = zip(*cells[:-1], cells.run, strict=True)
            grades = np.array([self._grade(Cell._make(row), design) for row in rows])
        braking_m = np.append(design, 0.0)[cells.braking_variable]
        # In the cell where a car stops, the v² that it lacks stands for its exit speed.
        lacking = np.minimum(states[cells.row, LEAST_SQUARE], 0.0)
        gaps = motion_gap(cells, entry_mps, exit_mps, grades, braking_m) + lacking
        gaps = np.where(entered, gaps, 0.0)
        for defect, gap in zip(self._defects, gaps.tolist(), strict=True):
            defect.set_value(gap)

        least_mps = _USABLE_MPS if restart else SLOWEST_MPS
        entry_mps, exit_mps = np.maximum(entry_mps, SLOWEST_MPS), np.maximum(exit_mps, least_mps)
        by_formula_s = travel_time_s(cells.length_m, entry_mps, exit_mps)
        taken_s = states[cells.row, TIME_S] - states[cells.start_row, TIME_S]
        lacking_s = self._since_crest(np.where(usable, taken_s - by_formula_s, 0.0))[self._timed]
        same_run = np.diff(cells.run[self._timed], prepend=-1) == 0
        defects_s = lacking_s - np.where(same_run, np.roll(lacking_s, 1), 0.0)
        for defect, value_s in zip(self._time_defects, defects_s.tolist(), strict=True):
            defect.set_value(value_s)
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

    def departure(self, states: Floats) -> float:
        """How far the model's speeds (m/s) and times (s) are from the integrator's.

        An elastic model pushes on a car that the integrator stops, so such runs are left out.
        """
        cells, speeds_mps = self.cells, states[self.cells.row, SPEED_MPS]
        gaps = np.abs([variable.value for variable in self.speed_variables] - speeds_mps)
        times_s = states[cells.row[self._timed], TIME_S]
        time_gaps_s = np.abs([variable.value for variable in self._times.values()] - times_s)
        gaps[self._timed] = np.maximum(gaps[self._timed], time_gaps_s)
        pushed = np.isin(cells.run, cells.run[speeds_mps == 0]) & bool(self.pushes)
        return float(gaps[~pushed].max(initial=0.0))
