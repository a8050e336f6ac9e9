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
from optprofile_models.operation.forecast import Forecast, look_ahead
from optprofile_models.operation.pairs import passing
from optprofile_models.operation.yard import Working
from optprofile_models.rolling.resistance import GRAVITY_MPS2, acceleration_mps2
from optprofile_models.rolling.tables import Record, Table

_HALVINGS = 11
# The controller allows for errors of this many standard deviations.
_DEVIATIONS = 2.0
# What the coarse forecast may be out by at a retarder.
_FORECAST_ERROR_MPS = 0.01
# To wait for its leader, a cut is slowed to no less than this many times the humping speed.
# Any slower, it would only hand the trouble on to the cut behind it.
_WAITING_PACE = 1.5


class Task(NamedTuple):
    """What the controller knows of one cut, and how it has set each retarder.

    `not_before` keeps the cut behind its leader, and `not_after` ahead of a bad runner. `least_m`
    is the braking that keeps the next retarder's entry speed.
    """

    positions: Table
    entries: Table
    not_before: Table
    not_after: Table
    error_npkn: float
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
            open_mps = forecast.trace[entry.step].speed_mps
            most_mps = entry.limit_mps - _FORECAST_ERROR_MPS
            if open_mps > most_mps:
                # v² falls evenly with the braking.
                task.braking_m[guard] = position.each_m
                look_ahead(forecast, position.acts, entry.step, error_npkn, task.braking_m)
                closed_mps = min(forecast.trace[entry.step].speed_mps, most_mps)
                share = (open_mps**2 - most_mps**2) / (open_mps**2 - closed_mps**2)
                task.braking_m[guard] = task.least_m[guard] = share * position.each_m
                is_guarded = True
    return is_guarded


@in_place
def choose_braking(forecast: Forecast, task: Task, working: Working, index: int) -> float:
    """The energy height that a position should take. Its retarders are left set to it."""
    position = task.positions[index]
    enough_m, trial_m, low_m = full_power_m(position), 0.0, 0.0
    for _ in range(_HALVINGS + 1):
        share_out(position, trial_m, task.least_m, task.braking_m)
        if _wants_more(forecast, task, working, index):
            low_m = trial_m
        else:
            enough_m = trial_m
        trial_m = (low_m + enough_m) / 2
        if enough_m == 0.0:
            break
    chosen_m = enough_m if enough_m == full_power_m(position) else trial_m
    share_out(position, chosen_m, task.least_m, task.braking_m)
    return chosen_m


@in_place
def _wants_more(forecast: Forecast, task: Task, working: Working, index: int) -> bool:
    """Each reason for more braking holds up to some amount and not beyond, so halving finds it."""
    positions, trace, aim_mps = task.positions, forecast.trace, working.coupling_aim_mps
    position, end, last = positions[index], len(trace) - 1, last_on_descent(positions)
    now, miss_mps = position.acts, _DEVIATIONS * working.exit_speed_error_mps
    look_ahead(forecast, now, end, task.error_npkn, task.braking_m)
    if _too_slow(trace, now, positions[len(positions) - 1].leaves, aim_mps):
        return False
    if position.on_descent:
        leaves = positions[last].leaves
        # The first position answers for the cut ahead only until the second has taken over.
        until = leaves if index < last else end
        waiting_mps = _WAITING_PACE * working.humping_speed_mps
        may_wait = not _too_slow(trace, now, min(until, positions[last + 1].enters), waiting_mps)
        until_m = trace[until].start_m
        if may_wait and _too_early(trace, task.not_before, position, until_m, miss_mps):
            return True
        if index < last:
            _look_with_later(forecast, task, index, last + 1, 1.0)
        if _surely_arrives(trace[leaves], trace[end], working) and _in_time(
            trace, task.not_after, trace[now].start_m, trace[leaves], miss_mps
        ):
            return True
        _look_with_later(forecast, task, index, len(positions), 1.0 - working.power_reserve_share)
    return bool(trace[end].speed_mps > aim_mps) or _too_fast(
        trace, task.entries, position, miss_mps
    )


@in_place
def _look_with_later(forecast: Forecast, task: Task, index: int, until: int, share: float) -> None:
    """Look ahead with this share of the power of the later positions, up to `until`."""
    for k in range(index + 1, until):
        later = task.positions[k]
        share_out(later, share * full_power_m(later), task.least_m, task.braking_m)
    now, end = task.positions[index].acts, len(forecast.trace) - 1
    look_ahead(forecast, now, end, task.error_npkn, task.braking_m)
    for retarder in range(task.positions[index + 1].first, len(task.braking_m)):
        task.braking_m[retarder] = 0.0


@in_place
def _surely_arrives(leaving: Record, end: Record, working: Working) -> bool:
    """Whether the cut has energy to spare for the errors after the last descent position."""
    # Standard deviations of half of v².
    by_exit = leaving.speed_mps * working.exit_speed_error_mps
    by_resistance = acceleration_mps2(GRAVITY_MPS2, working.resistance_error_npkn)
    by_resistance *= end.start_m - leaving.start_m
    spare = 2.0 * _DEVIATIONS * sqrt(by_exit**2 + by_resistance**2)
    return bool(end.speed_mps**2 > working.coupling_aim_mps**2 + spare)


@in_place
def _too_slow(trace: Table, first: int, last: int, least_mps: float) -> bool:
    slowing = False
    for k in range(first, last):
        slowing |= trace[k + 1].speed_mps < min(least_mps, trace[k].speed_mps)
    return slowing


@in_place
def _too_fast(trace: Table, entries: Table, position: Record, miss_mps: float) -> bool:
    """Whether the cut enters any retarder of a later position too fast."""
    over = False
    for k in range(len(entries)):
        entry = entries[k]
        if entry.retarder >= position.first + position.retarders and entry.step > position.acts:
            over |= trace[entry.step].speed_mps > entry.limit_mps - miss_mps - _FORECAST_ERROR_MPS
    return over


@in_place
def _arrival_s(trace: Table, leaving: Record, at_m: float, miss_mps: float) -> float:
    """When the cut reaches a chainage if it leaves its position that much too fast."""
    time_s = passing(trace, at_m)[1]
    if leaving.time_s < time_s < inf:
        time_s -= (time_s - leaving.time_s) * miss_mps / leaving.speed_mps
    return time_s


@in_place
def _too_early(
    trace: Table, not_before: Table, position: Record, until_m: float, miss_mps: float
) -> bool:
    early, leaving = False, trace[position.leaves]
    for k in range(len(not_before)):
        row = not_before[k]
        # No braking keeps a cut behind a leader that stops.
        if -inf < row.time_s < inf and trace[position.acts].start_m < row.start_m <= until_m:
            early |= _arrival_s(trace, leaving, row.start_m, miss_mps) < row.time_s
    return early


@in_place
def _in_time(
    trace: Table, not_after: Table, now_m: float, leaving: Record, miss_mps: float
) -> bool:
    # The fouling point comes last, and is mostly the one that decides.
    for k in range(len(not_after) - 1, -1, -1):
        row = not_after[k]
        if row.start_m > now_m and _arrival_s(trace, leaving, row.start_m, -miss_mps) > row.time_s:
            return False
    return True


@in_place
def carry_out(forecast: Forecast, task: Task, position: Record, miss_mps: float) -> None:
    """Turn the chosen braking into what the position really takes.

    It is told an exit speed, works on the measured speed, and misses by `miss_mps`. So an error in
    the resistance does not change the exit speed, as far as the position's power goes.
    """
    leaving = forecast.trace[position.leaves]
    look_ahead(forecast, position.acts, position.leaves, task.error_npkn, task.braking_m)
    exit_mps, low_m, high_m = max(leaving.speed_mps + miss_mps, 0.0), 0.0, full_power_m(position)
    for _ in range(_HALVINGS + 2):
        trial_m = (low_m + high_m) / 2
        share_out(position, trial_m, task.least_m, task.braking_m)
        look_ahead(forecast, position.acts, position.leaves, 0.0, task.braking_m)
        if leaving.speed_mps > exit_mps:
            low_m = trial_m
        else:
            high_m = trial_m
