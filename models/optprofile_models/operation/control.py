"""The control rule: how hard each brake position brakes a cut.

On the descent it is Ohar's rule for the good runner, applied to every cut: brake as late and as
much as a design bad runner right behind would allow, but leave the cut enough to reach the standing
cars. A position brakes more where an entry speed, the power of the later positions or the interval
to the cut ahead demands it. The park position aims at the standing cars.
"""

from math import inf, sqrt
from typing import NamedTuple

from optprofile_models.compiled import Floats, in_place
from optprofile_models.hump.layout import retarder_share_m
from optprofile_models.operation.forecast import Forecast, look_ahead, time_ahead
from optprofile_models.operation.pairs import passing
from optprofile_models.operation.secant import narrowed, search_up_to
from optprofile_models.operation.yard import Working
from optprofile_models.rolling.resistance import GRAVITY_MPS2, acceleration_mps2, energy_height_m
from optprofile_models.rolling.tables import Record, Table

# The controller allows for errors of this many standard deviations.
_DEVIATIONS = 2.0
# What the coarse forecast may be out by at a retarder.
_FORECAST_ERROR_MPS = 0.01
# And what it may be out by at the fouling point.
_FORECAST_ERROR_S = 0.05
# To wait for its leader, a cut is slowed to no less than this many times the humping speed.
# Any slower, it would only hand the trouble on to the cut behind it.
_WAITING_PACE = 1.5
# About the braking that a unit of v², or a second, is worth. These only guide the search.
_M_PER_SQUARE, _M_PER_S = energy_height_m(1.0, GRAVITY_MPS2), 0.15


class Task(NamedTuple):
    """What the controller knows of one cut, and how it has set each retarder.

    `not_before` keeps the cut behind its leader, and `not_after` ahead of a bad runner. `least_m`
    is the braking that keeps the next retarder's entry speed. A cut that `is_left_alone` is braked
    on the descent for entry speeds only.
    """

    positions: Table
    entries: Table
    not_before: Table
    not_after: Table
    error_npkn: float
    is_left_alone: bool
    least_m: Floats
    braking_m: Floats


@in_place
def full_power_m(position: Record) -> float:
    power_m: float = position.retarders * position.each_m
    return power_m


@in_place
def last_on_descent(positions: Table) -> int:
    return 1 if positions[1].on_descent else 0


@in_place
def share_out(position: Record, total_m: float, least_m: Floats, braking_m: Floats) -> None:
    for k in range(position.retarders):
        behind_m = (position.retarders - 1 - k) * position.each_m
        share_m = retarder_share_m(total_m, behind_m, position.each_m)
        braking_m[position.first + k] = max(share_m, least_m[position.first + k])


@in_place
def guard_entries(forecast: Forecast, task: Task, working: Working, position: Record) -> bool:
    """Let each retarder take what keeps the next one of its position within its entry speed.

    Returns whether any must. A cut gains speed through an open retarder.
    """
    error_npkn = task.error_npkn - _DEVIATIONS * working.resistance_error_npkn
    is_guarded = False
    for k in range(len(task.entries)):
        entry = task.entries[k]
        guard = entry.retarder - 1
        if 0 <= guard - position.first < position.retarders - 1 and entry.step > position.acts:
            look_ahead(forecast, position.acts, entry.step, error_npkn, task.braking_m)
            open_square = forecast.squares[entry.step]
            most_square = (entry.limit_mps - _FORECAST_ERROR_MPS) ** 2
            if open_square > most_square:
                # v² falls evenly with the braking.
                task.braking_m[guard] = position.each_m
                look_ahead(forecast, position.acts, entry.step, error_npkn, task.braking_m)
                closed_square = min(forecast.squares[entry.step], most_square)
                share = (open_square - most_square) / (open_square - closed_square)
                task.braking_m[guard] = task.least_m[guard] = share * position.each_m
                is_guarded = True
    return is_guarded


@in_place
def choose_braking(forecast: Forecast, task: Task, working: Working, index: int) -> float:
    """The energy height that a position should take. Its retarders are left set to it."""
    position = task.positions[index]
    search = search_up_to(full_power_m(position))
    while True:
        share_out(position, search.trial_m, task.least_m, task.braking_m)
        if search.is_done:
            return search.trial_m
        search = narrowed(search, _lack_m(forecast, task, working, index))


@in_place
def _lack_m(forecast: Forecast, task: Task, working: Working, index: int) -> float:
    """About how much more a position should brake. It is below 0 where it brakes too much.

    Each reason to brake is such an amount. The greatest decides, and the least of conditions that
    must hold together.
    """
    positions, squares, aim_mps = task.positions, forecast.squares, working.coupling_aim_mps
    position, end = positions[index], len(squares) - 1
    look_ahead(forecast, position.acts, end, task.error_npkn, task.braking_m)
    room_m = _room_m(squares, position.acts, positions[len(positions) - 1].leaves, aim_mps)
    lack_m, is_left_alone = -inf, position.on_descent and task.is_left_alone
    if position.on_descent:
        if not is_left_alone:
            lack_m = _for_leader_m(forecast, task, working, index)
            lack_m = max(lack_m, _follower_allows_m(forecast, task, working, index))
        _look_with_later(forecast, task, index, len(positions), 1.0 - working.power_reserve_share)
    if not is_left_alone:
        lack_m = max(lack_m, _M_PER_SQUARE * (squares[end] - aim_mps**2))
    return min(room_m, max(lack_m, _for_entries_m(squares, task.entries, position, working)))


@in_place
def _for_leader_m(forecast: Forecast, task: Task, working: Working, index: int) -> float:
    """The braking that keeps the cut behind its leader, as far as it may wait."""
    positions, last = task.positions, last_on_descent(task.positions)
    # The first position answers for the cut ahead only until the second has taken over.
    until = positions[last].leaves if index < last else len(forecast.trace) - 1
    early_s = _early_s(forecast, task, working, positions[index].acts, positions[index], until)
    waiting_mps, to = _WAITING_PACE * working.humping_speed_mps, positions[last + 1].enters
    room_m = _room_m(forecast.squares, positions[index].acts, min(until, to), waiting_mps)
    return min(room_m, _M_PER_S * early_s)


@in_place
def _early_s(
    forecast: Forecast, task: Task, working: Working, now: int, position: Record, until: int
) -> float:
    """By how much the cut may come too early for its leader, if this position misses its speed."""
    time_ahead(forecast, now, until)
    trace, leaving = forecast.trace[: until + 1], forecast.trace[position.leaves]
    early_s, miss_mps = -inf, _DEVIATIONS * working.exit_speed_error_mps
    for k in range(len(task.not_before)):
        row = task.not_before[k]
        # No braking keeps a cut behind a leader that stops.
        if -inf < row.time_s < inf and trace[now].start_m < row.start_m <= trace[until].start_m:
            early_s = max(early_s, row.time_s - _arrival_s(trace, leaving, row.start_m, miss_mps))
    return early_s


@in_place
def brake_sooner(forecast: Forecast, task: Task, working: Working, chosen_m: float) -> float:
    """Raise the first position's braking, where the second alone cannot wait for the leader.

    A bad runner has little energy to give, and it loses more time if it gives that early.
    """
    first, second, end = task.positions[0], task.positions[1], len(forecast.trace) - 1
    waiting_mps, last = _WAITING_PACE * working.humping_speed_mps, task.positions[-1].leaves
    search = search_up_to(full_power_m(first) - chosen_m)
    while True:
        share_out(first, chosen_m + search.trial_m, task.least_m, task.braking_m)
        if search.is_done:
            return chosen_m + search.trial_m
        look_ahead(forecast, first.acts, end, task.error_npkn, task.braking_m)
        room_m = _room_m(forecast.squares, first.acts, last, working.coupling_aim_mps)
        room_m = min(room_m, _room_m(forecast.squares, first.acts, second.leaves, waiting_mps))
        early_s = _early_s(forecast, task, working, first.acts, second, end)
        if early_s > 0.0:
            choose_braking(forecast, task, working, 1)
            look_ahead(forecast, first.acts, end, task.error_npkn, task.braking_m)
            early_s = _early_s(forecast, task, working, first.acts, second, end)
            share_out(second, 0.0, task.least_m, task.braking_m)
        search = narrowed(search, min(room_m, _M_PER_S * (early_s - _FORECAST_ERROR_S)))


@in_place
def _follower_allows_m(forecast: Forecast, task: Task, working: Working, index: int) -> float:
    """The braking that a bad runner right behind allows, and that lets the cut surely arrive.

    The first position takes only what the second cannot. It follows `_for_leader_m`, whose times
    serve the last position again.
    """
    trace, last, end = forecast.trace, last_on_descent(task.positions), len(forecast.trace) - 1
    now, leaving = task.positions[index].acts, trace[task.positions[last].leaves]
    if index < last:
        _look_with_later(forecast, task, index, last + 1, 1.0)
        time_ahead(forecast, task.positions[last].enters, end)
    # Standard deviations of half of v², from the errors after the last descent position.
    by_exit = leaving.speed_mps * working.exit_speed_error_mps
    by_resistance = acceleration_mps2(GRAVITY_MPS2, working.resistance_error_npkn)
    by_resistance *= trace[end].start_m - leaving.start_m
    reserve = 2.0 * _DEVIATIONS * sqrt(by_exit**2 + by_resistance**2)
    spare_m: float = _M_PER_SQUARE * (forecast.squares[end] - working.coupling_aim_mps**2 - reserve)
    miss_mps = _DEVIATIONS * working.exit_speed_error_mps
    for k in range(len(task.not_after)):
        row = task.not_after[k]
        if row.start_m > trace[now].start_m and row.time_s < inf:
            spare_s = row.time_s - _arrival_s(trace, leaving, row.start_m, -miss_mps)
            spare_m = min(spare_m, _M_PER_S * (spare_s - _FORECAST_ERROR_S))
    return spare_m


@in_place
def _look_with_later(forecast: Forecast, task: Task, index: int, until: int, share: float) -> None:
    """Look ahead with this share of the power of the later positions, up to `until`.

    The last look ahead still holds as far as the first of them.
    """
    for k in range(index + 1, until):
        later = task.positions[k]
        share_out(later, share * full_power_m(later), task.least_m, task.braking_m)
    start, end = task.positions[index + 1].enters, len(forecast.trace) - 1
    look_ahead(forecast, start, end, task.error_npkn, task.braking_m)
    for retarder in range(task.positions[index + 1].first, len(task.braking_m)):
        task.braking_m[retarder] = 0.0


@in_place
def _room_m(squares: Floats, first: int, last: int, least_mps: float) -> float:
    """The braking that is left before the cut slows down to below a speed."""
    room, least_square = inf, least_mps**2
    for k in range(first, last):
        room = min(room, squares[k + 1] - min(least_square, max(squares[k], 0.0)))
    room_m: float = _M_PER_SQUARE * room
    return room_m


@in_place
def _for_entries_m(squares: Floats, entries: Table, position: Record, working: Working) -> float:
    """The braking that keeps the entry speed of every retarder of a later position."""
    over, reserve_mps = -inf, _DEVIATIONS * working.exit_speed_error_mps + _FORECAST_ERROR_MPS
    for k in range(len(entries)):
        entry = entries[k]
        if entry.retarder >= position.first + position.retarders and entry.step > position.acts:
            over = max(over, squares[entry.step] - max(entry.limit_mps - reserve_mps, 0.0) ** 2)
    over_m: float = _M_PER_SQUARE * over
    return over_m


@in_place
def _arrival_s(trace: Table, leaving: Record, at_m: float, miss_mps: float) -> float:
    """When the cut reaches a chainage if it leaves its position that much too fast."""
    time_s = passing(trace, at_m)[1]
    if leaving.time_s < time_s < inf:
        time_s -= (time_s - leaving.time_s) * miss_mps / leaving.speed_mps
    return time_s


@in_place
def carry_out(forecast: Forecast, task: Task, position: Record, miss_mps: float) -> None:
    """Turn the chosen braking into what the position really takes.

    It is told an exit speed, works on the measured speed, and misses by `miss_mps`. So an error in
    the resistance does not change the exit speed, as far as the position's power goes.
    """
    now, leaves = position.acts, position.leaves
    look_ahead(forecast, now, leaves, task.error_npkn, task.braking_m)
    exit_mps = max(sqrt(max(forecast.squares[leaves], 0.0)) + miss_mps, 0.0)
    search = search_up_to(full_power_m(position))
    while True:
        share_out(position, search.trial_m, task.least_m, task.braking_m)
        if search.is_done:
            return
        look_ahead(forecast, now, leaves, 0.0, task.braking_m)
        search = narrowed(search, _M_PER_SQUARE * (forecast.squares[leaves] - exit_mps**2))
