"""Rounding, free lengths and the explanation."""

import pytest

from optprofile import check, load_case, optimize
from optprofile.operation.simulation import simulate
from optprofile_models.hump.equipment import reequipped

DESCENT = "coordinate-descent"


@pytest.mark.parametrize(
    ("name", "solver", "step"),
    [
        ("large-32", "ipopt", 0.1),
        ("two-routes", DESCENT, 0.5),
        ("medium-24", DESCENT, 0.1),
        ("large-32", DESCENT, 1),
    ],
)
def test_rounded_grades_are_on_the_step_and_pass(name, solver, step):
    case = load_case(name)
    result = optimize(case, solver, round_permille=step)
    assert result.ok
    for element in result.profile[:-2]:
        assert element.grade_permille / step == pytest.approx(round(element.grade_permille / step))
    assert abs(result.height_m - (case.required_height_m or result.height_m)) <= 0.005
    assert result.rounding.cost_m == pytest.approx(
        result.park_power_m - optimize(case, solver).park_power_m
    )
    assert check(result.case).status == "pass"


def test_a_rounded_case_with_a_stated_height_passes_its_own_check():
    result = optimize(load_case("large-32").replace(height_m=3.3), DESCENT, round_permille=0.5)
    assert (result.case.height_m, check(result.case).status) == (3.3, "pass")


def test_a_step_on_which_nothing_passes_is_no_success(cli):
    # The second position's grade must be from 7 to 11.8‰, and the switch zone's from 0 to 2.5‰.
    case = load_case("large-32")
    profile = [*case.profile[:4], case.profile[4].replace(max_grade_permille=9), *case.profile[5:]]
    result = optimize(case.replace(profile=profile), DESCENT, round_permille=5)
    assert not result.ok
    assert not result.rounding.found


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
@pytest.mark.parametrize("name", ["large-32", "medium-24"])
def test_free_lengths_keep_their_rules_and_are_better(name, solver):
    case = load_case(name)
    result = optimize(case, solver, free_lengths=True)
    assert result.ok
    assert result.park_power_m < optimize(case, solver).park_power_m - 0.005
    for given, moved in zip(result.baseline.profile, result.profile, strict=True):
        stays = given.kind in ("second_brake", "switch_zone", "park_brake", "yard")
        assert abs(moved.end_m - given.end_m) <= (0 if stays else 10) + 1e-9
        assert moved.length_m >= min(15, given.length_m) - 1e-9
    for retarder in case.retarders_on(case.route()):
        element = next(e for e in result.profile if e.kind == f"{retarder.position}_brake")
        assert element.start_m <= retarder.start_m < retarder.end_m <= element.end_m + 1e-9
    assert check(result.case).park_power_m == pytest.approx(result.park_power_m, abs=0.001)


def test_breaks_that_may_not_move_give_the_fixed_optimum():
    case = load_case("small-12").replace(limits={"max_shift_m": 0})
    assert optimize(case, free_lengths=True).profile == optimize(case).profile


@pytest.fixture(scope="module")
def explained():
    return optimize(load_case("large-32"), explain=True)


def test_multipliers_agree_with_solving_again(explained):
    prices = explained.explanation.prices
    assert len(prices) == sum(constraint.binding for constraint in explained.constraints)
    for price in prices:
        assert price.by_multiplier_m == pytest.approx(price.by_solving_m, rel=0.1, abs=5e-4)


def test_the_price_of_the_reserve_is_what_a_designer_would_get(explained):
    name = "interval.fouling_point.good_then_bad"
    price = next(p for p in explained.explanation.prices if p.constraint.name == name)
    eased = optimize(load_case("large-32").replace(limits={"interval_reserve_s": 0.9}))
    assert price.by_multiplier_m == pytest.approx(
        explained.park_power_m - eased.park_power_m, rel=0.05
    )


@pytest.mark.parametrize("key", ["humping_speed_mps", "height_m"])
def test_the_change_that_saves_a_retarder_is_the_smallest(explained, key):
    change = next(c for c in explained.explanation.next_retarder if c.what == key)
    counts = [
        optimize(load_case("large-32").replace(**{key: change.value + less})).park_retarders
        for less in (0, 0.01)
    ]
    assert counts == [explained.park_retarders - 1, explained.park_retarders]


def test_each_remedy_makes_the_case_feasible():
    # With one small retarder, the good runner reaches the park position too fast.
    case = load_case("small-12")
    slow_entry = case.retarders["park"].replace(max_entry_mps=4.8)
    weak = reequipped(case, "first", "RNZ-2", 1).replace(retarders={"park": slow_entry})
    result = optimize(weak, explain=True)
    working = {c.what: c for c in result.explanation.remedies if c.outcome == "works"}
    assert result.status == "infeasible"
    assert {"height_m", "first_retarders"} <= working.keys()
    assert all(optimize(change.case).ok for change in working.values())


def test_the_summary_has_the_explanation(cli):
    out = cli("optimize", "large-32", "--verbose").out
    assert "0.1 s less reserve" in out
    assert "One park retarder fewer on the track that needs most" in out
    assert "the plan has no room" in out


@pytest.fixture(scope="module")
def hurried():
    """Single cars at a high speed under poor control: the optimum parts 30% of them badly."""
    traffic = {"exit_speed_error_mps": 0.5, "mean_cars_per_cut": 1.2, "cars_per_train": 20}
    return load_case("medium-24").replace(humping_speed_mps=2.0, traffic=traffic)


def test_a_limit_on_unseparated_cuts_is_bought_with_park_power(hurried):
    result = optimize(hurried, DESCENT, max_unseparated=0.15)
    found = result.separation
    assert result.ok
    assert result.park_power_m > found.unlimited_park_power_m + 0.01
    assert simulate(result.case, found.trains, found.seed).unseparated_share == found.share
    assert 0.1 < simulate(result.case, 600, seed=99).unseparated_share < 0.15


def test_a_limit_that_the_optimum_keeps_costs_nothing(hurried):
    result = optimize(hurried, DESCENT, max_unseparated=0.6)
    assert result.park_power_m == result.separation.unlimited_park_power_m


def test_a_limit_that_no_profile_keeps_is_no_success(hurried):
    result = optimize(hurried, DESCENT, max_unseparated=0.03)
    assert (result.status, result.separation.met) == ("infeasible", False)


def test_free_lengths_are_never_worse_under_a_limit_on_unseparated_cuts(hurried):
    result = optimize(hurried, DESCENT, free_lengths=True, max_unseparated=0.15)
    assert result.ok
    assert result.park_power_m <= result.fixed_lengths_park_power_m
    assert all(e.length_m == round(e.length_m, 1) for e in result.profile)


def test_rounded_grades_keep_a_held_level():
    case = load_case("large-32").replace(levels=[{"at_m": 52, "drop_m": 1.6}])
    result = optimize(case, DESCENT, round_permille=0.1)
    first, second = (element.grade_permille for element in result.profile[:2])
    assert result.rounding.found
    assert (30 * first + 22 * second) / 1000 == pytest.approx(1.6, abs=0.001)


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
def test_an_optimum_spares_the_retarder_that_only_adverse_weather_would_need(solver):
    # The reference optimum, 0.7259 m, leaves 1.2 m to three retarders of 0.35 m in adverse weather.
    result = optimize(load_case("two-routes", rolling="axles"), solver)
    assert result.park_power_m == pytest.approx(0.7259, abs=0.001)
    assert max(plan.park_power_m for plan in result.plans) <= 3 * 0.35
