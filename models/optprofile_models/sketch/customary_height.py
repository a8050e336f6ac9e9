"""The customary height of a hump: a margin on the losses of a light car in adverse weather."""

from dataclasses import dataclass

import numpy as np

from optprofile_models.hump.case import Case
from optprofile_models.hump.customary_values import CustomaryValues
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.rolling.car import runner_gravity_mps2
from optprofile_models.rolling.losses import loss_marks_m, losses_m
from optprofile_models.rolling.resistance import energy_height_m
from optprofile_models.rolling.trajectory import case_run

# Assumed, for a hump with one brake position on the descent and for one with two.
MEAN_SPEED_MPS = {1: 3.5, 2: 4.5}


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
    gravity_mps2 = runner_gravity_mps2(case, case.runners.bad)
    return float(energy_height_m(case.humping_speed_mps, gravity_mps2))


def drop_at_m(case: Case, at_m: float) -> float:
    """The height is counted down to a design point, wherever the profile ends."""
    return round(float(np.interp(at_m, chainages_m(case.profile), drops_m(case.profile))), 9)


def route_losses(
    case: Case, route: Route, values: CustomaryValues, weather: str = "adverse"
) -> Losses:
    """The losses at the mean speed, of a car with the bad runner's mass and body."""
    speed_mps, length_m = mean_speed_mps(case, values), route.design_point_m
    edges_m = (0.0, length_m)
    marks_m = loss_marks_m(edges_m)
    run = case_run(case, route, [case.runners.bad], weather, marks_m, on_axles=False)
    ((_, snow_m, turn_m, air_m),) = losses_m(run, edges_m, speed_mps)
    basic_m = 0.001 * basic_resistance_npkn(case, values) * length_m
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
