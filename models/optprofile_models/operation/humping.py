"""Humping whole trains: each cut rolls under the control rule, and is judged against its leader."""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, in_place, kernel
from optprofile_models.hump.case import Case
from optprofile_models.hump.traffic import MAX_COUPLING_MPS
from optprofile_models.operation.bad_runner import rollability_npkn
from optprofile_models.operation.control import (
    Task,
    brake_sooner,
    carry_out,
    choose_braking,
    full_power_m,
    guard_entries,
    last_on_descent,
    share_out,
)
from optprofile_models.operation.forecast import (
    Forecast,
    energy_taken_m,
    lay_forecast,
    look_ahead,
    measure,
    time_ahead,
)
from optprofile_models.operation.making_up import (
    control_marks_m,
    find_steps,
    pushed_trace,
    run_marks_m,
)
from optprofile_models.operation.pairs import (
    TRACE,
    Passage,
    catches_up,
    least_margin,
    passing,
    times_ahead,
    times_behind,
)
from optprofile_models.operation.trains import Trains
from optprofile_models.operation.way import Way, lay_way, roll_steps
from optprofile_models.operation.yard import (
    NO_WORKER,
    Working,
    Yard,
    build_working,
    traffic_car,
)
from optprofile_models.rolling.car import coupled_axles, coupled_constants, vehicles
from optprofile_models.rolling.clearing import crest_interval_s
from optprofile_models.rolling.grades import Shape
from optprofile_models.rolling.tables import Record, Table, car_in, fields

# What became of a cut. The first four concern the pair that it forms with its leader: the parting
# switch (-1 without one), and the least interval less what is needed there. It passes the crest at
# `crest_s` of its train's clock, and stops at `stop_m`, if at all, `stop_s` after that.
OUTCOME = fields(
    parting=int,
    margin_s=float,
    at_retarder=bool,
    caught_up=bool,
    stalled=bool,
    gap_m=float,
    coupling_mps=float,
    park_m=float,
    park_full=bool,
    entered_fast=bool,
    skate_missed=bool,
    crest_s=float,
    stop_m=float,
    stop_s=float,
)
# When a skate worker is free, and the track on which he then stands.
_WORKER = fields(free_s=float, track=int)


class _Duty(NamedTuple):
    """Who lays a cut's skate, if the case has a staff, and where he must be waiting."""

    worker: Record
    is_staffed: bool
    track: int
    control_m: float


class Film(NamedTuple):
    """By cut: rows of its trace, evenly picked, and what each retarder took from it."""

    traces: Table
    braking_m: Floats


def hump_trains(case: Case, yard: Yard, trains: Trains, film: Film | None = None) -> Table:
    """The outcome of each cut. A `film` is filled on the way."""
    film = film or Film(np.empty((0, 0), TRACE), np.empty((0, 0)))
    cars = np.repeat(vehicles([traffic_car(case)]), len(trains.mass_t))
    cars["mass_t"], cars["basic_npkn"] = trains.mass_t, trains.resistance_npkn
    outcomes = np.zeros(len(trains.track), OUTCOME)
    outcomes["parting"], outcomes["margin_s"] = -1, nan
    crews = np.zeros((len(trains.weather), len(yard.worker_of_track)), _WORKER)
    crews["free_s"] = -inf
    following = np.arange(np.diff(trains.first_car).max())[:, None, None]
    drags = yard.drags[0] + following * yard.drags[1]
    _hump(yard, build_working(case), trains, cars, drags, crews, outcomes, film)
    return outcomes


@kernel
def _hump(
    yard: Yard,
    working: Working,
    trains: Trains,
    cars: Table,
    drags: Floats,
    crews: Table,
    outcomes: Table,
    film: Film,
) -> None:
    speed_mps, train = working.humping_speed_mps, -1
    leader = expected = nobody = Passage(np.empty(0, TRACE), yard.elements[:0], 0.0, 0.0, 0.0)
    for index in range(len(outcomes)):
        outcome, track = outcomes[index], trains.track[index]
        if index == trains.first_cut[train + 1]:
            train, leader, expected = train + 1, nobody, nobody
        else:
            outcome.parting = yard.parting_switch[trains.track[index - 1], track]
        follower = trains.track[index + 1] if index + 1 < trains.first_cut[train + 1] else track
        partings = outcome.parting, yard.parting_switch[track, follower]
        number, weather = yard.route_of_track[track], trains.weather[train]
        route, after = yard.routes[number], yard.routes[number + 1]
        elements = yard.elements[route.elements : after.elements]
        positions = yard.positions[route.positions : after.positions].copy()
        entries = yard.entries[route.entries : after.entries].copy()

        # Couple the cars, and lay their way to the standing cars.
        coupled = cars[trains.first_car[index] : trains.first_car[index + 1]]
        axles, drag = coupled_axles(coupled), drags[len(coupled) - 1]
        car = coupled_constants(coupled, car_in(yard.weathers, weather), working.rotating_mass_t)
        length_m, base_m = len(coupled) * working.car_length_m, 2 * axles.places_m[0]
        skate_m = yard.skate_from_m[number, len(coupled) - 1]
        control_m = control_marks_m(positions, entries, base_m, skate_m)
        end_m = route.clear_m + length_m / 2 + trains.run_share[index] * working.max_run_m
        judged, even = (leader.elements, elements), film.traces.shape[1] // 2
        marks_m = run_marks_m(control_m, judged, partings, length_m, base_m, end_m, even)
        plan = yard.plan[route.plan : after.plan]
        shape = Shape(yard.approach_permille, yard.breaks[number])
        last, descent = len(positions) - 1, last_on_descent(positions)
        retarders = positions[last].first + positions[last].retarders
        way = lay_way(plan, shape, axles, car, drag, retarders, speed_mps, marks_m)
        crest_s = leader.crest_s + crest_interval_s(leader.length_m, length_m, speed_mps)
        own = Passage(pushed_trace(way, speed_mps), elements, length_m, base_m, crest_s)

        # Brief the controller.
        forecast = lay_forecast(way, own.trace)
        find_steps(positions, entries, control_m, own.trace, way.released)
        error_npkn = trains.resistance_error[index] * working.resistance_error_npkn
        error_npkn = max(error_npkn, -car.basic_npkn)
        task = Task(
            positions,
            entries,
            times_behind(expected, own, outcome.parting, working.interval_margin_s),
            times_ahead(own, yard.bad_runner_s[weather][route.elements :], speed_mps),
            error_npkn,
            rollability_npkn(car, drag) + error_npkn >= yard.left_alone_npkn[weather],
            np.zeros(retarders),
            np.zeros(retarders),
        )

        planned = Passage(forecast.trace.copy(), elements, length_m, base_m, crest_s)
        worker = yard.worker_of_track[track]
        duty = _Duty(crews[train, max(worker, 0)], worker != NO_WORKER, track, route.control_m)
        errors = trains.exit_errors[index]
        is_planned = _work(way, own, forecast, task, working, errors, duty, planned, outcome)

        _note_end(outcome, own, entries, route.clear_m)
        if len(film.traces):
            _keep(own.trace, task.braking_m, film.traces[index], film.braking_m[index])
        if outcome.parting >= 0:
            outcome.margin_s, outcome.at_retarder = least_margin(leader, own, outcome.parting)
        if index > trains.first_cut[train]:
            park_m = positions[descent + 1].start_m
            outcome.caught_up = catches_up(leader, own, outcome.parting, park_m)
        leader, expected = own, planned if is_planned else own


@in_place
def _work(
    way: Way,
    own: Passage,
    forecast: Forecast,
    task: Task,
    working: Working,
    exit_errors: Floats,
    duty: _Duty,
    planned: Passage,
    outcome: Record,
) -> bool:
    """Roll a cut from position to position, and on to the standing cars.

    Returns whether it got far enough for `planned` to be filled.
    """
    positions, half_m = task.positions, own.wheelbase_m / 2
    last, descent, end = len(positions) - 1, last_on_descent(positions), len(forecast.trace) - 1
    node, stop_m, stop_s, skated, is_planned = way.released, inf, inf, False, False
    for k in range(last + 2):
        position = positions[min(k, last)]
        to_node = position.acts if k <= last else end
        stop_m, stop_s = roll_steps(way, own.trace, node, to_node, task.braking_m)
        if stop_m < inf or k > last:
            break
        node = to_node
        measure(forecast, own.trace, position.acts)
        if position.is_park_skate:
            look_ahead(forecast, position.acts, end, task.error_npkn, task.braking_m)
            skated = forecast.squares[end] > MAX_COUPLING_MPS**2
            seen_s = passing(own.trace, min(duty.control_m - half_m, own.trace[node].start_m))[1]
            if duty.is_staffed and not _walks(duty, own.crest_s + seen_s, working):
                outcome.skate_missed, skated = skated, False
            if not skated:
                continue
        is_guarded = guard_entries(forecast, task, working, position)
        chosen_m = choose_braking(forecast, task, working, k)
        if k < descent and working.brakes_both:
            chosen_m = brake_sooner(forecast, task, working, chosen_m)
        if chosen_m > 0.0 or is_guarded:
            carry_out(forecast, task, position, exit_errors[k] * working.exit_speed_error_mps)
        if k > descent:
            outcome.park_m += energy_taken_m(forecast, position, task.braking_m)
            outcome.park_full = k == last and chosen_m == full_power_m(position)
        elif k == descent:
            # How it should run on guides the next cut. The park position slows a long cut while
            # its tail is still among the switches.
            park, is_planned = positions[k + 1], True
            look_ahead(forecast, position.acts, end, task.error_npkn, task.braking_m)
            if forecast.trace[park.acts].start_m < task.not_after[-1].start_m:
                choose_braking(forecast, task, working, k + 1)
                look_ahead(forecast, position.acts, end, task.error_npkn, task.braking_m)
                share_out(park, 0.0, task.least_m, task.braking_m)
            time_ahead(forecast, position.acts, end)
            for step in range(end + 1):
                planned.trace[step] = forecast.trace[step]
    if skated and duty.is_staffed:
        left_s = passing(own.trace, positions[last].end_m + half_m)[1]
        duty.worker.free_s = own.crest_s + min(left_s, stop_s)
    outcome.crest_s, outcome.stop_m, outcome.stop_s = own.crest_s, stop_m, stop_s
    return is_planned


@in_place
def _walks(duty: _Duty, needed_s: float, working: Working) -> bool:
    """Send the worker to a cut's track if he can be there in time, and let him judge its speed."""
    worker, track = duty.worker, duty.track
    if worker.free_s + abs(track - worker.track) * working.walk_per_track_s > needed_s:
        return False
    worker.free_s, worker.track = needed_s + working.judging_time_s, track
    return True


@in_place
def _note_end(outcome: Record, cut: Passage, entries: Table, clear_m: float) -> None:
    end, stop_m = cut.trace[len(cut.trace) - 1], outcome.stop_m
    outcome.coupling_mps, outcome.stalled = end.speed_mps, stop_m < clear_m + cut.wheelbase_m / 2
    if stop_m < inf and not outcome.stalled:
        outcome.gap_m = end.start_m - stop_m
    for k in range(len(entries)):
        if passing(cut.trace, entries[k].start_m - cut.wheelbase_m / 2)[0] > entries[k].limit_mps:
            outcome.entered_fast = True


@in_place
def _keep(trace: Table, braking_m: Floats, kept: Table, kept_m: Floats) -> None:
    for k in range(len(kept)):
        kept[k] = trace[k * (len(trace) - 1) // (len(kept) - 1)]
    for k in range(len(braking_m)):
        kept_m[k] = braking_m[k]
