"""Cuts of several cars in the integrator."""

from itertools import pairwise

import numpy as np
import pytest

from baseline_cut import baseline_roll_cut, four_axle_cars
from optprofile.files.case_file import load_case
from optprofile_models.errors import InputError
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.rolling.car import axle_places_m
from optprofile_models.rolling.trajectory import roll_cut, roll_runner

CASE = load_case("large-32")
ROUTE, GOOD, BAD, ADVERSE = CASE.route(), CASE.runners.good, CASE.runners.bad, "adverse"
# Only gravity, the basic resistance and the retarders act here.
BARE = CASE.replace(coefficients={"air": 0, "switch": 0, "curve": 0}, approach_grade_permille=5)
CALM = "favourable"
SHARP = {"crest_radius_m": 1e-6, "radius_m": 1e-6}
AT_M = [30, 121, 250, 297]
BRAKING_M = [0.1, 0.3, 0, 0.2, 0.4]


@pytest.mark.parametrize(("runner", "braking_m"), [(GOOD, BRAKING_M), (BAD, [])])
def test_a_cut_tends_to_the_point_model_as_its_wheelbase_shrinks(runner, braking_m):
    point = roll_runner(CASE, ROUTE, runner, ADVERSE, AT_M, braking_m)
    errors = []
    for base_m in (1, 0.1, 0.01, 0):
        cut = roll_cut(
            CASE.replace(vertical_curves=SHARP),
            ROUTE,
            [runner.replace(wheelbase_m=base_m)],
            ADVERSE,
            AT_M,
            braking_m,
        )
        errors.append(np.abs([cut.speed_mps - point.speed_mps, cut.time_s - point.time_s]).max())
    assert all(after < before / 5 for before, after in pairwise(errors))
    assert errors[-1] < 1e-4


@pytest.mark.parametrize("cars", [[GOOD], [BAD, GOOD], [BAD, GOOD.replace(body="tank"), BAD]])
def test_agrees_with_independent_code(cars):
    """`baseline_cut` under DOP853, within the tolerances that hold for a single runner."""
    run = roll_cut(CASE, ROUTE, cars, ADVERSE, [250], BRAKING_M)
    speed_mps, time_s = baseline_roll_cut(
        CASE,
        ROUTE,
        cars,
        CASE.weather.adverse,
        run.released_at_m,
        250,
        BRAKING_M,
        method="DOP853",
        tolerance=1e-8,
    )
    assert run.speed_mps[0] == pytest.approx(speed_mps, abs=0.002)
    assert run.time_s[0] == pytest.approx(time_s, abs=0.005)


def test_energy_balances_axle_by_axle():
    """Analytic: the fall of the centre of mass, less the resistance and all that was braked."""
    cars = [GOOD, BAD, BAD, GOOD.replace(mass_t=60)]
    run = roll_cut(BARE.replace(vertical_curves=SHARP), ROUTE, cars, CALM, [330], BRAKING_M)
    mass_t, (_, axles) = sum(car.mass_t for car in cars), four_axle_cars(cars)
    levels = [-1000, *chainages_m(BARE.profile)], [5, *drops_m(BARE.profile)]

    def depth_m(middle_m):
        return sum(share * np.interp(middle_m + place_m, *levels) for place_m, share in axles)

    basic_npkn = sum(car.mass_t * car.basic_resistance_npkn for car in cars) / mass_t
    gained_m = depth_m(330) - depth_m(run.released_at_m) - sum(BRAKING_M)
    gained_m -= basic_npkn * (330 - run.released_at_m) / 1000
    gravity = 9.81 / (1 + 0.42 * 16 / mass_t)
    assert run.speed_mps[0] ** 2 == pytest.approx(1.7**2 + 2 * gravity * gained_m, abs=1e-6)


@pytest.mark.parametrize(("count", "axles_over"), [(1, 1), (3, 2), (6, 3), (8, 4)])
def test_a_cut_leaves_where_gravity_first_pulls_it_away(count, axles_over):
    """By hand: k of n axles on 50‰, the others on a 5‰ rise, beat 0.5 N/kN once k > n / 10."""
    cars = [GOOD] * count
    run = roll_cut(BARE.replace(vertical_curves=SHARP), ROUTE, cars, CALM, [-100, 100])
    assert run.released_at_m == pytest.approx(-four_axle_cars(cars)[1][axles_over - 1][0])
    assert (run.speed_mps[0], run.time_s[0]) == pytest.approx((1.7, -100 / 1.7))


def test_following_cars_have_their_own_drag():
    row = CASE.body("gondola").cx_leading
    unsheltered = CASE.replace(bodies={"gondola": {"area_m2": 8.5, "cx_leading": row}})
    speeds = {
        count: [
            roll_cut(c, ROUTE, [BAD] * count, ADVERSE, 250).speed_mps[0]
            for c in (CASE, unsheltered)
        ]
        for count in (1, 4)
    }
    assert speeds[1][0] == speeds[1][1]
    assert speeds[4][0] > speeds[4][1] + 0.5


def test_a_stop_is_a_result():
    run = roll_cut(CASE, ROUTE, [BAD] * 3, ADVERSE, [30, 300], [1.2] * 5)
    assert run.at_m.tolist() == [30]
    assert 54 < run.stopped_at_m < 180
    assert run.stopped_at_s > run.time_s[0]


def test_a_cut_that_gravity_never_takes_is_let_go_as_its_last_axle_leaves_the_crest():
    run = roll_cut(CASE, ROUTE, [BAD] * 200, ADVERSE, [2000])
    assert run.released_at_m == pytest.approx(199 * 13.92 / 2 + 5.25 + 350 * 58 / 2000)
    assert run.released_at_m < run.stopped_at_m < 2000


def test_axles_stand_in_bogies():
    assert axle_places_m(4, 10.5) == pytest.approx([5.25, 3.4, -3.4, -5.25])
    assert axle_places_m(3, 8) == pytest.approx([4, 0, -4])


@pytest.mark.parametrize(("count", "at_m"), [(0, [10]), (201, [10]), (1, []), (1, [np.nan])])
def test_refuses_what_is_no_run(count, at_m):
    with pytest.raises(InputError):
        roll_cut(CASE, ROUTE, [GOOD] * count, ADVERSE, at_m)
