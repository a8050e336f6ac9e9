"""A problem's runs as the tables that the rolling kernel reads. No grade has a part in them."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import Any

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.profile import MAX_GRADE_PERMILLE, tangent_m
from optprofile_models.problem.constraints import Station
from optprofile_models.problem.corners import rises_m, speed_share, tilts_permille
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rolling_rules import RUNNERS
from optprofile_models.problem.rolls import (
    BREAK_VARIABLES,
    CAP,
    INTERVAL,
    NEED,
    NO_ROW,
    RUN,
    STATION,
    Rolls,
)
from optprofile_models.problem.runs import OPEN, Run
from optprofile_models.rolling.car import cut_constants, drag_area_curve, runner_axles
from optprofile_models.rolling.cells import mean_cells, nodes_at, route_plan
from optprofile_models.rolling.grades import OuterBreaks, Shape, profile_shape, rounding_of
from optprofile_models.rolling.tables import Table

# The derivatives take the acceleration as even within a cell, so cells are no longer than this.
_LONGEST_CELL_M = 20.0
_ON_THE_CREST_M = np.arange(-12.0, 16.0, 2.0)


class Course:
    """`more` are stations beside those of the constraints."""

    def __init__(self, problem: Problem, more: Iterable[Station] = ()) -> None:
        self._problem = problem
        self._rounding = rounding_of(problem.case, on_axles=problem.case.on_axles)
        self._outer = OuterBreaks(problem.case, on_axles=problem.case.on_axles)
        # Each chain of stretches has a shape as drawn, and one at each corner.
        corners = dict.fromkeys([None, *(each.corner for each in problem.rolling.scenarios)])
        self._profiles = list(product(corners, problem.stretches.chains))
        by_run = [set(stations_m) for stations_m in problem.rolling.stations_m]
        for run, at_m in more:
            by_run[run].add(at_m)
        self.stations_m = [sorted(stations_m) for stations_m in by_run]
        in_order = (Station(run, s) for run, each in enumerate(self.stations_m) for s in each)
        self._rows = {station: row for row, station in enumerate(in_order)}
        self.rolls = self._laid_out()

    def row(self, station: Station) -> int:
        """Where a station stands in the readings."""
        return self._rows[station]

    def rows(self, stations: Sequence[Station]) -> Ints:
        return np.array([self._rows[station] for station in stations], dtype=np.int64)

    def rows_up_to(self, station: Station) -> slice:
        """The rows of a run from its first station to this one."""
        first = Station(station.run, self.stations_m[station.run][0])
        return slice(self._rows[first], self._rows[station] + 1)

    def shapes(self, design: Floats) -> Shape:
        problem = self._problem
        if problem.surveyed:
            return self._surveyed[0]
        grades, ends_m = design[problem.grades], design[problem.ends]
        if len(self._profiles) == 1:
            return self._shape(grades, ends_m)
        each = []
        for corner, chain in self._profiles:
            own, own_m = grades[list(chain)], ends_m[list(chain)]
            own += tilts_permille(rises_m(problem.case, corner), own_m) if corner else 0.0
            each.append(self._shape(own, own_m))
        return each[0]._replace(breaks=np.concatenate([shape.breaks for shape in each]))

    def _shape(self, grades_permille: Floats, ends_m: Floats) -> Shape:
        hump = profile_shape(grades_permille, ends_m, self._rounding)
        return self._outer.added_to(hump, grades_permille[-1])

    @cached_property
    def _surveyed(self) -> tuple[Shape, dict[str, tuple[int, int]]]:
        """All surveyed shapes in one table, and each route's rows of it."""
        tables, spans, shapes = (
            list[Table](),
            dict[int, tuple[int, int]](),
            self._problem.surveyed or {},
        )
        first_permille = next(iter(shapes.values())).first_permille
        for shape in {id(each): each for each in shapes.values()}.values():
            start = sum(map(len, tables))
            spans[id(shape)] = (start, start + len(shape.breaks))
            tables.append(shape.breaks.copy())
            # The tracks share one approach.
            tables[-1]["change_permille"][0] += shape.first_permille - first_permille
        joined = Shape(float(first_permille), np.concatenate(tables))
        return joined, {name: spans[id(shape)] for name, shape in shapes.items()}

    def _laid_out(self) -> Rolls:
        problem, case, runs = self._problem, self._problem.case, self._problem.rolling.runs
        scenarios = [problem.rolling.scenarios[run.scenario] for run in runs]
        # Runners of one build share their cells.
        builds = {(car.axles, car.wheelbase_m): car for car in map(case.runner, RUNNERS)}
        axles = [runner_axles(case, car) for car in builds.values()][: None if case.on_axles else 1]
        build_of = {"good": 0, "bad": len(axles) - 1}
        ways = [(run.layout.route.name, build_of[run.runner]) for run in runs]
        marks_m: dict[tuple[str, int], set[float]] = {way: set() for way in ways}
        for way, stations_m in zip(ways, self.stations_m, strict=True):
            marks_m[way].update(stations_m)
        plans = {name: route_plan(case, problem.layouts[name].route) for name, _ in marks_m}
        cells = {
            (name, build): mean_cells(
                plans[name],
                axles[build].places_m,
                axles[build].shares,
                self._marked(own_m, axles[build].places_m),
            )
            for (name, build), own_m in marks_m.items()
        }
        cell_spans = dict(zip(cells, _spans(cells.values()), strict=True))
        axle_spans = _spans(each.shares for each in axles)
        car_keys = [(run.runner, s.weather) for run, s in zip(runs, scenarios, strict=True)]
        car_rows = {key: row for row, key in enumerate(dict.fromkeys(car_keys))}
        rows = (self._variables_of(chain) for _, chain in self._profiles)
        spans = dict(zip(self._profiles, _spans(rows), strict=True))
        chains, chain_of = problem.stretches.chains, problem.stretches.chain_of_route
        break_spans = [
            self._surveyed[1][name] if problem.surveyed else spans[s.corner, chains[chain_of[name]]]
            for (name, _), s in zip(ways, scenarios, strict=True)
        ]
        table = [
            (
                *cell_spans[way],
                *stations,
                *breaks,
                *axle_spans[way[1]],
                car_rows[car],
                RUNNERS.index(run.runner),
                run.exit_error_mps,
                speed_share(case, problem.rolling.scenarios[run.scenario].corner),
                stations[0] + bisect_right(at_m, self._braked_from_m(run)),
            )
            for run, way, breaks, car, stations, at_m in zip(
                runs,
                ways,
                break_spans,
                car_keys,
                _spans(self.stations_m),
                self.stations_m,
                strict=True,
            )
        ]
        braking = np.full((len(runs), max(len(run.braking) for run in runs)), OPEN)
        for index, run in enumerate(runs):
            braking[index, : len(run.braking)] = run.braking
        return Rolls(
            np.array(table, RUN),
            np.concatenate(list(cells.values())),
            self._station_table([cells[way] for way in ways]),
            self._break_variables(),
            braking,
            np.concatenate([each.places_m for each in axles]),
            np.concatenate([each.shares for each in axles]),
            np.array(
                [cut_constants(case, [case.runner(name)], weather) for name, weather in car_rows]
            ),
            np.array([drag_area_curve(case, case.runner(name)) for name in RUNNERS]),
            self._table(problem.rolling.intervals, INTERVAL),
            self._table(problem.rolling.caps, CAP),
            self._table(problem.rolling.needs, NEED),
        )

    def _braked_from_m(self, run: Run) -> float:
        own = zip(run.layout.retarders, run.braking, strict=True)
        starts_m = (each.start_m for each, k in own if k != OPEN or run.reference is not None)
        return next(starts_m, np.inf) - self._problem.rolling.reach_m[run.runner]

    def _table(self, constraints: Sequence[Any], kind: Any) -> Table:
        """Their fields of the table's names, with each station as its row."""
        table = np.empty(len(constraints), kind)
        for name in kind.names:
            values = [getattr(each, name) for each in constraints]
            table[name] = values if kind[name].kind == "f" else self.rows(values)
        return table

    def _marked(self, stations_m: set[float], axles_m: Floats) -> Floats:
        """The stations, a start ahead of any crest's curve, and cuts for the derivatives."""
        problem, end_m = self._problem, max(stations_m)
        start_m = -tangent_m(self._rounding.crest_radius_m, 2 * MAX_GRADE_PERMILLE) - axles_m[0]
        cuts_m = np.concatenate(
            [
                [start_m - 1.0],
                np.arange(0.0, end_m, _LONGEST_CELL_M),
                np.subtract.outer(problem.given[problem.ends], axles_m[[0, -1]]).ravel(),
                _ON_THE_CREST_M if problem.case.on_axles else [],
            ]
        )
        return np.unique(np.append(cuts_m[cuts_m < end_m], list(stations_m)))

    def _station_table(self, cells: Sequence[Table]) -> Table:
        table = np.empty(len(self._rows), STATION)
        table["node"] = np.concatenate(
            [
                nodes_at(own, np.array(at_m))
                for own, at_m in zip(cells, self.stations_m, strict=True)
            ]
        )
        table["planned_row"] = NO_ROW
        for index, run in enumerate(self._problem.rolling.runs):
            for at_m in run.exits_m:
                planned = self._rows[Station(run.reference or 0, at_m)]
                table["planned_row"][self._rows[Station(index, at_m)]] = planned
        return table

    def _break_variables(self) -> Table:
        profiles = () if self._problem.surveyed else self._profiles
        rows = [row for _, chain in profiles for row in self._variables_of(chain)]
        return np.array(rows, BREAK_VARIABLES)

    def _variables_of(self, chain: tuple[int, ...]) -> list[tuple[int, int, int]]:
        """For each break of a shape: its grade, the one before it, and its place."""
        rows = [
            (own, before, self._problem.ends.start + before if before != OPEN else OPEN)
            for before, own in pairwise((OPEN, *chain))
        ]
        outer = [(OPEN, OPEN, OPEN)] * len(self._outer)
        if self._outer.track_permille is not None:
            outer[0] = (OPEN, chain[-1], OPEN)
        return rows + outer


def _spans(parts: Iterable[Any]) -> list[tuple[int, int]]:
    """Where each part starts and ends when they stand one after another."""
    ends = np.cumsum([len(part) for part in parts]).tolist()
    return list(zip([0, *ends], ends, strict=False))
