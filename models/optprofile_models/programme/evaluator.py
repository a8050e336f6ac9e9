"""Rolls every run of a programme for a batch of designs, and reads the constraints' values."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from math import inf
from typing import Any, TypeVar

import numpy as np

from optprofile_models.compiled import Floats, Ints, kernel
from optprofile_models.hump.profile import drop_m
from optprofile_models.programme.constraints import (
    Interval,
    ParkNeed,
    Station,
    interval_s,
    park_need_m,
    rule_value,
)
from optprofile_models.programme.programme import Programme
from optprofile_models.programme.runs import OPEN
from optprofile_models.rolling.integrator import (
    SPEED_MPS,
    STATE_COLUMNS,
    TIME_S,
    roll_cells,
    start_at_crest,
)
from optprofile_models.rolling.track import RETARDER, START_M, Track, build_track, car_arrays

# Columns of the table of runs. A run has at most two exits, one for each descent position.
_FIRST_CELL, _FIRST_STATE, _LAST_NODE, _REFERENCE, _FIRST_EXIT = range(5)
_EXITS = 2
_C = TypeVar("_C", Interval, ParkNeed)


@kernel
def _first_changed_node(
    cells: Floats, last_node: int, variables: Ints, elements: int, base: Floats, design: Floats
) -> int:
    """The last node up to which a run of `design` is the same as that of `base`."""
    changed_m = inf
    for k in range(elements):
        if design[k] != base[k]:
            changed_m = min(changed_m, design[elements + k - 1] if k else 0.0)
        if design[elements + k] != base[elements + k]:
            changed_m = min(changed_m, design[elements + k], base[elements + k])
    for node in range(last_node):
        variable = variables[int(cells[node, RETARDER])] if cells[node, RETARDER] >= 0 else OPEN
        if cells[node + 1, START_M] > changed_m:
            return node
        if variable != OPEN and design[variable] != base[variable]:
            return node
    return last_node


@kernel
def _roll_designs(
    designs: Floats,
    elements: int,
    humping_speed_mps: float,
    all_cells: Floats,
    runs: Ints,
    cars: Floats,
    curves: Floats,
    variables: Ints,
    exit_errors_mps: Floats,
    all_states: Floats,
) -> None:
    """Roll the first design whole, and of each other design only what differs from the first."""
    braking_m = np.zeros(variables.shape[1])
    for d, design in enumerate(designs):
        if d:
            all_states[d] = all_states[0]
        grades, ends_m = design[:elements], design[elements : 2 * elements]
        for r, run in enumerate(runs):
            cells, states = all_cells[run[_FIRST_CELL] :], all_states[d, run[_FIRST_STATE] :]
            for k, variable in enumerate(variables[r]):
                braking_m[k] = 0.0 if variable == OPEN else design[variable]
            start_at_crest(states, humping_speed_mps)
            node = 0
            if d:
                node = _first_changed_node(
                    cells, run[_LAST_NODE], variables[r], elements, designs[0], design
                )
            while node < run[_LAST_NODE]:
                speed_mps, to_node = states[node, SPEED_MPS], run[_LAST_NODE]
                for exit_node in run[_FIRST_EXIT:]:
                    if exit_node == node and speed_mps > 0.0:
                        planned = all_states[d, runs[run[_REFERENCE], _FIRST_STATE] + node]
                        speed_mps = planned[SPEED_MPS] + exit_errors_mps[r]
                    elif node < exit_node < to_node:
                        to_node = exit_node
                roll_cells(
                    cells,
                    cars[r],
                    curves[r],
                    ends_m,
                    grades,
                    braking_m,
                    states,
                    node,
                    to_node,
                    speed_mps,
                )
                node = to_node


@dataclass(frozen=True)
class Values:
    """What the constraints read, in the programme's order. The first axis is the design."""

    states: Floats
    intervals_s: Floats
    entry_speeds_mps: Floats
    park_needs_m: Floats
    rules: Floats
    height_m: Floats


class Evaluator:
    """The integrator over a programme. `cuts_m` adds nodes to a route's track, by route name."""

    def __init__(self, programme: Programme, cuts_m: dict[str, list[float]] | None = None) -> None:
        self.programme, case, runs = programme, programme.case, programme.runs
        self.evaluations = 0
        scenarios = [programme.scenarios[run.scenario] for run in runs]
        edges_m = {route.name: set((cuts_m or {}).get(route.name, ())) for route in case.routes}
        for scenario, stations_m in zip(scenarios, programme.stations_m, strict=True):
            edges_m[scenario.route.name] |= stations_m
        by_route = {r.name: build_track(case, r, edges_m[r.name]) for r in case.routes}
        first_cells = np.cumsum([0] + [len(track.cells) for track in by_route.values()])
        first_cell = dict(zip(by_route, first_cells, strict=False))
        self.tracks: list[Track] = [by_route[scenario.route.name] for scenario in scenarios]
        self._cells = np.concatenate([track.cells for track in by_route.values()])

        self._runs = np.full((len(runs), _FIRST_EXIT + _EXITS), -1, dtype=np.int64)
        self._variables = np.full((len(runs), max(len(r.braking) for r in runs)), OPEN, np.int64)
        self._state_count = 0
        for index, (run, track) in enumerate(zip(runs, self.tracks, strict=True)):
            # The park position's end is reported for every run, asked for or not.
            farthest_m = max(*programme.stations_m[index], track.retarders[-1].end_m)
            row = [first_cell[scenarios[index].route.name], self._state_count]
            row += [track.node_at(farthest_m), run.reference or 0, *map(track.node_at, run.exits_m)]
            self._runs[index, : len(row)] = row
            self._variables[index, : len(run.braking)] = run.braking
            self._state_count += row[_LAST_NODE] + 1
        keys = [(run.runner, s.weather_name) for run, s in zip(runs, scenarios, strict=True)]
        weathers = case.all_weathers()
        arrays = {key: car_arrays(case, case.runner(key[0]), weathers[key[1]]) for key in set(keys)}
        self.cars, self.curves = (np.array([arrays[key][part] for key in keys]) for part in (0, 1))
        self._exit_errors_mps = np.array([run.exit_error_mps for run in runs])

        self._rows: dict[Station, int] = {}
        self._leaders = self.rows([interval.leader for interval in programme.intervals])
        self._followers = self.rows([interval.follower for interval in programme.intervals])
        self._entries = self.rows([cap.station for cap in programme.caps])
        self._park_ends = self.rows([need.station for need in programme.needs])
        self._intervals, self._needs = _stacked(programme.intervals), _stacked(programme.needs)
        # A rule is linear, so its values on the unit vectors are its coefficients.
        units = np.eye(programme.shape.stop)
        self._rules = np.array([rule_value(r, units) for r in programme.rules]).reshape(
            -1, len(units)
        )

    def row(self, station: Station) -> int:
        """Where a station stands in `Values.states`."""
        if station not in self._rows:
            first_state = int(self._runs[station.run, _FIRST_STATE])
            self._rows[station] = first_state + self.tracks[station.run].node_at(station.at_m)
        return self._rows[station]

    def rows(self, stations: Sequence[Station]) -> Ints:
        return np.array([self.row(station) for station in stations], dtype=np.int64)

    def rows_up_to(self, station: Station) -> slice:
        """The rows of a run from the crest to a station."""
        return slice(int(self._runs[station.run, _FIRST_STATE]), self.row(station) + 1)

    @property
    def bytes_per_design(self) -> int:
        return int(self._state_count) * STATE_COLUMNS * 8

    def evaluate(self, designs: Floats) -> Values:
        """Roll one design, or several that differ little from the first."""
        designs = np.ascontiguousarray(np.atleast_2d(designs))
        self.evaluations += len(designs)
        programme = self.programme
        states = np.empty((len(designs), self._state_count, STATE_COLUMNS))
        _roll_designs(
            designs,
            programme.grades.stop,
            programme.case.humping_speed_mps,
            self._cells,
            self._runs,
            self.cars,
            self.curves,
            self._variables,
            self._exit_errors_mps,
            states,
        )
        speeds, times = states[:, :, SPEED_MPS], states[:, :, TIME_S]
        return Values(
            states,
            interval_s(
                self._intervals,
                times[:, self._leaders],
                speeds[:, self._leaders],
                times[:, self._followers],
            ),
            speeds[:, self._entries],
            park_need_m(self._needs, speeds[:, self._park_ends]),
            designs[:, programme.shape] @ self._rules.T,
            drop_m(designs[:, programme.grades].T, programme.lengths_m(designs).T),
        )


def _stacked(constraints: Sequence[_C]) -> _C:
    """One constraint whose numbers are arrays, so that one call of its formula serves them all."""
    first = constraints[0]
    values: dict[str, Any] = {}
    for name in (field.name for field in fields(first)):
        is_number = isinstance(getattr(first, name), int | float)
        values[name] = np.array([getattr(c, name) for c in constraints]) if is_number else None
    return type(first)(**values)
