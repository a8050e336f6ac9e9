"""The rolling integrator.

It steps in time, where the motion is smooth even at a standstill. Each classical Runge-Kutta
step is sized to end at the next change of plan or grade, and the few millimetres by which it
misses are closed at constant acceleration. So no step straddles a jump in the forces, a stop is
exact, and the result varies smoothly with the grades, as the solvers need.
"""

from math import inf, sqrt

from optprofile_models.compiled import Floats, formula, inlined, kernel
from optprofile_models.rolling.drag import drag_coefficient
from optprofile_models.rolling.resistance import (
    SIGN_WIDTH_MPS,
    acceleration_mps2,
    air_resistance_npkn,
    brake_resistance_npkn,
    travel_time_s,
    turn_resistance_npkn,
    wind_parts_mps,
)
from optprofile_models.rolling.track import (
    AIR_FACTOR,
    BASIC_NPKN,
    GRAVITY,
    HEADING_DEG,
    LOSS_FACTOR_PER_M,
    RETARDER,
    RETARDER_LENGTH_M,
    SNOW,
    SNOW_NPKN,
    START_M,
    TURN_DEG_PER_M,
    WIND_FROM_DEG,
    WIND_MPS,
)

# Columns of the states that `roll_cells` writes, a row for each node. The last two are the
# least v² in the cell that ends at the node, and where in the cell that is.
SPEED_MPS, TIME_S, LEAST_SQUARE, LEAST_AT_M = range(4)
STATE_COLUMNS = 4

_MAX_STEP_S = 2.0
_MAX_STEP_DEG = 4.0
# Closing a step at constant acceleration is exact to rounding within this time.
_CLOSING_S = 0.004
# A car this slow has stopped. Resistance in v² alone would let it creep for ever.
_STANDSTILL_MPS = 1e-4
# The pace of the stand-in that carries a search past a stop.
CRAWL_MPS = 0.1


@inlined
def air_npkn(
    factor: float, curve: Floats, speed_mps: float, head_mps: float, cross_mps: float
) -> float:
    along_mps = speed_mps + head_mps
    cx = drag_coefficient(curve, along_mps, cross_mps)
    resistance_npkn: float = air_resistance_npkn(factor, cx, along_mps, cross_mps)
    return resistance_npkn


@inlined
def _cross_stretch(
    cell: Floats,
    car: Floats,
    curve: Floats,
    net_permille: float,
    s: float,
    end_m: float,
    v: float,
    t: float,
) -> tuple[float, float, float, float, float]:
    """Roll from `s` to `end_m` or to a stop.

    Returns chainage, speed and time there, then the least speed on the way and where it was.
    """
    turn_per_m = cell[TURN_DEG_PER_M]

    def wind_at(at_m: float) -> tuple[float, float]:
        heading_deg = cell[HEADING_DEG] + turn_per_m * (at_m - cell[START_M])
        wind: tuple[float, float] = wind_parts_mps(car[WIND_MPS], car[WIND_FROM_DEG], heading_deg)
        return wind

    def acceleration(wind: tuple[float, float], speed_mps: float) -> float:
        resistance_npkn = air_npkn(car[AIR_FACTOR], curve, speed_mps, wind[0], wind[1])
        resistance_npkn += turn_resistance_npkn(cell[LOSS_FACTOR_PER_M], speed_mps)
        a: float = acceleration_mps2(car[GRAVITY], net_permille - resistance_npkn)
        return a

    least_mps, least_at_m = inf, end_m
    wind = wind_at(s)
    while True:
        a1 = acceleration(wind, v)
        step_s = min(_time_to_end_or_stop_s(end_m - s, v, a1), _MAX_STEP_S)
        # The air's force turns quickly where the car is as fast as the wind, and in sharp curves.
        step_s = min(step_s, 0.4 * (SIGN_WIDTH_MPS + abs(v + wind[0])) / (abs(a1) + 1e-12))
        step_s = min(step_s, _MAX_STEP_DEG / (abs(turn_per_m) * v + 1e-12))
        v2 = v + 0.5 * step_s * a1
        # The wind halfway and at the step's end needs only the first acceleration, so the
        # processor can work on both while it waits for the later ones.
        halfway = wind
        if turn_per_m != 0.0:
            halfway = wind_at(s + 0.25 * step_s * (v + v2))
            wind = wind_at(s + step_s * v2)
        a2 = acceleration(halfway, v2)
        v3 = v + 0.5 * step_s * a2
        a3 = acceleration(halfway, v3)
        v4 = v + step_s * a3
        a4 = acceleration(wind, v4)
        s += step_s / 6.0 * (v + 2.0 * v2 + 2.0 * v3 + v4)
        v += step_s / 6.0 * (a1 + 2.0 * a2 + 2.0 * a3 + a4)
        t += step_s

        left_m = end_m - s
        if left_m <= _CLOSING_S * max(v, 0.0) and v * v + 2.0 * a4 * left_m > 0.0:
            end_mps = sqrt(v * v + 2.0 * a4 * left_m)
            t += travel_time_s(left_m, v, end_mps)
            if end_mps < least_mps:
                least_mps, least_at_m = end_mps, end_m
            return end_m, end_mps, t, least_mps, least_at_m
        if not v > max(-a4 * _CLOSING_S, _STANDSTILL_MPS):
            if a4 < 0.0 and v <= -a4 * _CLOSING_S:
                s, t = s - 0.5 * v * v / a4, t - v / a4
            return min(s, end_m), 0.0, t, 0.0, min(s, end_m)
        if v < least_mps:
            least_mps, least_at_m = v, s


@formula
def _time_to_end_or_stop_s(left_m: float, speed_mps: float, a_mps2: float) -> float:
    end_square = speed_mps**2 + 2.0 * a_mps2 * left_m
    if end_square <= 0.0:
        return -speed_mps / a_mps2
    time_s: float = travel_time_s(left_m, speed_mps, sqrt(end_square))
    return time_s


@kernel
def roll_cells(
    cells: Floats,
    car: Floats,
    curve: Floats,
    ends_m: Floats,
    grades_permille: Floats,
    braking_m: Floats,
    states: Floats,
    first_node: int,
    last_node: int,
    speed_mps: float,
) -> tuple[float, float]:
    """Roll from one node to another, entering at `speed_mps`, and fill `states` on the way.

    The time at the first node is read from `states`. The last grade runs on past the profile's
    end. `braking_m` holds the energy height that each retarder of the track removes.

    Returns where and when the car stops, or infinities. Past a stop the speed is 0, while the
    time grows at `CRAWL_MPS` and the least v² goes negative with the energy that is lacking.
    These stand-ins give a search a slope to climb; they are never shown.
    """
    s, v, t = cells[first_node, START_M], speed_mps, states[first_node, TIME_S]
    stop_m, stop_s, lacking_square = inf, inf, 0.0
    if v <= 0.0:
        stop_m, stop_s, lacking_square = s, t, min(states[first_node, LEAST_SQUARE], 0.0)
    element = 0
    for node in range(first_node, last_node):
        cell, cell_end_m = cells[node], cells[node + 1, START_M]
        resistance_npkn = car[BASIC_NPKN] + car[SNOW_NPKN] * cell[SNOW]
        if cell[RETARDER] >= 0:
            removed_m = braking_m[int(cell[RETARDER])]
            resistance_npkn += brake_resistance_npkn(removed_m, cell[RETARDER_LENGTH_M])
        least_square, least_at_m = inf, cell_end_m
        while s < cell_end_m:
            while element < len(ends_m) - 1 and ends_m[element] <= s + 1e-9:
                element += 1
            end_m = cell_end_m
            if element < len(ends_m) - 1 and ends_m[element] < cell_end_m - 1e-9:
                end_m = ends_m[element]
            net_permille = grades_permille[element] - resistance_npkn
            if stop_m == inf:
                s, v, t, slowest_mps, slowest_at_m = _cross_stretch(
                    cell, car, curve, net_permille, s, end_m, v, t
                )
                if slowest_mps**2 < least_square:
                    least_square, least_at_m = slowest_mps**2, slowest_at_m
                if v == 0.0:
                    stop_m, stop_s = s, t
            if stop_m < inf:
                head, cross = wind_parts_mps(car[WIND_MPS], car[WIND_FROM_DEG], cell[HEADING_DEG])
                net_permille -= air_npkn(car[AIR_FACTOR], curve, 0.0, head, cross)
                gain = 2.0 * acceleration_mps2(car[GRAVITY], net_permille) * (end_m - s)
                lacking_square += min(gain, 0.0)
                least_square, least_at_m = lacking_square, stop_m
                s, t = end_m, t + (end_m - s) / CRAWL_MPS
        states[node + 1, SPEED_MPS] = max(v, 0.0)
        states[node + 1, TIME_S] = t
        states[node + 1, LEAST_SQUARE] = least_square
        states[node + 1, LEAST_AT_M] = least_at_m
    return stop_m, stop_s


@formula
def start_at_crest(states: Floats, speed_mps: float) -> None:
    states[0, SPEED_MPS] = speed_mps
    states[0, TIME_S] = 0.0
    states[0, LEAST_SQUARE] = speed_mps**2
    states[0, LEAST_AT_M] = 0.0
