"""`design`, on short trains and with wide limits, so that few cuts decide."""

import re
from dataclasses import replace
from itertools import pairwise, product

import pytest

import optprofile
from corner_builds import built
from optprofile import Workers, check, design, load_case, optimize, simulate
from optprofile.base import events
from optprofile.optimisation.search.parks import Parks
from optprofile.optimisation.search.serving import Ladder
from optprofile.optimisation.search.sizing import fewest, held, holds
from optprofile.optimisation.search.traffic import Traffic
from optprofile.output.json_text import to_data
from optprofile.output.result_files import case_toml
from optprofile.studies.decision import stages
from optprofile_models.hump.equipment import reequipped
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import solve

DESCENT = "coordinate-descent"
QUICK = {
    "traffic": {"cars_per_train": 12},
    "service": {"max_unseparated": 0.04, "max_added_overspeed": 0.04, "max_stalls": 0.01},
}


def quick(name, **changes):
    return load_case(name, rolling="axles").replace(**QUICK | changes)


def installed(case):
    return [b.count for branch in case.plan.branches for b in branch.brakes if b.position == "park"]


@pytest.fixture(scope="module")
def sketch():
    return optprofile.new(4).case.replace(**QUICK)


@pytest.fixture(scope="module")
def decision(sketch):
    return design(sketch, DESCENT, workers=1)


def test_the_case_is_the_hump_to_build(decision, sketch):
    case, chosen = decision.case, decision.chosen
    assert check(case).status == decision.status == "pass"
    assert sum(installed(case)) == chosen.park_retarders < sum(installed(sketch))
    assert case.robust.park_for_both_runners == (chosen.braking == "both")
    assert case.to_data()["margins"]["level_m"] == 0.01
    assert simulate(case, decision.trains, decision.seed).service == decision.service
    assert simulate(case, decision.trains, seed=5).service.met


def test_grades_are_on_the_step_and_no_neighbours_are_almost_equal(decision):
    steps = [10 * element.grade_permille for element in decision.profile]
    assert steps == pytest.approx([round(each) for each in steps])
    assert not {abs(round(a - b)) for a, b in pairwise(steps)} & {1, 2}


def test_it_holds_in_builds_that_other_code_moves(decision):
    corners = list(product((-1, 1), repeat=len(decision.profile) + 1))
    for signs in corners[::11]:
        misses = check(built(decision.case, signs), DESCENT).misses
        assert not [miss for miss in misses if miss.route]


def test_no_uniform_count_by_hand_does_better(decision, sketch):
    for both in (False, True):
        free = sketch.replace(height_m="free", margins={}, robust={"park_for_both_runners": both})
        by_hand = optimize(reequipped(free, "park", None, 1), DESCENT)
        assert decision.chosen.park_retarders <= by_hand.park.retarders


def test_the_tables_lead_from_the_hump_as_given_to_the_design(decision, sketch):
    first, needed, *_, last = decision.freedoms
    assert (first.park_retarders, needed.park_retarders) == (
        sum(installed(sketch)),
        check(sketch, DESCENT).park.retarders,
    )
    assert (last.park_retarders, last.height_m) == (
        sum(installed(decision.case)),
        pytest.approx(decision.height_m),
    )
    given, good, both, cheaper = decision.candidates
    assert (given.role, good.braking, both.braking, cheaper.met) == ("given", "good", "both", False)
    assert decision.chosen == min(good, both, key=lambda c: (c.park_retarders, c.height_m))


def test_a_resumed_run_on_two_cores_gives_the_same_answer(decision, sketch, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(stages, "Trials", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            design(sketch, DESCENT, workers=Workers(1, resume_in=tmp_path))
    with pytest.warns(events.OptprofileWarning, match="Resuming"):
        again = design(sketch, DESCENT, workers=Workers(2, resume_in=tmp_path))
    assert to_data(replace(again, time_s=0)) == to_data(replace(decision, time_s=0))
    assert not list(tmp_path.iterdir())


def test_a_stated_height_and_a_held_level_are_kept():
    case = quick("large-32", height_m=3.5, levels=[{"at_m": 52, "drop_m": 1.6}])
    found = design(case, DESCENT, braking="good", workers=1)
    first, second = (element.grade_permille for element in found.profile[:2])
    assert (found.ok, found.chosen.braking) == (True, "good")
    assert found.height_m == pytest.approx(3.5, abs=0.005)
    assert (30 * first + 22 * second) / 1000 == pytest.approx(1.6, abs=0.001)


def test_with_prices_the_descent_is_chosen_too():
    case = quick("osnova-north")
    case = case.replace(economics=case.economics.replace(cars_per_day=1000))
    found = design(case, DESCENT, braking="both", workers=1)
    given, chosen = found.candidates[0], found.chosen
    assert (found.ok, found.ranked_by) == (True, "reduced_annual_cost")
    assert chosen.reduced_annual_cost < given.reduced_annual_cost
    assert chosen.equipment[:2] != given.equipment[:2]
    assert found.case.limits.descent_power >= 1


def test_too_many_cars_a_day_name_the_limit_and_the_speed(cli, tmp_path):
    case = quick("small-12", service=QUICK["service"] | {"cars_per_day": 2000})
    (tmp_path / "hump.toml").write_bytes(case_toml(case, case))
    ran = cli("design", tmp_path / "hump.toml", "--braking", "good", "--jobs", 1)
    assert ran.code == 1
    assert "against a limit of 2000" in ran.out
    # The first speed is from the formula with no delays, and these trains have few.
    least, helps = (
        float(re.search(rf"{words} ([\d.]+) m/s", ran.out)[1])
        for words in ("need at least", "a humping speed of")
    )
    assert least <= helps < least + 0.05


def test_the_command_writes_the_files_of_optimize(cli, tmp_path):
    case = load_case("skates-32").replace(**QUICK)
    (tmp_path / "hump.toml").write_bytes(case_toml(case, case))
    ran = cli("design", tmp_path / "hump.toml", "--jobs", 1, "--out", tmp_path / "out")
    assert ran.code == 0
    assert all(text in ran.out for text in ("worked with skates", "Next cheaper", "each freedom"))
    assert (tmp_path / "out" / "report.html").exists()
    assert cli("check", tmp_path / "out" / "case.toml", "--solver", DESCENT).code == 0


def test_trains_ask_for_the_controller_or_for_a_retarder():
    service = QUICK["service"] | {"max_added_overspeed": 0.01}
    case = quick("small-12", height_m="free", service=service)
    parks = Parks(case)
    least = fewest(parks, case, choose_solver())
    assert holds(least)
    least = solve(held(least.problem.case), least.solver, least)
    as_set, tuned = (Ladder(parks, least, Traffic(1000, tunes=each)) for each in (False, True))
    assert (as_set.least(), as_set.at(0).trial.worst) == (1, "added_overspeed")
    assert tuned.least() == 0
    assert tuned.at(0).trial.case.traffic.power_reserve_share > case.traffic.power_reserve_share


def test_a_wrong_way_of_braking_is_refused(sketch):
    with pytest.raises(optprofile.InputError, match="good or both"):
        design(sketch, braking="bad")
