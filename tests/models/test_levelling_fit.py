"""The fit of a levelling, against invented ones whose levels are summed by separate code."""

import numpy as np
import pytest

from made_levellings import made_levelling, sag_m, true_levels_m
from optprofile import InputError, load_case
from optprofile_models.rolling.grades import case_shape, shape_drops_m
from optprofile_models.survey.defects import sags, standstills
from optprofile_models.survey.elements import Elements
from optprofile_models.survey.levelling import Levelling, fit_levelling

CASE = load_case("large-32")
NO_WIND = {"temperature_c": 0, "wind_mps": 0, "wind_from_deg": 0}
CALM = CASE.replace(weather={"favourable": NO_WIND, "adverse": NO_WIND})
GRADES = [-8, 50, 27, 13, 11, 7, 1.5, 1.5, 0.6]
BREAKS_M = [0, 30, 52, 83, 119, 163, 295, 317]


def fitted(at_m, level_m, noise_m=0.003):
    noise = np.random.default_rng(1).normal(0, noise_m, len(at_m))
    return fit_levelling(CASE, Levelling("", at_m, level_m + noise))


@pytest.mark.parametrize(("seed", "step_m"), [(0, 5), (1, 5), (2, 2), (3, 1), (4, 0.02)])
def test_grades_and_blunders_of_a_seeded_levelling(seed, step_m):
    made = made_levelling(CASE, seed, step_m)
    fit = fit_levelling(CASE, Levelling("", made.at_m, made.level_m))
    assert fit.values[fit.elements.grades[1:]] == pytest.approx(made.grades, abs=0.5)
    assert set(fit.at_m[~fit.good]) == made.blunders_m
    assert fit.settlement.noise_m == pytest.approx(0.003, rel=0.25)
    assert not list(sags(fit))


def test_breaks_the_crest_and_its_radius_are_found_where_they_have_moved():
    at_m, breaks_m = np.arange(-30, 367.0), [2, 33, 49, 83, 119, 168, 295, 317]
    fit = fitted(at_m, true_levels_m(at_m, GRADES, breaks_m, (500, 250)))
    assert fit.values[fit.elements.breaks] == pytest.approx(breaks_m, abs=0.6)
    assert fit.values[fit.elements.radii] == pytest.approx([500, 250], rel=0.03)
    # The grades on both sides of the break at 295 m are equal, so nothing can place it.
    assert fit.uncertainty[fit.elements.breaks[6]] == np.inf


def test_the_slopes_are_those_of_the_levels():
    elements, at_m = Elements(CASE), np.arange(-20, 367, 3.3)
    values = elements.design + np.random.default_rng(0).uniform(0.1, 0.5, len(elements.design))
    moved = [
        elements.levels_m(values + step, at_m) - elements.levels_m(values - step, at_m)
        for step in 1e-4 * np.eye(len(values))
    ]
    assert elements.slopes(values, at_m) == pytest.approx(np.transpose(moved) / 2e-4, abs=1e-7)


def test_a_sag_is_kept_in_the_shape_and_is_no_blunder():
    at_m = np.arange(-20, 367.0, 2.5)
    true_m = true_levels_m(at_m, GRADES, BREAKS_M) - sag_m(at_m, 230, 40, 0.06)
    fit = fitted(at_m, true_m)
    (sag,) = sags(fit)
    assert fit.good.all()
    assert (sag.at_m, sag.depth_m) == (pytest.approx(230, abs=2), pytest.approx(0.06, abs=0.007))
    assert (sag.start_m, sag.end_m) == pytest.approx((210, 250), abs=4)
    rolled_m = -shape_drops_m(fit.shape, at_m)
    assert np.ptp(rolled_m - true_m) < 0.014
    # The good runner's 0.5 N/kN against the true mean grade under its four axles.
    middles_m = np.arange(200, 280, 0.1)
    under_m = sum(sag_m(middles_m + axle_m, 230, 40, 0.06) for axle_m in (-5.25, -3.4, 3.4, 5.25))
    stays_m = middles_m[1.5 + 1000 * np.gradient(under_m / 4, middles_m) < 0.5]
    good = next(s for s in standstills(CALM, CALM.route(), fit.shape) if s.runner == "good")
    assert (good.start_m, good.end_m) == pytest.approx(stays_m[[0, -1]], abs=2)
    assert good.new_m == good.end_m - good.start_m


def test_a_stopped_car_stays_where_the_grade_is_less_than_its_resistance():
    (stays,) = standstills(CALM, CALM.route(), case_shape(CALM, on_axles=True))
    # 4.5 N/kN against 7‰ and then 1.5‰: it stays once half its axles are past 163 m.
    assert (stays.runner, stays.end_m, stays.new_m) == ("bad", 367, 0)
    assert stays.start_m == pytest.approx(163 - 3.4, abs=1)
    assert stays.lacking_permille == pytest.approx(4.5 - 0.6)


def test_elements_past_the_levelling_keep_the_design():
    at_m = np.arange(0, 200.0, 4)
    fit = fitted(at_m, true_levels_m(at_m, np.add(GRADES, 1), BREAKS_M))
    grades = fit.elements.grades
    assert fit.values[grades[1:]] == pytest.approx([51, 28, 14, 12, 8, 2.5, 1.5, 0.6], abs=0.5)
    assert fit.measured[grades].tolist() == [False, *[True] * 6, False, False]


def test_too_few_points_are_refused():
    with pytest.raises(InputError, match="at least 8 points"):
        fitted(np.arange(5.0), np.zeros(5))
