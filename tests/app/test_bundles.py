"""A profile for each bundle. The throat has 4 bundles of 2 tracks, and park retarders of 0.35 m."""

from math import ceil

import numpy as np
import pytest

import optprofile
from bundled_humps import DESCENT, by_bundle, depths_m, lopsided, with_offsets
from optprofile import CaseError, InputError, check, load_case, optimize, roll
from optprofile.optimisation.bundle_search import with_own_grades
from optprofile.optimisation.park_steps import _linearised
from optprofile.studies.equip_choices import RetarderChoice, equipped
from optprofile_models.hump.stretches import bundle_cases
from optprofile_models.problem.evaluator import Evaluator, seeds_of
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import solve
from tree_cases import EIGHT, eight_branches, ladder_branches, tree_case


def needs_m(*designs):
    found = {}
    for plan in (plan for design in designs for plan in design.plans):
        found[plan.route] = max(found.get(plan.route, 0.0), plan.park_power_m)
    return found


def count(*designs):
    return sum(ceil(need_m / 0.35) for need_m in needs_m(*designs).values())


def steps_m(case):
    return np.abs(np.diff([depths_m(case, bundle) for bundle in range(4)], axis=0))


def test_only_free_elements_behind_a_parting_get_their_own_grades():
    """The turnouts stand at 42 and 102 m. The park position and the yard have fixed grades."""
    own = [e.kind for e in with_own_grades(tree_case()).profile if e.bundle_offsets_permille]
    assert own == ["first_brake", "intermediate", "second_brake", "switch_zone"]


def test_an_asymmetric_throat_gains():
    """The right half is just over one retarder. Lifted, it sheds energy that the left can take."""
    result, shared = by_bundle(), optimize(lopsided(), DESCENT)
    assert result.status == "optimal"
    assert result.park.retarders < shared.park.retarders == result.bundle_gain.shared_park_retarders
    kind = result.case.route().brakes[-1].retarder
    for each in (result, shared):
        built = [RetarderChoice("park", kind, t.park_retarders, t.name) for t in each.park.tracks]
        assert check(equipped(each.case, built), DESCENT).ok
    heights_m = [depths_m(result.case, bundle)[-1] for bundle in range(4)]
    assert min(heights_m[:2]) > max(heights_m[2:])
    assert np.mean(heights_m) == pytest.approx(depths_m(lopsided(), 0)[-1], abs=1e-5)


def test_a_bundles_cars_roll_on_its_own_grades():
    """Each bundle alone is a plain case with no offsets. Its park positions start at 258 m."""
    result = by_bundle()
    alone = [check(case, DESCENT) for case in bundle_cases(result.case)]
    # Alone, a bundle is spared the intervals between tracks, and so may brake a little more.
    for track, need_m in needs_m(*alone).items():
        assert -1e-4 < needs_m(result)[track] - need_m < 0.03
    for k, (bundle, plain) in enumerate(zip(result.bundles, alone, strict=True)):
        for plan in (plan for plan in result.plans if plan.route in bundle.tracks):
            rolled = roll(plain.case, "bad", plan.weather, route=plan.route, at_m=[258])
            assert plan.bad_runner_at_park_mps == pytest.approx(
                rolled.points[0].speed_mps, abs=1e-5
            )
        assert bundle.tracks == (str(2 * k + 1), str(2 * k + 2))
        assert [e.drop_m for e in bundle.profile] == pytest.approx(depths_m(result.case, k))
        assert bundle.vertical_curves == plain.vertical_curves != result.vertical_curves


@pytest.mark.parametrize("limit_m", [0.0, 0.17])
def test_the_level_difference_holds(limit_m):
    assert 0.17 < steps_m(by_bundle().case).max() <= 0.2 + 1e-6
    result = optimize(lopsided(limits={"max_level_difference_m": limit_m}), DESCENT, bundles=True)
    assert result.feasible
    assert steps_m(result.case).max() <= limit_m + 1e-6
    assert result.profile_is_mean == bool(limit_m)


def test_check_finds_a_level_difference_that_is_too_great():
    """5‰ over 48 m is 0.24 m."""
    result = check(with_offsets(lopsided(), second_brake=[0, 0, 5, 5]), DESCENT)
    missed = [miss for miss in result.misses if miss.kind == "level_difference"]
    assert {(miss.bundle, round(miss.value, 6)) for miss in missed} == {(2, 0.24)}


def test_both_solvers_find_the_same_least_mean_need():
    problem, means_m = Problem(with_own_grades(lopsided())), []
    for solver in ("ipopt", DESCENT):
        solved = solve(problem, choose_solver(solver))
        assert solved.good
        sizing = [p.park_power_m for p in solved.replay.plans if p.weather == "favourable"]
        means_m.append(np.mean(sizing))
    assert means_m[0] == pytest.approx(means_m[1], abs=5e-4)


@pytest.mark.parametrize("suffix", ["toml", "xlsx"])
def test_the_written_case_checks_to_the_same_figures(tmp_path, suffix):
    result = by_bundle("ipopt")
    optprofile.convert(result.case, tmp_path / f"case.{suffix}")
    checked = check(load_case(tmp_path / f"case.{suffix}"))
    assert checked.status == "pass"
    assert checked.case.profile == result.case.profile
    assert checked.park == result.park
    assert result.park.retarders == by_bundle().park.retarders


def test_one_profile_stays_where_nothing_is_saved():
    """Every track needs about 0.3 m, and no bundle can shed that within the limit."""
    case = tree_case(rolling="axles")
    result = optimize(case, DESCENT, bundles=True)
    assert result.case == optimize(case, DESCENT).case
    assert result.bundle_gain.shared_park_retarders == count(result) == 8
    assert not result.profile_is_mean


def test_bundles_can_be_feasible_where_one_profile_is_not():
    """Track 1 runs far. Just under its least height on one profile, only its bundle need sink."""
    branches = eight_branches()
    branches[7] |= {"design_point_m": 480}
    branches[7]["pieces"][2]["length_m"] = 300
    profile = [*EIGHT["profile"][:-1], EIGHT["profile"][-1] | {"length_m": 230}]
    case = tree_case(branches, profile=profile)
    low = case.replace(height_m=optprofile.height(case).least_height_m - 0.05)
    result = optimize(low, DESCENT, bundles=True)
    assert (result.status, result.bundle_gain.shared_park_retarders) == ("optimal", None)
    assert depths_m(result.case, 0)[-1] > low.height_m + 0.03


def test_a_case_with_offsets_keeps_its_gain_and_its_height():
    again = optimize(by_bundle().case, DESCENT)
    assert count(again) <= count(by_bundle()) == count(again.baseline)
    # Offsets that add up to more than nothing: 2‰ over 27 m on half of the tracks.
    deeper = with_offsets(lopsided(crest_level_m=100), intermediate=[2, 2, 0, 0])
    result = optimize(deeper, DESCENT)
    assert result.height_m == pytest.approx(depths_m(lopsided(), 0)[-1] + 0.027, abs=1e-5)
    assert result.case.crest_level_m == pytest.approx(100, abs=1e-4)


def test_every_bundles_grades_are_rounded():
    step = 0.1
    result = by_bundle(round_permille=step)
    assert (result.status, result.rounding.found) == ("optimal", True)
    assert count(result) < 16
    steps = np.array([e.grade_permille for b in result.bundles for e in b.profile[:6]])
    assert steps / step == pytest.approx(np.round(steps / step), abs=1e-6)
    assert abs(result.height_m - by_bundle().height_m) < 0.005
    assert check(result.case, DESCENT).status == "pass"


def test_a_jacobian_with_shared_columns_is_that_of_one_variable_at_a_time():
    problem = Problem(with_own_grades(lopsided()))
    vector = solve(problem.on_profile(), choose_solver(DESCENT)).design
    free = np.flatnonzero(problem.box.free)
    jacobian = _linearised(problem, vector, free)[1].toarray()
    steps = problem.units_per_m()[free]
    seeds = seeds_of(problem, free, np.arange(len(free)), steps)
    expected = Rows(Evaluator(problem)).jacobian(vector, seeds) / steps
    assert jacobian == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("case", "options", "said"),
    [
        (lambda: load_case("two-routes"), {}, "needs a plan"),
        (lambda: tree_case(ladder_branches(3)), {}, "only one bundle"),
        (
            lambda: lopsided(profile=[{"kind": "speed", "length_m": 350, "grade_permille": 9}]),
            {},
            "No element",
        ),
        (lopsided, {"free_lengths": True}, "--free-lengths works with one shared"),
        (lopsided, {"max_unseparated": 0.01}, "--max-unseparated works with one shared"),
        (lopsided, {"solver": "ohar"}, "ohar works with one shared"),
    ],
)
def test_refusals(case, options, said):
    with pytest.raises(InputError, match=said):
        optimize(case(), bundles=True, **options)


@pytest.mark.parametrize(
    ("case", "offsets", "said"),
    [
        (lambda: load_case("two-routes"), {"second_brake": [1, -1]}, "needs a plan"),
        (lopsided, {"second_brake": [1, -1]}, r"profile\[5\].*has 2 values.*4 bundles"),
        (lopsided, {"intermediate": [1, 0, 0, 0]}, r"profile\[4\].*share a track"),
    ],
)
def test_faults_of_offsets(case, offsets, said):
    with pytest.raises(CaseError, match=said):
        with_offsets(case(), **offsets)
