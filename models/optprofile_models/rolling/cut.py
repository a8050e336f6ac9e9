"""One run of a cut of several cars."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError
from optprofile_models.hump.cars import Body, Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.traffic import MAX_CARS_PER_CUT
from optprofile_models.hump.weather import Weather
from optprofile_models.rolling.cut_cells import (
    GRADE_PERMILLE,
    lay_cut,
    push_over_crest,
    roll_on,
    set_braking,
)
from optprofile_models.rolling.drag import drag_curve
from optprofile_models.rolling.integrator import SPEED_MPS, TIME_S
from optprofile_models.rolling.resistance import air_factor, reduced_gravity_mps2
from optprofile_models.rolling.track import (
    AIR_FACTOR,
    BASIC_NPKN,
    GRAVITY,
    RETARDER,
    START_M,
    build_track,
    car_arrays,
    profile_arrays,
)
from optprofile_models.rolling.trajectory import Trajectory

# Assumed, for a case without `approach_grade_permille`.
APPROACH_GRADE_PERMILLE = 8.0
# Assumed: that of the common two-axle freight bogie of the 1520 mm gauge.
_AXLE_SPACING_M = 1.85


@dataclass(frozen=True)
class CutTrajectory(Trajectory):
    """Chainages are of the cut's middle, which would pass the crest at 0 s if it were pushed."""

    released_at_m: float


@dataclass(frozen=True)
class CutArrays:
    """A cut in a weather. Its axles stand `axles_m` ahead of its middle, the first one first."""

    axles_m: Floats
    shares: Floats
    car: Floats
    curve: Floats


def approach_grade_permille(case: Case) -> float:
    given = case.approach_grade_permille
    return APPROACH_GRADE_PERMILLE if given is None else given


def build_ground(case: Case, route: Route) -> Floats:
    """A route with its grades, and the straight upgrade that leads to the crest."""
    ends_m, grades_permille = profile_arrays(case.profile)
    track = build_track(case, route, ends_m.tolist())
    elements = np.searchsorted(track.nodes_at(ends_m[:-1]), np.arange(len(track.cells)), "right")
    approach = np.zeros(GRADE_PERMILLE + 1)
    approach[[START_M, RETARDER, GRADE_PERMILLE]] = -inf, -1, -approach_grade_permille(case)
    return np.vstack([approach, np.column_stack([track.cells, grades_permille[elements]])])


def axle_places_m(axles: int, wheelbase_m: float) -> Floats:
    """A car's axles ahead of its middle: half at each end, and an odd one in the middle."""
    spacing_m = min(_AXLE_SPACING_M, wheelbase_m / (axles - 1))
    front_m = wheelbase_m / 2 - spacing_m * np.arange(axles // 2)
    return np.concatenate([front_m, np.zeros(axles % 2), -front_m[::-1]])


def drag_area_curve(body: Body, *, leading: bool) -> Floats:
    """Cx times the area. The curves of a cut's cars add up to that of the cut."""
    cx_row = body.cx_leading if leading else body.cx_following or body.cx_leading
    return body.area_m2 * drag_curve(cx_row)


def cut_arrays(case: Case, cars: Sequence[Runner], weather: Weather) -> CutArrays:
    if not 1 <= len(cars) <= MAX_CARS_PER_CUT:
        raise InputError(f"A cut has 1 to {MAX_CARS_PER_CUT} cars, not {len(cars)}.")
    lengths_m, masses_t = np.array([(car.length_m, car.mass_t) for car in cars]).T
    middles_m = lengths_m.sum() / 2 - lengths_m.cumsum() + lengths_m / 2
    axles = np.array([car.axles for car in cars])
    axles_m = np.concatenate([axle_places_m(car.axles, car.wheelbase_m) for car in cars])
    mass_t, constants = masses_t.sum(), case.coefficients
    whole, _ = car_arrays(case, cars[0], weather)
    whole[GRAVITY] = reduced_gravity_mps2(mass_t, axles.sum(), constants.rotating_mass_t)
    whole[BASIC_NPKN] = np.average([car.basic_resistance_npkn for car in cars], weights=masses_t)
    whole[AIR_FACTOR] = air_factor(constants.air, 1.0, weather.temperature_c, mass_t)
    curves = [drag_area_curve(case.body(car.body), leading=k == 0) for k, car in enumerate(cars)]
    return CutArrays(
        axles_m + np.repeat(middles_m, axles),
        np.repeat(masses_t / axles / mass_t, axles),
        whole,
        np.sum(curves, axis=0),
    )


def roll_cut(
    case: Case,
    route: Route,
    cars: Sequence[Runner],
    weather: Weather,
    at_m: ArrayLike,
    braking_m: Sequence[float] = (),
) -> CutTrajectory:
    """Roll coupled cars, the leading one first, as far as the farthest of `at_m`.

    `braking_m` is the energy height that each retarder, from the crest down, takes from the axles
    that pass it once the cut has left the train. The retarders beyond its end stay open.
    """
    asked_m = np.atleast_1d(np.asarray(at_m, dtype=float))
    removed_m = np.array(braking_m, dtype=float)
    if not (asked_m.size and np.isfinite(asked_m).all() and np.isfinite(removed_m).all()):
        raise InputError("A cut's run needs at least one chainage, and finite numbers throughout.")
    cut = cut_arrays(case, cars, weather)
    last_axle_m = cut.axles_m[-1]
    run = lay_cut(
        build_ground(case, route), cut.axles_m, cut.shares, np.append(asked_m, -last_axle_m)
    )
    released = push_over_crest(run, cut.car, cut.curve, case.humping_speed_mps, last_axle_m)
    set_braking(run, removed_m)
    stop_m, stop_s = roll_on(run, cut.car, cut.curve, released, len(run.nodes_m) - 1)
    reached_m = asked_m[asked_m <= stop_m]
    states = run.states[np.searchsorted(run.nodes_m, reached_m)]
    return CutTrajectory(
        reached_m,
        states[:, SPEED_MPS],
        states[:, TIME_S],
        stopped_at_m=stop_m if stop_m < inf else None,
        stopped_at_s=stop_s if stop_m < inf else None,
        released_at_m=float(run.nodes_m[released]),
    )
