"""A case as the tables that the humping of whole trains reads."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import MAX_HEIGHT_M, Case
from optprofile_models.hump.layout import RouteLayout
from optprofile_models.hump.skate_zone import skate_zone, walk_s
from optprofile_models.hump.traffic import MAX_CARS_PER_CUT
from optprofile_models.operation.bad_runner import BadRunner
from optprofile_models.operation.destinations import blocks, destinations
from optprofile_models.rolling.car import drag_area_curve, tonne_constants
from optprofile_models.rolling.cells import route_plan
from optprofile_models.rolling.clearing import clear_at_m
from optprofile_models.rolling.grades import case_shape
from optprofile_models.rolling.tables import BREAK, Table, fields

# A `SeparatingElement`. It matters to a pair that parts at a switch between the two partings.
ELEMENT = fields(
    start_m=float,
    end_m=float,
    needed_s=float,
    counts_the_body=bool,
    is_retarder=bool,
    first_parting=int,
    last_parting=int,
)
# A `BrakePosition`. The last three are steps of one cut's forecast, set in its own copy: its first
# axle enters the position, the position may act, and its last axle leaves.
POSITION = fields(
    start_m=float,
    end_m=float,
    on_descent=bool,
    is_park_skate=bool,
    first=int,
    retarders=int,
    each_m=float,
    enters=int,
    acts=int,
    leaves=int,
)
# An `EntryLimit`, with the step of one cut's forecast at which its first axle gets there.
ENTRY = fields(start_m=float, limit_mps=float, retarder=int, step=int)
# Where a route's rows begin in each table of the yard. A cut stands clear beyond `clear_m`, and
# a skate worker is needed from `control_m`.
ROUTE = fields(plan=int, elements=int, positions=int, entries=int, clear_m=float, control_m=float)
NO_WORKER = -1
# More than any cut can bring to a park position, since no hump is as high.
_AMPLE_M = 2 * MAX_HEIGHT_M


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
    # 1 where both runners are braked on the descent, and otherwise 0.
    brakes_both: float


class Yard(NamedTuple):
    """The rows of all routes stand one after another. A last row of `routes` closes them."""

    routes: Table
    plan: Table
    elements: Table
    positions: Table
    entries: Table
    # The `Shape` of each route: the grade of the approach, and a row of breaks.
    approach_permille: float
    breaks: Table
    # By weather and element: when a bad runner reaches it, after its front passed the crest.
    bad_runner_s: Floats
    # By weather: the `rollability_npkn` from which the descent leaves a cut alone.
    left_alone_npkn: Floats
    # By route and cars in the cut, less one: the first axle's chainage when a skate may act.
    skate_from_m: Floats
    route_of_track: Ints
    worker_of_track: Ints
    parting_switch: Ints
    # By weather: `tonne_constants`.
    weathers: Floats
    # The curves of a leading car and of a following one.
    drags: Floats


def fleet_car(case: Case, **changes: object) -> Runner:
    """A car of the good runner's build, whose stated resistance holds under any law and weather."""
    good = case.runners.good
    return good.replace(resistance_by_weather_npkn={}, resistance_per_mps_npkn=0.0, **changes)


def traffic_car(case: Case) -> Runner:
    """A car of the traffic's length and body. Its mass and resistance are drawn."""
    good, traffic = case.runners.good, case.traffic
    wheelbase_m = min(good.wheelbase_m / good.length_m, 1.0) * traffic.car_length_m
    return good.replace(length_m=traffic.car_length_m, wheelbase_m=wheelbase_m, body=traffic.body)


def build_working(case: Case) -> Working:
    skates = case.skates
    others = {
        "humping_speed_mps": case.humping_speed_mps,
        "rotating_mass_t": case.coefficients.rotating_mass_t,
        "walk_per_track_s": walk_s(skates, 1),
        "judging_time_s": skates.judging_time_s,
        "brakes_both": case.robust.bad_runner_is_braked,
    }
    values = dict(case.traffic) | others
    return Working(*(float(values[name]) for name in Working._fields))


def build_yard(case: Case, weathers: Sequence[str]) -> Yard:
    car, (layouts, route_of_track, parting_switch) = traffic_car(case), destinations(case)
    tables = {
        "plan": [route_plan(case, layout.route) for layout in layouts],
        "elements": [_elements(layout) for layout in layouts],
        "positions": [_positions(layout) for layout in layouts],
        "entries": [_entries(layout) for layout in layouts],
    }
    zones_m = np.array([_skate_zones_m(case, layout, car) for layout in layouts])
    routes = np.zeros(len(layouts) + 1, ROUTE)
    for name, parts in tables.items():
        routes[name][1:] = np.cumsum([len(part) for part in parts])
    routes["clear_m"][:-1] = [clear_at_m(layout) for layout in layouts]
    routes["control_m"][:-1] = zones_m[:, 0]
    shapes = [case_shape(case, layout.route.name, on_axles=True) for layout in layouts]
    ways = list(zip(layouts, tables["plan"], shapes, strict=True))
    bad_runners = [BadRunner(case, name) for name in weathers]
    tracks, workers = len(route_of_track), case.skates.workers
    return Yard(
        routes=routes,
        # Without a `dtype`, joining tables would turn their rows from records into plain ones.
        **{name: np.concatenate(parts, dtype=parts[0].dtype) for name, parts in tables.items()},
        approach_permille=shapes[0].first_permille,
        breaks=np.stack([shape.breaks for shape in shapes], dtype=BREAK),
        bad_runner_s=np.array(
            [np.concatenate([bad.arrivals_s(*way) for way in ways]) for bad in bad_runners]
        ),
        left_alone_npkn=np.array([bad.left_alone_npkn for bad in bad_runners]),
        skate_from_m=zones_m[:, 1:].copy(),
        route_of_track=route_of_track,
        worker_of_track=blocks(tracks, min(workers, tracks))
        if workers
        else np.full(tracks, NO_WORKER),
        parting_switch=parting_switch,
        weathers=np.array([tonne_constants(case, name) for name in weathers]),
        drags=np.array([drag_area_curve(case, car, leading=first) for first in (True, False)]),
    )


def with_ample_park(yard: Yard) -> Yard:
    """The same hump, whose park retarders and skates never lack power."""
    positions = yard.positions.copy()
    positions["each_m"][~positions["on_descent"]] = _AMPLE_M
    return yard._replace(positions=positions)


def _elements(layout: RouteLayout) -> Table:
    rows = [
        (e.start_m, e.end_m, e.needed_s, e.counts_the_body, is_retarder, *partings)
        for e in layout.separating
        for is_retarder in [e.place.subject == "retarder"]
        for partings in [(e.partings[0], e.partings[-1])]
    ]
    return np.array(rows, ELEMENT)


def _positions(layout: RouteLayout) -> Table:
    rows = [
        (p.start_m, p.end_m, p in layout.descent, p is layout.skates, *retarders, 0, 0, 0)
        for p in layout.positions
        for retarders in [(p.first, len(p.retarders), p.each_m)]
    ]
    return np.array(rows, POSITION)


def _entries(layout: RouteLayout) -> Table:
    return np.array([(e.start_m, e.limit_mps, e.index, 0) for e in layout.entry_limits], ENTRY)


def _skate_zones_m(case: Case, layout: RouteLayout, car: Runner) -> list[float]:
    """The start of the control zone, then that of the braking for a cut of 1, 2, … cars."""
    if layout.skates is None:
        return [inf] * (1 + MAX_CARS_PER_CUT)
    bases_m = (car.wheelbase_m + more * car.length_m for more in range(MAX_CARS_PER_CUT))
    zones = [skate_zone(layout.retarders, case.skates, base_m) for base_m in bases_m]
    return [zones[0].control_m, *(zone.braking_m for zone in zones)]
