"""One cut of a simulated train, made ready to roll."""

from math import inf
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints, formula
from optprofile_models.operation.control import ACTS, ENTERS, LEAVES
from optprofile_models.operation.trains import RUN_SHARE, Trains
from optprofile_models.operation.yard import FROM_M, KIND, SKATES, TO_M, Working, Yard
from optprofile_models.rolling.cut_cells import CutRun, lay_cut, node_before, push_over_crest
from optprofile_models.rolling.resistance import reduced_gravity_mps2
from optprofile_models.rolling.track import AIR_FACTOR, BASIC_NPKN, GRAVITY


class Cut(NamedTuple):
    """Its run ends at the standing cars. `nodes` are the run's, a row for each brake position.

    Its last axle is clear with the cut's middle at `clear_m`; a skate worker is needed from
    `control_m`.
    """

    run: CutRun
    car: Floats
    curve: Floats
    positions: Floats
    nodes: Ints
    luck: Floats
    track: int
    released: int
    half_length_m: float
    half_base_m: float
    clear_m: float
    control_m: float


@formula
def make_up(yard: Yard, working: Working, trains: Trains, index: int, weather: int) -> Cut:
    """Couple a cut's cars, lay out its way to the standing cars, and push it until it leaves."""
    first, after = trains.first_car[index], trains.first_car[index + 1]
    mass_t, resistance_npkn = trains.mass_t[first:after], trains.resistance_npkn[first:after]
    axles_m, shares, car, curve = _couple(yard, working, mass_t, resistance_npkn, weather)
    half_length_m, half_base_m = len(mass_t) * working.car_length_m / 2, axles_m[0]
    route = yard.route_of_track[trains.track[index]]
    positions = yard.positions[yard.starts[route, 2] : yard.starts[route + 1, 2]]

    marks_m = np.empty(3 * len(positions) + 3)
    for k in range(len(positions)):
        acts_m = yard.skate_from_m[route, len(mass_t)] if positions[k, KIND] == SKATES else -inf
        marks_m[3 * k + ENTERS] = positions[k, FROM_M] - half_base_m
        marks_m[3 * k + ACTS] = max(positions[k, FROM_M], acts_m) - half_base_m
        marks_m[3 * k + LEAVES] = positions[k, TO_M] + half_base_m
    # Intervals are exact at nodes, and axles already put those at every switch and retarder.
    marks_m[-3] = yard.fouling_m[route] - half_length_m
    marks_m[-2] = yard.fouling_m[route] + half_length_m
    run_m = trains.luck[index, RUN_SHARE] * working.max_run_m
    marks_m[-1] = yard.clear_m[route] + half_length_m + run_m
    ground = yard.grounds[yard.starts[route, 0] : yard.starts[route + 1, 0]]
    run = lay_cut(ground, axles_m, shares, marks_m)
    released = push_over_crest(run, car, curve, working.humping_speed_mps, axles_m[-1])
    nodes = np.empty((len(positions), 3), np.int64)
    for mark in range(nodes.size):
        nodes[mark // 3, mark % 3] = max(node_before(run.nodes_m, marks_m[mark]), released)
    return Cut(
        run,
        car,
        curve,
        positions,
        nodes,
        trains.luck[index],
        trains.track[index],
        released,
        half_length_m,
        half_base_m,
        yard.clear_m[route] + half_base_m,
        yard.control_m[route] - half_base_m,
    )


@formula
def _couple(
    yard: Yard, working: Working, masses_t: Floats, resistances_npkn: Floats, weather: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """What `rolling.cut.cut_arrays` gives, for cars of one build."""
    cars, per_car = len(masses_t), len(yard.car_axles_m)
    mass_t = weighted_npkn = 0.0
    for k in range(cars):
        mass_t += masses_t[k]
        weighted_npkn += masses_t[k] * resistances_npkn[k]
    axles_m, shares = np.empty(cars * per_car), np.empty(cars * per_car)
    for axle in range(cars * per_car):
        middle_m = ((cars - 1) / 2 - axle // per_car) * working.car_length_m
        axles_m[axle] = middle_m + yard.car_axles_m[axle % per_car]
        shares[axle] = masses_t[axle // per_car] / (per_car * mass_t)
    car, curve = yard.weathers[weather].copy(), yard.leading_drag.copy()
    car[GRAVITY] = reduced_gravity_mps2(mass_t, len(axles_m), working.rotating_mass_t)
    car[BASIC_NPKN], car[AIR_FACTOR] = weighted_npkn / mass_t, car[AIR_FACTOR] / mass_t
    for piece in range(curve.shape[0]):
        for order in range(curve.shape[1]):
            curve[piece, order] += (cars - 1) * yard.following_drag[piece, order]
    return axles_m, shares, car, curve
