"""Ohar's hand calculation: each element in one step, with the resistance at its mean speed."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import exp, sqrt

import numpy as np

from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.weather import Weather
from optprofile_models.rolling.integrator import air_npkn
from optprofile_models.rolling.resistance import (
    acceleration_mps2,
    travel_time_s,
    turn_resistance_npkn,
    wind_parts_mps,
)
from optprofile_models.rolling.track import (
    AIR_FACTOR,
    GRAVITY,
    HEADING_DEG,
    LOSS_FACTOR_PER_M,
    SNOW,
    build_track,
    car_arrays,
)


@dataclass(frozen=True)
class Passage:
    """A car over one element: its speed averaged over the length, and speed and time at the end."""

    mean_speed_mps: float
    speed_mps: float
    time_s: float


def mean_speed_factor(entry_mps: float) -> float:
    """Ohar's K. The signs did not survive in the source, and are inferred."""
    return 0.9966873 - 0.0576191 * exp(-0.5710201 * entry_mps)


def roll_by_hand(
    case: Case, route: Route, runner: Runner, weather: Weather, *, with_factor: bool = True
) -> Iterator[Passage]:
    """A free run, element by element, until the car stops. Without the factor, K is 1.

    The mean speed is K times the speed that grade and basic resistance alone give half-way.
    """
    ends_m = chainages_m(case.profile)
    middles_m = [(start_m + end_m) / 2 for start_m, end_m in pairwise(ends_m)]
    track = build_track(case, route, [*ends_m, *middles_m])
    car, curve = car_arrays(case, runner, weather)
    speed_mps, time_s = case.humping_speed_mps, 0.0
    for index, element in enumerate(case.profile):
        cells = slice(*track.nodes_at(ends_m[index : index + 2]))
        shares = np.diff(track.nodes_m)[cells] / element.length_m
        loss_factor_per_m, snow_share = shares @ track.cells[cells][:, [LOSS_FACTOR_PER_M, SNOW]]
        heading_deg = track.cells[track.node_at(middles_m[index]), HEADING_DEG]

        net_permille = element.grade_permille - runner.basic_resistance_npkn
        half_way = speed_mps**2 + acceleration_mps2(car[GRAVITY], net_permille) * element.length_m
        if half_way <= 0:
            return
        mean_mps = (mean_speed_factor(speed_mps) if with_factor else 1.0) * sqrt(half_way)
        wind = wind_parts_mps(weather.wind_mps, weather.wind_from_deg, heading_deg)
        net_permille -= air_npkn(car[AIR_FACTOR], curve, mean_mps, *wind)
        net_permille -= turn_resistance_npkn(loss_factor_per_m, mean_mps)
        net_permille -= weather.snow_npkn * snow_share
        at_end = speed_mps**2 + 2 * acceleration_mps2(car[GRAVITY], net_permille) * element.length_m
        if at_end <= 0:
            return
        time_s += travel_time_s(element.length_m, speed_mps, sqrt(at_end))
        speed_mps = sqrt(at_end)
        yield Passage(mean_mps, speed_mps, time_s)
