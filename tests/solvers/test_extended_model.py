"""A user's additions to the Pyomo model. The truth is the same limit written into the case."""

import subprocess
import sys

import pyomo.environ as pyo
import pytest

from axle_checks import DESCENT, on_axles
from optprofile import InputError, build_model, check, convert, optimize, simulate, solve_model
from tree_cases import tree_case

CASE = on_axles("large-32")


def with_first(case, **bounds):
    return case.replace(profile=[case.profile[0].replace(**bounds), *case.profile[1:]])


def as_constraint(model):
    model.steep = pyo.Constraint(expr=model.grade_permille[1] >= 45)


def through_a_variable(model):
    model.more = pyo.Var(bounds=(5, None), initialize=5)
    model.steep = pyo.Constraint(expr=model.grade_permille[1] == 40 + model.more)


@pytest.mark.parametrize(
    "extend",
    [
        as_constraint,
        through_a_variable,
        lambda model: model.grade_permille[1].setlb(45),
        lambda model: model.grade_permille[1].fix(45),
    ],
)
def test_what_is_added_holds_in_the_answer(extend):
    model = build_model(CASE)
    extend(model)
    result = solve_model(model)
    expected = optimize(with_first(CASE, min_grade_permille=45), DESCENT)
    assert result.status == "optimal"
    assert result.profile[0].grade_permille >= 45 - 1e-5
    assert result.park_power_m == pytest.approx(expected.park_power_m, abs=5e-4)
    assert result.park_power_m == pytest.approx(0.747, abs=1e-3)
    assert result.park_retarders == expected.park_retarders
    assert check(result.case, DESCENT).park_power_m == pytest.approx(result.park_power_m, abs=5e-4)
    assert model.grade_permille[1].value == pytest.approx(result.profile[0].grade_permille)


@pytest.mark.parametrize("case", [CASE, tree_case()], ids=["one route", "eight tracks"])
def test_a_model_as_built_gives_the_optimum_and_can_be_solved_again(case):
    model = build_model(case)
    assert solve_model(model).park_power_m == pytest.approx(optimize(case).park_power_m, abs=5e-4)
    as_constraint(model)
    assert solve_model(model).profile[0].grade_permille >= 45 - 1e-5


def test_an_objective_of_the_user_s_own_is_the_one_that_counts():
    model = build_model(CASE)
    model.objective.deactivate()
    model.steepest = pyo.Objective(expr=model.grade_permille[1], sense=pyo.maximize)
    assert solve_model(model).profile[0].grade_permille == pytest.approx(50, abs=1e-3)


def test_what_cannot_be_met_is_never_called_optimal():
    model = build_model(CASE)
    model.too_steep = pyo.Constraint(expr=model.grade_permille[1] >= 60)
    assert solve_model(model).status == "infeasible"


def test_other_models_and_whole_numbers_are_refused():
    with pytest.raises(InputError, match="build_model"):
        solve_model(pyo.ConcreteModel())
    model = build_model(CASE)
    model.count = pyo.Var(within=pyo.Integers)
    with pytest.raises(InputError, match="count"):
        solve_model(model)


def test_a_number_of_workers_is_a_number_of_cores():
    assert simulate(CASE, trains=3, workers=1).trains == 3
    with pytest.raises(InputError, match="number of cores"):
        simulate(CASE, trains=3, workers="1")


def test_the_check_of_a_workbook_ends_without_a_traceback(tmp_path):
    convert(CASE, tmp_path / "case.xlsx")
    command = [sys.executable, "-m", "optprofile", "check", tmp_path / "case.xlsx", "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    # A slow machine also shows its progress there.
    assert "Traceback" not in done.stderr
    assert done.returncode == 0
    assert done.stdout.startswith("{")
