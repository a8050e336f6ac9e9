"""A case as the arrays that the humping of whole trains reads."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Retarder, Route
from optprofile_models.hump.skate_zone import park_skate, skate_zone
from optprofile_models.hump.traffic import MAX_CARS_PER_CUT
from optprofile_models.hump.weather import Weather
from optprofile_models.operation.destinations import blocks, parting_switches, track_count
from optprofile_models.rolling.cut import (
    axle_places_m,
    build_ground,
    cut_arrays,
    drag_area_curve,
    roll_cut,
)

# Columns of a separating element. It matters to a pair of cuts whose parting switch lies between
# `FROM_SWITCH` and `TO_SWITCH`. `OVERHANG` is 1 where the car's body counts, not its axles.
FROM_M, TO_M, NEEDED_S, OVERHANG, IS_RETARDER, FROM_SWITCH, TO_SWITCH = range(7)
# Columns of a brake position, after `FROM_M` and `TO_M`. Park skates are a position of their own.
KIND, FIRST_RETARDER, RETARDERS, POWER_M, MAX_ENTRY_MPS = range(2, 7)
DESCENT, PARK, SKATES = range(3)


class Working(NamedTuple):
    """The numbers of a case that hold for every cut."""

    humping_speed_mps: float
    car_length_m: float
    rotating_mass_t: float
    max_run_m: float
    resistance_error_npkn: float
    exit_speed_error_mps: float
    interval_margin_s: float
    power_reserve_share: float
    coupling_aim_mps: float
    walk_per_track_s: float
    judging_time_s: float


class Yard(NamedTuple):
    """The rows of all routes stand one after another; `starts` says where each route's begin."""

    grounds: Floats
    elements: Floats
    positions: Floats
    # A row for each route and one more; the columns follow the three tables above.
    starts: Ints
    # By weather and element: when a bad runner reaches it, after its front passed the crest.
    bad_runner_s: Floats
    # By route: its fouling point, where a cut stands clear, and where the skates' control begins.
    fouling_m: Floats
    clear_m: Floats
    control_m: Floats
    # By route and cars in the cut: the first axle's chainage when a skate may begin to act.
    skate_from_m: Floats
    route_of_track: Ints
    worker_of_track: Ints
    parting_switch: Ints
    # By weather: the integrator's constants for 1 t.
    weathers: Floats
    car_axles_m: Floats
    leading_drag: Floats
    following_drag: Floats


def traffic_car(case: Case) -> Runner:
    """A car of the traffic: the good runner's build, at the traffic's length and with its body."""
    good, traffic = case.runners.good, case.traffic
    wheelbase_m = min(good.wheelbase_m / good.length_m, 1.0) * traffic.car_length_m
    return good.replace(length_m=traffic.car_length_m, wheelbase_m=wheelbase_m, body=traffic.body)


def build_working(case: Case) -> Working:
    skates = case.skates
    others = {
        "humping_speed_mps": case.humping_speed_mps,
        "rotating_mass_t": case.coefficients.rotating_mass_t,
        "walk_per_track_s": skates.track_spacing_m / skates.walking_speed_mps,
        "judging_time_s": skates.judging_time_s,
    }
    values = dict(case.traffic) | others
    return Working(*(float(values[name]) for name in Working._fields))


def build_yard(case: Case, weathers: Sequence[Weather]) -> Yard:
    car, tracks = traffic_car(case), track_count(case)
    retarders = [case.retarders_on(route) for route in case.routes]
    elements = [np.array(list(_elements(case, route))) for route in case.routes]
    positions = [np.array(list(_positions(on_route))) for on_route in retarders]
    tables = ([build_ground(case, route) for route in case.routes], elements, positions)
    pace_s = [
        np.array([_bad_runner_s(case, route, weather, rows) for weather in weathers])
        for route, rows in zip(case.routes, elements, strict=True)
    ]
    zones_m = np.array([_skate_zones_m(case, on_route, car) for on_route in retarders])
    tonne = car.model_copy(update={"mass_t": 1.0})
    return Yard(
        grounds=np.vstack(tables[0]),
        elements=np.vstack(elements),
        positions=np.vstack(positions),
        starts=np.column_stack([np.cumsum([0, *map(len, table)]) for table in tables]),
        bad_runner_s=np.hstack(pace_s),
        fouling_m=np.array([route.fouling_point_m for route in case.routes]),
        clear_m=np.array(
            [max(e[:, TO_M].max(), p[-1, TO_M]) for e, p in zip(elements, positions, strict=True)]
        ),
        control_m=zones_m[:, 0].copy(),
        skate_from_m=zones_m,
        route_of_track=blocks(tracks, len(case.routes)),
        worker_of_track=blocks(tracks, min(case.skates.workers or tracks, tracks)),
        parting_switch=parting_switches(case),
        weathers=np.array([cut_arrays(case, [tonne], weather).car for weather in weathers]),
        car_axles_m=axle_places_m(car.axles, car.wheelbase_m),
        leading_drag=drag_area_curve(case.body(car.body), leading=True),
        following_drag=drag_area_curve(case.body(car.body), leading=False),
    )


def _elements(case: Case, route: Route) -> Iterator[tuple[float, ...]]:
    """Only the parting switch is thrown between two cuts, but they share every retarder before it.

    The case knows the last fouling point alone, which belongs to the last switch.
    """
    reserve_s = case.limits.interval_reserve_s
    switches = sorted(route.switches, key=lambda switch: switch.start_m)
    last = max(len(switches) - 1, 0)
    for number, switch in enumerate(switches):
        yield switch.start_m, switch.end_m, reserve_s, 0, 0, number, number
    for r in case.retarders_on(route):
        if r.on_descent:
            before = sum(switch.start_m <= r.start_m for switch in switches)
            yield r.start_m, r.end_m, r.type.switching_time_s, 0, 1, before, inf
    yield route.fouling_point_m, route.fouling_point_m, reserve_s, 1, 0, last, last


def _positions(retarders: Sequence[Retarder]) -> Iterator[tuple[float, ...]]:
    for _, group in groupby(retarders, key=lambda r: (r.position, r.is_skate)):
        row = list(group)
        first, kind = row[0], row[0].type
        role = DESCENT if first.on_descent else SKATES if first.is_skate else PARK
        place = first.start_m, row[-1].end_m, role, retarders.index(first), len(row)
        yield *place, kind.power_m, kind.max_entry_mps


def _bad_runner_s(case: Case, route: Route, weather: Weather, elements: Floats) -> Floats:
    bad = case.runners.bad
    at_m = elements[:, FROM_M] - np.where(elements[:, OVERHANG], bad.length_m, bad.wheelbase_m) / 2
    run = roll_cut(case, route, [bad], weather, at_m)
    times_s = np.full(len(at_m), inf)
    times_s[np.isin(at_m, run.at_m)] = run.time_s + bad.length_m / (2 * case.humping_speed_mps)
    return times_s


def _skate_zones_m(case: Case, retarders: Sequence[Retarder], car: Runner) -> list[float]:
    """The start of the control zone, then that of the braking for a cut of 1, 2, … cars."""
    if park_skate(retarders) is None:
        return [inf] * (1 + MAX_CARS_PER_CUT)
    bases_m = (car.wheelbase_m + more * car.length_m for more in range(MAX_CARS_PER_CUT))
    zones = [skate_zone(retarders, case.skates, base_m) for base_m in bases_m]
    return [zones[0].control_m, *(zone.braking_m for zone in zones)]
