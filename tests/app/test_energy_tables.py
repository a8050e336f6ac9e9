"""The tables that can be followed by hand: against the replay, and as live formulas."""

import re
from io import BytesIO
from math import sqrt

import pytest
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from optprofile import check, load_case
from optprofile.checks.governing import sizing_plan
from optprofile.output.document import Table
from optprofile.output.report.balance_tables import balance_blocks
from optprofile.output.report.workbook import result_xlsx
from optprofile_models.rolling.balance import energy_balance
from optprofile_models.rolling.trajectory import roll_runner
from output_cases import solved


def tables(result):
    """On the route that needs most park power."""
    route = sizing_plan(result).route
    blocks = balance_blocks(result, [(route, "adverse")], route)
    return [block for block in blocks if isinstance(block, Table)]


def column(table, title):
    index = [each.title for each in table.columns].index(title)
    return [row[index] for row in table.rows]


@pytest.mark.parametrize("name", ["large-32", "axles", "tree", "bundles", "skate", "robust"])
def test_the_sums_come_to_the_figures_of_the_replay(name):
    result = solved(name)
    case, plan = result.case, sizing_plan(result)
    good, positions, *_others, bad = tables(result)
    descent = [use for use in plan.retarders if use.position != "park"]
    taken_m = [
        sum(use.braking_m for use in descent if use.position == position)
        for position in dict.fromkeys(use.position for use in descent)
    ]
    needs_m = column(positions, "Power needed, m")
    assert needs_m == pytest.approx([*taken_m, result.park_power_m], abs=1e-4)
    assert column(good, "Braked, m")[-1] == pytest.approx(sum(taken_m))
    for table, runner, weather, braking_m in (
        (good, "good", plan.weather, [use.braking_m for use in descent]),
        (bad, "bad", "adverse", []),
    ):
        at_m = column(table, "To, m")[:-1]
        run = roll_runner(
            case, case.route(plan.route), case.runner(runner), weather, at_m, braking_m
        )
        assert column(table, "v, m/s")[:-1] == pytest.approx(run.speed_mps, abs=5e-4)
        assert column(table, "t, s")[:-1] == pytest.approx(run.time_s, abs=2e-3)


def test_each_loss_stands_in_its_own_column():
    result = solved("check")
    case, (good, _positions, bad) = result.case, tables(result)
    route = case.route()
    # The basic resistance and the snow's do not depend on speed.
    assert column(bad, "Basic loss, m")[-1] == pytest.approx(0.0045 * route.design_point_m)
    snow_m = case.weather.adverse.snow_npkn * (route.design_point_m - route.snow_from_m) / 1000
    assert column(bad, "Snow loss, m")[-1] == pytest.approx(snow_m)
    # The sorting track is straight.
    assert column(bad, "Switch and curve loss, m")[-2] < 1e-12 < column(bad, "Air loss, m")[-2]
    grades = [element.grade_permille for element in case.profile]
    assert column(good, "Grade, ‰")[1:7] == pytest.approx(grades[:6])


def test_a_real_car_matches_a_separate_implementation():
    case = load_case("large-32").replace(rolling="axles")
    found = energy_balance(case, case.route(), case.runners.bad, "adverse", [30, 121, 250, 297])
    height_m = found.speed_mps**2 / (2 * found.gravity_mps2)
    assert found.released_at_m == pytest.approx(-5.3, abs=0.05)
    for each, speed_mps in zip(found.stretches, (4.761, 5.767, 4.287, 3.525), strict=True):
        height_m += each.drop_m - sum(each.losses_m)
        assert sqrt(2 * found.gravity_mps2 * height_m) == pytest.approx(speed_mps, abs=0.005)


def test_a_stall_ends_its_table_with_no_energy_left():
    result = solved("stalling")
    stall = next(miss for miss in result.misses if miss.kind == "no_stall" and miss.runner == "bad")
    bad = tables(result)[-1]
    assert column(bad, "To, m")[-2] == pytest.approx(stall.at_m, abs=0.01)
    assert column(bad, "Energy height, m")[-2] == pytest.approx(0, abs=1e-4)
    assert "STOPS" in bad.note


def test_a_bad_runner_that_sizes_the_park_gets_the_table_of_power():
    case = load_case("small-12")
    runners = {"good": {"basic_resistance_npkn": 3}, "bad": {"basic_resistance_npkn": 0.5}}
    result = check(case.replace(runners=runners, robust={"park_for_both_runners": True}))
    positions = next(table for table in tables(result) if table.title.startswith("Power"))
    assert "bad runner" in positions.title
    assert column(positions, "Power needed, m")[-1] == pytest.approx(result.park_power_m, abs=1e-4)


def test_an_error_of_the_exit_speed_is_told():
    result = check(load_case("large-32").replace(robust={"exit_speed_error_mps": 0.2}))
    assert f"need to {result.park_power_m:.3f} m" in tables(result)[1].note


def worked_out(sheet, address):
    """A cell's value from the sheet's plain numbers alone, as a spreadsheet would find it."""
    value = sheet[address].value
    if sheet[address].data_type != "f":
        return value or 0
    python = re.sub(r"[A-Z]\d+(:[A-Z]\d+)?", lambda found: f"at({found[0]!r})", value[1:])

    def at(cells):
        if ":" in cells:
            return [worked_out(sheet, cell.coordinate) for row in sheet[cells] for cell in row]
        return worked_out(sheet, cells)

    return eval(python.replace("^", "**"), {"at": at, "SUM": sum, "MAX": max, "SQRT": sqrt})


@pytest.mark.parametrize("name", ["stalling", "tree"])
def test_the_stored_values_are_what_the_formulas_give(name):
    content, count = result_xlsx(solved(name)), 0
    stored = CalamineWorkbook.from_filelike(BytesIO(content))
    for sheet in load_workbook(BytesIO(content)):
        values = stored.get_sheet_by_name(sheet.title).to_python(skip_empty_area=False)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            expected = worked_out(sheet, cell.coordinate)
            assert values[cell.row - 1][cell.column - 1] == pytest.approx(expected, abs=1e-9)
            count += 1
    assert count > 60
