"""Humping whole trains: each cut rolls under the control rule, and is judged against its leader."""

from math import inf, nan

import numpy as np

from optprofile_models.compiled import Floats, formula, kernel
from optprofile_models.operation.control import (
    ACTS,
    ENTERS,
    LEAVES,
    Task,
    carry_out,
    choose_braking,
    expected_states,
    full_power_m,
    last_on_descent,
)
from optprofile_models.operation.forecast import (
    Forecast,
    energy_taken_m,
    lay_forecast,
    look_ahead,
    measure,
)
from optprofile_models.operation.making_up import Cut, make_up
from optprofile_models.operation.pairs import (
    Passage,
    catches_up,
    least_margin,
    times_ahead,
    times_behind,
)
from optprofile_models.operation.throughput import KMH_PER_MPS
from optprofile_models.operation.trains import EXIT_ERRORS, RESISTANCE_ERROR, Trains
from optprofile_models.operation.yard import (
    DESCENT,
    FIRST_RETARDER,
    FROM_M,
    KIND,
    MAX_ENTRY_MPS,
    RETARDERS,
    SKATES,
    Working,
    Yard,
)
from optprofile_models.rolling.cut_cells import passing, roll_on, set_braking
from optprofile_models.rolling.integrator import SPEED_MPS, TIME_S
from optprofile_models.rolling.track import BASIC_NPKN

MAX_COUPLING_MPS = 5 / KMH_PER_MPS
# Columns of a cut's record. The first four concern the pair that it forms with its leader:
# the parting switch (-1 without one), and the least interval less what is needed there.
PARTING, MARGIN_S, AT_RETARDER, CAUGHT_UP = range(4)
STALLED, GAP_M, COUPLING_MPS, PARK_M, PARK_FULL, ENTERED_FAST, SKATE_MISSED = range(4, 11)
_RECORD_COLUMNS = 11
# Entries of a skate worker: when he is free, and the track on which he then stands.
_FREE_S, _TRACK = range(2)


@kernel
def hump_trains(yard: Yard, working: Working, trains: Trains) -> Floats:
    """A record for each cut."""
    records = np.zeros((len(trains.track), _RECORD_COLUMNS))
    nobody = Passage(np.empty(0), np.empty((0, 2)), yard.elements[:0], 0.0, 0.0, 0.0)
    for train in range(len(trains.weather)):
        crew = np.full((len(yard.worker_of_track), 2), -inf)
        leader, expected, weather = nobody, nobody, trains.weather[train]
        for index in range(trains.first_cut[train], trains.first_cut[train + 1]):
            cut, record = make_up(yard, working, trains, index, weather), records[index]
            follows, route = index > trains.first_cut[train], yard.route_of_track[cut.track]
            parting = yard.parting_switch[trains.track[index - 1], cut.track] if follows else -1
            rows = slice(yard.starts[route, 1], yard.starts[route + 1, 1])
            own = _passage(cut, yard.elements[rows], leader, working)
            not_before = times_behind(expected, own, parting, working)
            not_after = times_ahead(own, yard.bad_runner_s[weather][rows], working)
            forecast, task = _brief_controller(cut, not_before, not_after, working)
            worker = crew[yard.worker_of_track[cut.track]]
            states = _roll(cut, forecast, task, working, worker, own.crest_s, record)
            record[PARTING], record[MARGIN_S] = parting, nan
            if parting >= 0:
                record[MARGIN_S], record[AT_RETARDER] = least_margin(leader, own, parting)
            if follows:
                record[CAUGHT_UP] = catches_up(leader, own, parting, _park_m(cut))
            leader, expected = own, Passage(forecast.nodes_m, states, *own[2:])
    return records


@formula
def _park_m(cut: Cut) -> float:
    start_m: float = cut.positions[last_on_descent(cut.positions) + 1, FROM_M]
    return start_m


@formula
def _passage(cut: Cut, elements: Floats, leader: Passage, working: Working) -> Passage:
    behind_s = (leader.half_length_m + cut.half_length_m) / working.humping_speed_mps
    run, crest_s = cut.run, leader.crest_s + behind_s
    return Passage(run.nodes_m, run.states, elements, cut.half_length_m, cut.half_base_m, crest_s)


@formula
def _brief_controller(
    cut: Cut, not_before: Floats, not_after: Floats, working: Working
) -> tuple[Forecast, Task]:
    park_m, kept = _park_m(cut) - cut.half_base_m, cut.nodes.ravel()
    retarders = _retarder_count(cut.positions)
    forecast = lay_forecast(cut.run, cut.car, cut.curve, kept, retarders, park_m)
    nodes = np.empty_like(cut.nodes)
    for k in range(nodes.size):
        nodes[k // 3, k % 3] = np.searchsorted(forecast.run_nodes, kept[k])
    believed_npkn = cut.car[BASIC_NPKN] + cut.luck[RESISTANCE_ERROR] * working.resistance_error_npkn
    return forecast, Task(cut.positions, nodes, not_before, not_after, max(believed_npkn, 0.0))


@formula
def _retarder_count(positions: Floats) -> int:
    return int(positions[-1, FIRST_RETARDER] + positions[-1, RETARDERS])


@formula
def _roll(
    cut: Cut,
    forecast: Forecast,
    task: Task,
    working: Working,
    worker: Floats,
    crest_s: float,
    record: Floats,
) -> Floats:
    """Roll a cut from position to position, and on to the standing cars.

    Returns the forecast's states as the cut left the descent, which guide the cut behind it.
    """
    run, positions = cut.run, cut.positions
    braking_m, expected = np.zeros(_retarder_count(positions)), np.zeros_like(forecast.states)
    node, stop_m, stop_s, skated = cut.released, inf, inf, False
    for k in range(len(positions) + 1):
        next_node = max(cut.nodes[k, ACTS], node) if k < len(positions) else len(run.nodes_m) - 1
        stop_m, stop_s = roll_on(run, cut.car, cut.curve, node, next_node)
        if stop_m < inf or k == len(positions):
            break
        node = next_node
        measure(forecast, run, node)
        if positions[k, KIND] == SKATES:
            in_time = _walk_over(worker, cut, crest_s, working)
            needed = _needs_skate(forecast, task, braking_m)
            skated, record[SKATE_MISSED] = needed and in_time, needed and not in_time
        if skated or positions[k, KIND] != SKATES:
            _brake(cut, forecast, task, working, k, braking_m, record)
        if k == last_on_descent(positions):
            expected = expected_states(forecast, task, working, k, braking_m)
    if skated:
        worker[_FREE_S] = crest_s + min(run.states[cut.nodes[-1, LEAVES], TIME_S], stop_s)
    _record_end(cut, stop_m, record)
    return expected


@formula
def _walk_over(worker: Floats, cut: Cut, crest_s: float, working: Working) -> bool:
    """Send the worker to a cut's track if he can be there in time, and let him judge its speed."""
    run = cut.run
    control_m = min(cut.control_m, run.nodes_m[cut.nodes[-1, ACTS]])
    control_s = crest_s + passing(run.nodes_m, run.states, control_m)[1]
    if worker[_FREE_S] > -inf:
        walk_s = abs(cut.track - worker[_TRACK]) * working.walk_per_track_s
        if worker[_FREE_S] + walk_s > control_s:
            return False
    worker[_FREE_S], worker[_TRACK] = control_s + working.judging_time_s, cut.track
    return True


@formula
def _needs_skate(forecast: Forecast, task: Task, braking_m: Floats) -> bool:
    end = len(forecast.states) - 1
    look_ahead(forecast, task.nodes[-1, ACTS], end, task.resistance_npkn, braking_m)
    return bool(forecast.states[end, SPEED_MPS] > MAX_COUPLING_MPS)


@formula
def _brake(
    cut: Cut,
    forecast: Forecast,
    task: Task,
    working: Working,
    position: int,
    braking_m: Floats,
    record: Floats,
) -> None:
    positions = cut.positions
    chosen_m = choose_braking(forecast, task, working, position, braking_m)
    if chosen_m == 0.0:
        return
    miss_mps = cut.luck[EXIT_ERRORS + position] * working.exit_speed_error_mps
    carry_out(forecast, task, position, cut.car[BASIC_NPKN], miss_mps, braking_m)
    set_braking(cut.run, braking_m)
    if position == len(positions) - 1:
        record[PARK_FULL] = chosen_m == full_power_m(positions, position)
    if positions[position, KIND] != DESCENT:
        first, now = int(positions[position, FIRST_RETARDER]), task.nodes[position, ACTS]
        for retarder in range(first, first + int(positions[position, RETARDERS])):
            record[PARK_M] += energy_taken_m(forecast, now, retarder, braking_m[retarder])


@formula
def _record_end(cut: Cut, stop_m: float, record: Floats) -> None:
    states = cut.run.states
    record[COUPLING_MPS] = states[-1, SPEED_MPS]
    record[STALLED] = stop_m < cut.clear_m
    if cut.clear_m <= stop_m < inf:
        record[GAP_M] = cut.run.nodes_m[-1] - stop_m
    for k in range(len(cut.positions)):
        if states[cut.nodes[k, ENTERS], SPEED_MPS] > cut.positions[k, MAX_ENTRY_MPS]:
            record[ENTERED_FAST] = 1.0
