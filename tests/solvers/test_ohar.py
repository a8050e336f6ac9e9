"""What is particular to Ohar's procedure. Expected grades are worked out by hand from the rules."""

import numpy as np
import pytest

from optprofile import OptprofileWarning, check, load_case, optimize
from optprofile_models.problem.problem import Problem
from optprofile_solvers.ohar.grades import FLAT, STEEP, Grades

SECOND, ZONE, HEAD = 4, 5, range(4)


def grades_of(case, height_m=None):
    problem = Problem(case)
    return Grades(problem, problem.given, height_m or case.required_height_m)


def favourable(result):
    return next(plan for plan in result.plans if plan.weather == "favourable").retarders


@pytest.fixture(scope="module")
def large():
    return optimize(load_case("large-32"), "ohar")


@pytest.mark.parametrize(
    ("side", "expected"),
    [
        # The head must drop 3462 - 63 - 44 * 11.8 = 2879.8 mm over 30, 22, 31 and 36 m.
        (FLAT, [33.3, (2879.8 - 30 * 33.3 - 67 * 25) / 22, 25, 25]),
        # A step of 25‰ ties the third grade to the second.
        (STEEP, [50, (2879.8 - 1500 + 31 * 25) / 53, (2879.8 - 1500 + 31 * 25) / 53 - 25, 0]),
    ],
)
def test_a_head_is_as_flat_or_steep_as_height_and_rules_allow(side, expected):
    grades = grades_of(load_case("large-32")).pushing([ZONE], FLAT).pushing([SECOND], STEEP)
    assert grades.pushing(HEAD, side).values[:6] == pytest.approx([*expected, 11.8, 0], abs=1e-4)


def test_a_height_out_of_reach_gives_the_nearest_profile():
    grades = grades_of(load_case("large-32"), 12.0).pushing(range(6), FLAT)
    assert grades.values[:6] == pytest.approx([50, 50, 25, 25, 11.8, 2.5], abs=1e-4)


def test_too_fast_for_the_second_position_gives_it_its_greatest_grade(large):
    # Unbraked, the good runner comes at 7.3 m/s to a limit of 7.
    assert large.profile[SECOND].grade_permille == pytest.approx(11.8)


def test_otherwise_the_switch_zone_takes_its_least_grade():
    case = load_case("large-32")
    fast = case.retarders["main"].replace(max_entry_mps=9.0)
    result = optimize(case.replace(retarders=case.retarders | {"main": fast}), "ohar")
    assert result.profile[ZONE].grade_permille == 0


def test_each_position_uses_its_last_retarder_first(large):
    for plan in large.plans:
        for ahead, behind in zip(plan.retarders, plan.retarders[1:], strict=False):
            if ahead.position == behind.position and ahead.braking_m > 0:
                assert behind.braking_m == behind.power_m


def test_the_first_brakes_to_the_entry_limit_and_the_second_to_the_interval(large):
    second = [use for use in favourable(large) if use.position == "second"]
    assert max(use.entry_mps for use in second) == pytest.approx(7.0, abs=1e-3)
    binding = {(c.name, c.weather) for c in large.constraints if c.binding}
    assert ("interval.fouling_point.good_then_bad", "favourable") in binding


def test_the_first_position_stays_open_though_it_could_save_power():
    case = load_case("osnova-north")
    his = optimize(case, "ohar").baseline
    assert [use.braking_m for use in favourable(his)[:2]] == [0, 0]
    assert his.park_power_m > check(case, "coordinate-descent").park_power_m + 0.01


def test_its_answer_is_feasible_and_does_not_pass_for_the_optimum(large):
    assert large.feasible
    # The optimum of a separate implementation.
    assert large.park_power_m > 0.8298
    assert "need not be the optimum" in large.solver


@pytest.mark.parametrize(
    ("name", "changes", "options", "said"),
    [
        ("medium-24", {}, {}, "the height stays as given"),
        ("small-12", {}, {}, "a lone descent position"),
        ("osnova-north", {"robust": {"brake_bad_runner": True}}, {}, "bad runner is not braked"),
        ("osnova-north", {}, {"free_lengths": True}, "the lengths stay as given"),
    ],
)
def test_it_says_what_the_procedure_does_not_cover(name, changes, options, said):
    with pytest.warns(OptprofileWarning, match=said):
        result = optimize(load_case(name).replace(**changes), "ohar", **options)
    assert result.feasible
    assert result.height_m == pytest.approx(result.baseline.height_m, abs=1e-5)
    assert np.array_equal(*([e.length_m for e in d.profile] for d in (result, result.baseline)))
