"""Weathers in the order of the energy that a runner has left at the end of its way.

Thirty years hold too many weathers to roll each on every track. So a coarse grid of weathers is
rolled first. It tells which are far from what is sought, and all the others are rolled themselves.
"""

from collections.abc import Callable, Mapping
from functools import reduce
from itertools import product
from math import inf

import numpy as np
from scipy.ndimage import map_coordinates

from optprofile_models.compiled import Floats, kernel
from optprofile_models.hump.case import Case, RunnerName
from optprofile_models.rolling.car import cut_constants, runner_axles
from optprofile_models.rolling.grades import Shape, case_shape
from optprofile_models.rolling.integrator import (
    Run,
    earliest_release_m,
    latest_release_m,
    roll_on,
    start_run,
)
from optprofile_models.rolling.resistance import energy_height_m
from optprofile_models.rolling.tables import Car
from optprofile_models.rolling.trajectory import case_run

# Each runner is ranked for this design weather, and takes its snow and its basic resistance.
WEATHER_OF: Mapping[RunnerName, str] = {"bad": "adverse", "good": "favourable"}
# A law of resistance may jump at the freezing point.
_GRID_C = np.array([-100, -60, -40, -20, -0.05, 0, 20, 40, 60, 100])
_GRID_MPS = np.array([*range(0, 16, 2), 16, 20, 25, 30, 40, 60, 100], float)
_GRID_DEG = np.arange(-180.0, 181.0, 15.0)
# A runner that stops has less than nothing left: this much for each metre that it is short.
# Only the order counts, and a value near a car's resistance keeps the grid smooth.
_LACK_PER_M = 0.008
# The grid is trusted no closer than this, nor than so many times its worst error so far.
_LEAST_DOUBT_M, _DOUBT_PER_ERROR = 0.03, 1.5


class Ranking:
    """One runner, unbraked, in each row of `weathers`: a temperature, a wind and its direction.

    It rolls to `ends_m` on each route. The bad runner counts on the route where it has least energy
    left, and the good one where it has most.
    """

    def __init__(
        self, case: Case, runner: RunnerName, ends_m: Mapping[str, float], weathers: Floats
    ) -> None:
        self._case, self._runner, self._weathers = case, runner, weathers
        self._sign = 1.0 if runner == "bad" else -1.0
        car, name = case.runner(runner), WEATHER_OF[runner]
        self._axles_m = runner_axles(case, car).places_m
        self._runs = []
        for route in case.routes:
            shape, end_m = case_shape(case, route.name, on_axles=case.on_axles), ends_m[route.name]
            run = case_run(case, route, [car], name, end_m, on_axles=case.on_axles, shape=shape)
            self._runs.append((run, shape))
        axes = [*map(_around, (_GRID_C, _GRID_MPS, _GRID_DEG), weathers.T)]
        self._places = np.array(
            [
                np.interp(x, axis, np.arange(len(axis)))
                for x, axis in zip(weathers.T, axes, strict=True)
            ]
        )
        nodes = self._cars(np.array(list(product(*axes))))
        self._grids_m = [self._roll(run, nodes).reshape([*map(len, axes)]) for run in self._runs]
        # The lower, the more extreme: the sign is turned for the good runner.
        self._left_m = reduce(np.minimum, (_between(grid, self._places) for grid in self._grids_m))
        self._is_rolled = np.zeros(len(weathers), bool)

    def at_share(self, shares: Floats, share: float) -> int:
        """The weather beyond which no more than this share of the time lies."""

        def chosen() -> int:
            order = np.argsort(self._left_m, kind="stable")
            return int(order[np.searchsorted(np.cumsum(shares[order]), share + 1e-12, "right")])

        self._roll_near(lambda: self._left_m[chosen()])
        return chosen()

    def stopping_share(self, shares: Floats) -> float:
        """The share of the time in which the bad runner stops short on some route."""
        self._roll_near(lambda: 0.0)
        return float(shares[self._left_m <= 0].sum())

    def _roll_near(self, sought_m: Callable[[], float]) -> None:
        doubt_m = _LEAST_DOUBT_M
        while (near := (abs(self._left_m - sought_m()) < doubt_m) & ~self._is_rolled).any():
            cars, guessed_m = self._cars(self._weathers[near]), self._left_m[near]
            rolled_m = np.full(len(cars), inf)
            for run, grid_m in zip(self._runs, self._grids_m, strict=True):
                may_govern = _between(grid_m, self._places[:, near]) < guessed_m + doubt_m
                own_m = self._roll(run, cars[may_govern])
                rolled_m[may_govern] = np.minimum(rolled_m[may_govern], own_m)
            doubt_m = max(doubt_m, _DOUBT_PER_ERROR * abs(rolled_m - guessed_m).max())
            self._left_m[near], self._is_rolled[near] = rolled_m, True

    def _roll(self, run: tuple[Run, Shape], cars: Floats) -> Floats:
        return self._sign * _left_m(*run, self._axles_m, self._case.humping_speed_mps, cars)

    def _cars(self, weathers: Floats) -> Floats:
        """The runner's constants in each weather, as rows."""
        temperatures_c, which = np.unique(weathers[:, 0], return_inverse=True)
        cars: Floats = np.array([self._car(celsius) for celsius in temperatures_c.tolist()])[which]
        for field, part in (("head_wind_mps", np.cos), ("cross_wind_mps", np.sin)):
            cars[:, Car._fields.index(field)] = weathers[:, 1] * part(np.radians(weathers[:, 2]))
        return cars

    def _car(self, temperature_c: float) -> Car:
        """A record may be colder than a case may be, so the copy is not checked."""
        case, name = self._case, WEATHER_OF[self._runner]
        weather = case.named_weather(name).model_copy(update={"temperature_c": temperature_c})
        case = case.model_copy(update={"weather": case.weather.model_copy(update={name: weather})})
        return cut_constants(case, [case.runner(self._runner)], name)


def _around(grid: Floats, values: Floats) -> Floats:
    first = np.searchsorted(grid, values.min(), "right") - 1
    return grid[first : np.searchsorted(grid, values.max()) + 1]


def _between(grid_m: Floats, places: Floats) -> Floats:
    found_m: Floats = map_coordinates(grid_m, places, order=1, mode="nearest")
    return found_m


@kernel
def _left_m(run: Run, shape: Shape, axles_m: Floats, speed_mps: float, cars: Floats) -> Floats:
    earliest_m, latest_m = earliest_release_m(shape, axles_m), latest_release_m(shape, axles_m)
    found_m, last = np.empty(len(cars)), len(run.cells) - 1
    for k in range(len(cars)):
        c = cars[k]
        car = Car(c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8])
        own = start_run(run.cells, run.grades, car, run.drag, speed_mps, earliest_m, latest_m)
        stop_m = roll_on(own, 0, last, speed_mps)[0]
        if stop_m < inf:
            found_m[k] = _LACK_PER_M * (stop_m - run.cells[last].start_m)
        else:
            found_m[k] = energy_height_m(own.states[last].speed_mps, car.gravity_mps2)
    return found_m
