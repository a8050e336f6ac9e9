"""One car's readings, and how far the model is from them.

A car has unknowns of its own: its basic resistance, and the speed and the clock's time with which
it enters each stretch of free rolling. So nothing rests on how it left the train or was braked.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.cars import Coefficients, Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.weather import Weather
from optprofile_models.rolling.car import runner_reach_m
from optprofile_models.rolling.cells import nodes_at
from optprofile_models.rolling.grades import Shape
from optprofile_models.rolling.integrator import Run, roll_on
from optprofile_models.rolling.trajectory import case_run

_STEP = 1e-4
_SLOWEST_MPS = 0.05
_MOST_STEPS, _MOST_HALVINGS = 30, 12
# A step that gains less than this many variances is the last.
_SETTLED = 1e-3


@dataclass(frozen=True)
class MeasuredCar:
    """Readings by chainage. `values` are times in s where `is_time`, else speeds in m/s."""

    name: str
    route: Route
    runner: Runner
    weather: Weather
    braked: bool
    at_m: Floats
    values: Floats
    is_time: NDArray[np.bool_]

    def only(self, kept: NDArray[np.bool_]) -> "MeasuredCar":
        return replace(
            self, at_m=self.at_m[kept], values=self.values[kept], is_time=self.is_time[kept]
        )


def fitted_keys(case: Case) -> dict[str, float]:
    """The switch, curve and air coefficients in the form that the case uses, with usual sizes."""
    given, by_default = case.coefficients, dict(Coefficients())
    keys = [
        fixed if getattr(given, fixed) and not getattr(given, by_speed) else by_speed
        for by_speed, fixed in (("switch", "switch_mm"), ("curve", "curve_mm_per_deg"))
    ]
    return {key: by_default[key] or getattr(given, key) for key in (*keys, "air")}


def permitted(key: str, value: float) -> float:
    """The nearest value that a case may give this coefficient."""
    limits = Coefficients.model_fields[key].metadata
    return float(np.clip(value, 0.0, next(each.le for each in limits if hasattr(each, "le"))))


def stretches_of(case: Case, car: MeasuredCar) -> Ints:
    """Each reading's stretch of free rolling, or -1 before the crest and in a closed retarder."""
    stretch = np.zeros(len(car.at_m), int)
    outside, reach_m = car.at_m >= 0, runner_reach_m(case, car.runner)
    for retarder in case.retarders_on(car.route) if car.braked else ():
        past = car.at_m >= retarder.end_m + reach_m
        outside &= past | (car.at_m <= retarder.start_m - reach_m)
        stretch += past
    return np.where(outside, stretch, -1)


def telling(case: Case, car: MeasuredCar) -> MeasuredCar:
    """The car with those readings that say how it gains or loses speed. There may be none."""
    stretch, kept = stretches_of(case, car), np.zeros(len(car.at_m), bool)
    for own in (stretch == each for each in set(stretch) - {-1}):
        speeds, times = (len(set(car.at_m[own & (car.is_time == kind)])) for kind in (False, True))
        if speeds + max(times - 1, 0) >= 2:
            kept |= own & (~car.is_time | (times > 1))
    return car.only(kept)


class Linear(NamedTuple):
    """A car's best fit for some coefficients. Misfits are in standard deviations of the noise.

    `slopes` is how they change with the coefficients when the car's own unknowns follow, and
    `spare` is the share of each reading's noise that those unknowns do not take up.
    """

    misfits: Floats
    slopes: Floats
    spare: Floats
    basic_npkn: float
    basic_variance: float
    basic_slopes: Floats


class CarModel:
    """`car` has only telling readings. Coefficients are in the order of `fitted_keys`."""

    def __init__(self, case: Case, car: MeasuredCar, shape: Shape | None = None) -> None:
        self.car, keys = car, list(fitted_keys(case))

        def laid(*values: float) -> Run:
            changes = {
                "coefficients": case.coefficients.model_copy(
                    update=dict(zip(keys, values, strict=True))
                ),
                "weather": case.weather.model_copy(update={"adverse": car.weather}),
            }
            return case_run(
                case.model_copy(update=changes),
                car.route,
                [car.runner],
                "adverse",
                car.at_m,
                on_axles=case.on_axles,
                shape=shape,
            )

        # The resistance is linear in the coefficients, so three runs give those of all values.
        base, *units = laid(0.0, 0.0, 1.0), laid(1.0, 0.0, 1.0), laid(0.0, 1.0, 1.0)
        self._turns = {
            field: np.array(
                [base.cells[field], *(u.cells[field] - base.cells[field] for u in units)]
            )
            for field in ("turn_npkn_per_square", "turn_npkn")
        }
        self._run, self._nodes = base._replace(released_m=-inf), nodes_at(base.cells, car.at_m)
        stretch = stretches_of(case, car)
        self._stretches = [np.flatnonzero(stretch == each) for each in np.unique(stretch)]
        clocks = [car.is_time & (stretch == each) for each in np.unique(stretch[car.is_time])]
        self._clocks = np.array(clocks, float).reshape(-1, len(stretch))
        self._own = np.array([0.0, *self._entry_speeds_mps()])

    def _entry_speeds_mps(self) -> Iterator[float]:
        """A start that is too fast rather than too slow, since a car that stops shows no slope."""
        car = self.car
        for rows in self._stretches:
            timed, clocked = rows[car.is_time[rows]], rows[~car.is_time[rows]]
            if len(clocked):
                yield max(float(car.values[clocked[0]]), 1.0)
            else:
                mean_mps = np.ptp(car.at_m[timed]) / max(float(np.ptp(car.values[timed])), 0.1)
                yield float(np.clip(mean_mps, 1.0, 12.0))

    def _misfits(self, coefficients: Floats, own: Floats) -> Floats:
        """The model less the readings, with each stretch's clock set to fit best."""
        run, found = self._run, np.empty(len(self._nodes))
        for field, parts in self._turns.items():
            run.cells[field] = parts[0] + coefficients[:2] @ parts[1:]
        air_factor = float(run.car.air_factor * coefficients[2])
        run = run._replace(car=run.car._replace(basic_npkn=float(own[0]), air_factor=air_factor))
        for rows, entry_mps in zip(self._stretches, own[1:], strict=True):
            nodes, entry_mps = self._nodes[rows], max(float(entry_mps), _SLOWEST_MPS)
            run.states[nodes[0]] = (entry_mps, 0.0, 0.0, 0.0)
            roll_on(run, int(nodes[0]), int(nodes[-1]), entry_mps)
            states = run.states[nodes]
            lacking_mps = np.sqrt(np.maximum(-states["least_square"], 0.0))
            speeds_mps = states["speed_mps"] - lacking_mps
            found[rows] = np.where(self.car.is_time[rows], states["time_s"], speeds_mps)
        misfits = found - self.car.values
        clocks_s = self._clocks @ misfits / self._clocks.sum(axis=1)
        return np.asarray(misfits - clocks_s @ self._clocks)

    def settle(self, coefficients: Floats, noise: Floats) -> Linear:
        """Fit the car's own unknowns by Gauss-Newton steps. `noise` is of a speed and of a time."""
        weights, own = 1 / noise[self.car.is_time.astype(int)], self._own

        def misfits_at(coefficients: Floats, own: Floats) -> Floats:
            return np.asarray(weights * self._misfits(coefficients, own))

        misfits = misfits_at(coefficients, own)
        for _ in range(_MOST_STEPS):
            moved = [misfits_at(coefficients, own + step) for step in _STEP * np.eye(len(own))]
            by_own = (np.array(moved) - misfits).T / _STEP
            inverse = np.linalg.pinv(by_own, 1e-7)
            step = -inverse @ misfits
            if ((by_own @ step) ** 2).sum() < _SETTLED:
                break
            for _ in range(_MOST_HALVINGS):
                tried = misfits_at(coefficients, own + step)
                if tried @ tried < misfits @ misfits:
                    own, misfits = own + step, tried
                    break
                step /= 2
            else:
                break
        self._own = own
        moved = [misfits_at(coefficients + step, own) for step in _STEP * np.eye(len(coefficients))]
        slopes, taken = (np.array(moved) - misfits).T / _STEP, by_own @ inverse
        by_clock = (self._clocks / self._clocks.sum(axis=1, keepdims=True)).sum(axis=0)
        return Linear(
            misfits,
            slopes - taken @ slopes,
            np.maximum(1 - taken.diagonal() - by_clock, 0.0),
            float(own[0]),
            float(inverse[0] @ inverse[0]),
            -inverse[0] @ slopes,
        )
