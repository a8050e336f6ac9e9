"""The customary height of a hump: a margin on the losses of a light car in adverse weather."""

from dataclasses import dataclass

import numpy as np

from optprofile_models.hump.case import Case
from optprofile_models.hump.customary_values import CustomaryValues
from optprofile_models.hump.plan import Route
from optprofile_models.rolling import resistance, track
from optprofile_models.rolling.drag import drag_coefficient

# Assumed, for a hump with one brake position on the descent and for one with two.
MEAN_SPEED_MPS = {1: 3.5, 2: 4.5}
_AIR_CELL_M = 1.0


@dataclass(frozen=True)
class Losses:
    """A route from the crest to its design point. Losses are in metres of energy height."""

    length_m: float
    switches: int
    turn_deg: float
    basic_loss_m: float
    air_loss_m: float
    turn_loss_m: float
    snow_loss_m: float
    customary_height_m: float


def mean_speed_mps(case: Case, values: CustomaryValues) -> float:
    positions = {b.position for route in case.routes for b in route.brakes} - {"park"}
    return values.mean_speed_mps or MEAN_SPEED_MPS[len(positions)]


def basic_resistance_npkn(case: Case, values: CustomaryValues) -> float:
    given_npkn = values.resistance_npkn
    return case.traffic.fleet[0].resistance_npkn if given_npkn is None else given_npkn


def humping_energy_m(case: Case) -> float:
    gravity_mps2 = track.runner_gravity_mps2(case, case.runners.bad)
    return float(resistance.energy_height_m(case.humping_speed_mps, gravity_mps2))


def route_losses(case: Case, route: Route, values: CustomaryValues) -> Losses:
    """The losses at the mean speed, of a car with the bad runner's mass and body."""
    speed_mps, length_m = mean_speed_mps(case, values), route.design_point_m
    cells = track.build_track(case, route, np.arange(0.0, length_m, _AIR_CELL_M).tolist()).cells
    cells = cells[cells[:, track.START_M] < length_m - 1e-6]
    steps_m = np.diff(cells[:, track.START_M], append=length_m)

    car, drag = track.car_arrays(case, case.runners.bad, case.weather.adverse)
    headings_deg = cells[:, track.HEADING_DEG] + cells[:, track.TURN_DEG_PER_M] * steps_m / 2
    head_mps, across_mps = resistance.wind_parts_mps(
        car[track.WIND_MPS], car[track.WIND_FROM_DEG], headings_deg
    )
    along_mps = speed_mps + head_mps
    cx = np.array([drag_coefficient(drag, *air) for air in zip(along_mps, across_mps, strict=True)])
    air_npkn = resistance.air_resistance_npkn(car[track.AIR_FACTOR], cx, along_mps, across_mps)
    turn_npkn = resistance.turn_resistance_npkn(cells[:, track.LOSS_FACTOR_PER_M], speed_mps)
    snow_npkn = car[track.SNOW_NPKN] * cells[:, track.SNOW]

    basic_m = 0.001 * basic_resistance_npkn(case, values) * length_m
    air_m, turn_m, snow_m = (0.001 * float(w @ steps_m) for w in (air_npkn, turn_npkn, snow_npkn))
    switches, curves = (
        [turn for turn in turns if turn.start_m < length_m]
        for turns in (route.switches, route.curves)
    )
    return Losses(
        length_m,
        len(switches),
        round(sum(abs(turn.turn_deg) for turn in (*switches, *curves)), 6),
        basic_m,
        air_m,
        turn_m,
        snow_m,
        values.loss_factor * (basic_m + air_m + turn_m) + snow_m - humping_energy_m(case),
    )
