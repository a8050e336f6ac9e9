"""The control rule: how hard each brake position brakes a cut.

On the descent it is Ohar's rule for the good runner, applied to every cut: brake as late and as
much as a design bad runner right behind would allow, but leave the cut enough to reach the standing
cars. A position brakes more where an entry speed, the power of the later positions or the interval
to the cut ahead demands it. The park position aims at the standing cars.
"""

from math import inf, sqrt
from typing import NamedTuple

from optprofile_models.compiled import Floats, Ints, formula
from optprofile_models.operation.forecast import Forecast, look_ahead
from optprofile_models.operation.yard import (
    DESCENT,
    FIRST_RETARDER,
    KIND,
    MAX_ENTRY_MPS,
    POWER_M,
    RETARDERS,
    Working,
)
from optprofile_models.rolling.cut_cells import passing
from optprofile_models.rolling.integrator import SPEED_MPS, TIME_S
from optprofile_models.rolling.resistance import GRAVITY_MPS2, acceleration_mps2

# Columns of `Task.nodes`: the first axle enters a position, it may act, the last axle leaves it.
ENTERS, ACTS, LEAVES = range(3)
_HALVINGS = 11
# The controller allows for errors of this many standard deviations.
_DEVIATIONS = 2.0
# To wait for its leader, a cut is slowed to no less than this many times the humping speed.
# Any slower, it would only hand the trouble on to the cut behind it.
_WAITING_PACE = 1.5


class Task(NamedTuple):
    """What the controller knows of one cut. `nodes` are the forecast's, a row for each position.

    `not_before` and `not_after` hold a chainage and a time in each row: the first keep the cut
    behind its leader, the second ahead of a bad runner.
    """

    positions: Floats
    nodes: Ints
    not_before: Floats
    not_after: Floats
    resistance_npkn: float


@formula
def full_power_m(positions: Floats, position: int) -> float:
    power_m: float = positions[position, RETARDERS] * positions[position, POWER_M]
    return power_m


@formula
def last_on_descent(positions: Floats) -> int:
    return 1 if positions[1, KIND] == DESCENT else 0


@formula
def share_out(positions: Floats, position: int, total_m: float, braking_m: Floats) -> None:
    """Set a position's retarders, using the last one first."""
    first = int(positions[position, FIRST_RETARDER])
    for retarder in range(first + int(positions[position, RETARDERS]) - 1, first - 1, -1):
        braking_m[retarder] = min(total_m, positions[position, POWER_M])
        total_m -= braking_m[retarder]


@formula
def choose_braking(
    forecast: Forecast, task: Task, working: Working, position: int, braking_m: Floats
) -> float:
    """The energy height that a position should take. `braking_m` is left set to it."""
    enough_m, trial_m, low_m = full_power_m(task.positions, position), 0.0, 0.0
    for _ in range(_HALVINGS + 1):
        share_out(task.positions, position, trial_m, braking_m)
        if _wants_more(forecast, task, working, position, braking_m):
            low_m = trial_m
        else:
            enough_m = trial_m
        trial_m = (low_m + enough_m) / 2
        if enough_m == 0.0:
            break
    chosen_m = enough_m if enough_m == full_power_m(task.positions, position) else trial_m
    share_out(task.positions, position, chosen_m, braking_m)
    return chosen_m


@formula
def _wants_more(
    forecast: Forecast, task: Task, working: Working, position: int, braking_m: Floats
) -> bool:
    """Each reason for more braking holds up to some amount and not beyond, so halving finds it."""
    positions, nodes, states = task.positions, task.nodes, forecast.states
    now, end, aim_mps = nodes[position, ACTS], len(states) - 1, working.coupling_aim_mps
    look_ahead(forecast, now, end, task.resistance_npkn, braking_m)
    if _too_slow(states, now, nodes[-1, LEAVES], aim_mps):
        return False
    if positions[position, KIND] != DESCENT:
        return bool(states[end, SPEED_MPS] > aim_mps) or _too_fast(states, task, working, position)
    last, miss_mps = last_on_descent(positions), _DEVIATIONS * working.exit_speed_error_mps
    leaves = nodes[last, LEAVES]
    # The first position answers for the cut ahead only until the second has taken over.
    until = leaves if position < last else end
    may_wait = not _too_slow(
        states, now, min(until, nodes[last + 1, ENTERS]), _WAITING_PACE * working.humping_speed_mps
    )
    if may_wait and _too_early(
        forecast, task.not_before, now, nodes[position, LEAVES], until, miss_mps
    ):
        return True
    if position < last:
        _look_with_later(forecast, task, position, last + 1, 1.0, braking_m)
    if _surely_arrives(forecast, working, leaves) and _in_time(
        forecast, task.not_after, now, leaves, miss_mps
    ):
        return True
    counted_share = 1.0 - working.power_reserve_share
    _look_with_later(forecast, task, position, len(positions), counted_share, braking_m)
    return bool(states[end, SPEED_MPS] > aim_mps) or _too_fast(states, task, working, position)


@formula
def _look_with_later(
    forecast: Forecast, task: Task, position: int, until: int, share: float, braking_m: Floats
) -> None:
    """Look ahead with this share of the power of the later positions, up to `until`."""
    for later in range(position + 1, until):
        share_out(task.positions, later, share * full_power_m(task.positions, later), braking_m)
    now, end = task.nodes[position, ACTS], len(forecast.states) - 1
    look_ahead(forecast, now, end, task.resistance_npkn, braking_m)
    for later in range(position + 1, until):
        share_out(task.positions, later, 0.0, braking_m)


@formula
def _surely_arrives(forecast: Forecast, working: Working, leaves: int) -> bool:
    """Whether the cut has energy to spare for the errors after the last descent position."""
    states = forecast.states
    run_m = forecast.nodes_m[-1] - forecast.nodes_m[leaves]
    # Standard deviations of half of v².
    by_exit = states[leaves, SPEED_MPS] * working.exit_speed_error_mps
    by_resistance = acceleration_mps2(GRAVITY_MPS2, working.resistance_error_npkn) * run_m
    spare = 2.0 * _DEVIATIONS * sqrt(by_exit**2 + by_resistance**2)
    return bool(states[-1, SPEED_MPS] ** 2 > working.coupling_aim_mps**2 + spare)


@formula
def _too_slow(states: Floats, first: int, last: int, least_mps: float) -> bool:
    slowing = False
    for node in range(first, last):
        slowing |= states[node + 1, SPEED_MPS] < min(least_mps, states[node, SPEED_MPS])
    return slowing


@formula
def _too_fast(states: Floats, task: Task, working: Working, position: int) -> bool:
    margin_mps, over = _DEVIATIONS * working.exit_speed_error_mps, False
    for later in range(position + 1, len(task.positions)):
        node = task.nodes[later, ENTERS]
        if node > task.nodes[position, ACTS]:
            over |= states[node, SPEED_MPS] > task.positions[later, MAX_ENTRY_MPS] - margin_mps
    return over


@formula
def _arrival_s(forecast: Forecast, leaves: int, at_m: float, miss_mps: float) -> float:
    """When the cut reaches a chainage if it leaves its position that much too fast."""
    states = forecast.states
    time_s = passing(forecast.nodes_m, states, at_m)[1]
    if states[leaves, TIME_S] < time_s < inf:
        time_s -= (time_s - states[leaves, TIME_S]) * miss_mps / states[leaves, SPEED_MPS]
    return time_s


@formula
def _too_early(
    forecast: Forecast, not_before: Floats, first: int, leaves: int, last: int, miss_mps: float
) -> bool:
    nodes_m, early = forecast.nodes_m, False
    for row in range(len(not_before)):
        if nodes_m[first] < not_before[row, 0] <= nodes_m[last]:
            early |= _arrival_s(forecast, leaves, not_before[row, 0], miss_mps) < not_before[row, 1]
    return early


@formula
def _in_time(
    forecast: Forecast, not_after: Floats, first: int, leaves: int, miss_mps: float
) -> bool:
    late = False
    # The fouling point comes last, and is mostly the one that decides.
    for row in range(len(not_after) - 1, -1, -1):
        if not late and not_after[row, 0] > forecast.nodes_m[first]:
            late = _arrival_s(forecast, leaves, not_after[row, 0], -miss_mps) > not_after[row, 1]
    return not late


@formula
def carry_out(
    forecast: Forecast,
    task: Task,
    position: int,
    true_npkn: float,
    miss_mps: float,
    braking_m: Floats,
) -> None:
    """Turn the chosen braking into what the position really takes.

    It is told an exit speed, works on the measured speed, and misses by `miss_mps`. So an error in
    the resistance does not change the exit speed, as far as the position's power goes.
    """
    now, leaves = task.nodes[position, ACTS], task.nodes[position, LEAVES]
    look_ahead(forecast, now, leaves, task.resistance_npkn, braking_m)
    exit_mps = max(forecast.states[leaves, SPEED_MPS] + miss_mps, 0.0)
    low_m, high_m = 0.0, full_power_m(task.positions, position)
    for _ in range(_HALVINGS + 2):
        trial_m = (low_m + high_m) / 2
        share_out(task.positions, position, trial_m, braking_m)
        look_ahead(forecast, now, leaves, true_npkn, braking_m)
        if forecast.states[leaves, SPEED_MPS] > exit_mps:
            low_m = trial_m
        else:
            high_m = trial_m


@formula
def expected_states(
    forecast: Forecast, task: Task, working: Working, position: int, braking_m: Floats
) -> Floats:
    """How a cut should run on once the last descent position has done its work."""
    now, end = task.nodes[position, ACTS], len(forecast.states) - 1
    look_ahead(forecast, now, end, task.resistance_npkn, braking_m)
    # The park position slows a long cut while its tail is still among the switches.
    park_m = forecast.nodes_m[task.nodes[position + 1, ACTS]]
    if park_m < task.not_after[-1, 0]:
        planned_m = braking_m.copy()
        choose_braking(forecast, task, working, position + 1, planned_m)
        look_ahead(forecast, now, end, task.resistance_npkn, planned_m)
    return forecast.states.copy()
