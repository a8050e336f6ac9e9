"""What a derived problem shares never changes an answer. The truth is a problem made anew."""

import os
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from axle_checks import DESCENT, on_axles, with_grades
from bundled_humps import lopsided
from optprofile import check, load_case, optimize
from optprofile_models.problem.problem import Problem
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import solve
from tree_cases import eight_branches, tree_case

BASE = on_axles("small-12", approach_grade_permille=8)
ROUTE, FIRST, *LATER = BASE.route(), *BASE.profile
DRAG = {"area_m2": 10, "cx_leading": [1.5] * 7}
ADVERSE = BASE.weather.adverse.replace(snow_npkn=0.6)
LEVEL = {"levels": [{"at_m": 20, "drop_m": 0.8}]}
LIMITS = {
    "park_exit_speed_mps": 1.0,
    "interval_reserve_s": 1.3,
    "min_speed_mps": 0.9,
    "max_grade_step_permille": 18,
    "concave": True,
    "max_crest_break_permille": 45,
    "height_tolerance_m": 0.05,
    "max_level_difference_m": 0.1,
    "max_shift_m": 2,
    "min_element_length_m": 20,
    "descent_power": 1.2,
    "curve_clearance": True,
}
CHANGES = [
    {"name": "Another"},
    {"humping_speed_mps": 1.0},
    {"height_m": 1.7},
    {"height_m": "free"},
    {"approach_grade_permille": 14},
    {"approach_grade_permille": None},
    {"rolling": "point"},
    {"rules": "customary-1520"},
    {"rules": {"name": "own", "interval_reserve_s": 1.4, "speed_max_permille": 20}},
    {"resistance_law": "us"},
    {"crest_level_m": 100},
    {"tracks": 10},
    {"profile": [FIRST.replace(grade_permille=FIRST.grade_permille + 2), *LATER]},
    {"profile": [FIRST.replace(length_m=FIRST.length_m + 1), *LATER]},
    {"profile": [FIRST.replace(max_grade_permille=38), *LATER]},
    {"profile": [FIRST, LATER[0].replace(kind="intermediate"), *LATER[1:]]},
    {"profile": [FIRST, *LATER[:-1], LATER[-1].replace(grade_permille=0.2)]},
    LEVEL,
    {"fixed_stretches": [{"start_m": 10, "end_m": 20}]},
    {"weather": {"favourable": BASE.weather.favourable, "adverse": ADVERSE}},
    {"runners": {"good": {"wheelbase_m": 9}}},
    {"runners": {"bad": {"mass_t": 30}}},
    {"retarders": {k: v.replace(max_entry_mps=5.2) for k, v in BASE.retarders.items()}},
    {"routes": [ROUTE.replace(fouling_point_m=ROUTE.fouling_point_m - 5)]},
    {"robust": {"exit_speed_error_mps": 0.1}},
    {"skates": {"exit_speed_mps": 0.8}},
    {"vertical_curves": {"crest_radius_m": 500}},
    {"coefficients": {"air": 20}},
    {"bodies": {"gondola": DRAG}},
    *({"limits": {key: value}} for key, value in LIMITS.items()),
]


def figures(result):
    labels = [c.label for c in result.constraints]
    return result.feasible, labels, [result.park_power_m, *(c.value for c in result.constraints)]


def derived_and_anew(case, solver, first=BASE):
    """After a solve of `first`, which lays out all that can be shared."""
    problem = Problem(first)
    solve(problem, choose_solver(solver))
    both = problem.derive(case=case), Problem(case)
    return [solve(each, choose_solver(solver)).replay for each in both]


def assert_same(found, expected):
    found, expected = figures(found), figures(expected)
    assert found[:2] == expected[:2]
    assert found[2] == pytest.approx(expected[2], abs=1e-6)


@pytest.mark.parametrize("change", CHANGES, ids=lambda change: next(iter(change)))
def test_a_changed_key_is_never_answered_from_the_first_problem(change):
    assert_same(*derived_and_anew(BASE.replace(**change), DESCENT))


@pytest.mark.parametrize(
    "change",
    [
        {"height_m": 1.8},
        {"humping_speed_mps": 1.0},
        LEVEL,
        {"profile": [FIRST.replace(max_grade_permille=38), *LATER]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_nor_is_it_from_a_kept_pyomo_model(change):
    """These leave the runs as they are, so only the model's own traits can tell them apart."""
    assert_same(*derived_and_anew(BASE.replace(**change), "ipopt"))


def test_nor_is_a_table_that_was_changed_in_place():
    """Two retarders of 0.1 m cannot hold the 0.44 m that this hump needs."""
    case = on_axles("small-12")
    assert check(case, DESCENT).status == "pass"
    case.retarders["park"] = case.retarders["park"].replace(power_m=0.1)
    assert check(case, DESCENT).status == "fail"


def test_nor_is_a_changed_plan():
    branches = eight_branches()
    first = tree_case(branches)
    branches[-1]["pieces"][1]["radius_m"] = 250
    assert_same(*derived_and_anew(tree_case(branches), DESCENT, first))


def test_a_shared_model_forgets_the_grades_that_it_last_solved():
    """At one height, two profiles as given share one Pyomo model."""
    first, second = (with_grades(BASE, *head, height_m=1.75) for head in ((46, 22), (34, 30)))
    assert_same(*derived_and_anew(second, "ipopt", first))


def test_a_problem_with_other_grades_shares_its_runs():
    problem = Problem(BASE)
    assert problem.derive(case=with_grades(BASE, 40)).rolling is problem.rolling
    assert problem.derive(case=BASE.replace(rolling="point")).rolling is not problem.rolling


def test_calls_give_the_same_answers_in_any_order():
    case = load_case("large-32")
    held = case.replace(levels=[{"at_m": 60, "drop_m": 1.9}])
    calls = [
        lambda: optimize(case, free_lengths=True),
        lambda: optimize(held, free_lengths=True),
        lambda: optimize(held.replace(humping_speed_mps=1.5), free_lengths=True),
        lambda: check(case),
    ]
    first = [figures(call()) for call in calls]
    order = random.Random(3).sample(range(len(calls)), len(calls))
    assert order != sorted(order)
    assert [figures(calls[k]()) for k in order] == [first[k] for k in order]


def test_two_searches_for_bundles_leave_standard_output_alone():
    before = os.fstat(1)
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda case: optimize(case, DESCENT, bundles=True), [lopsided()] * 2))
    assert os.path.samestat(before, os.fstat(1))
    assert_same(*found)


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
def test_two_threads_do_not_disturb_each_other(solver):
    cases = [with_grades(BASE, first, height_m=1.75) for first in (36, 40, 44, 48)]
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(lambda case: check(case, solver), cases))
    for case, found in zip(cases, together, strict=True):
        assert_same(found, check(case, solver))
    assert len({round(each.park_power_m, 4) for each in together}) == len(cases)
