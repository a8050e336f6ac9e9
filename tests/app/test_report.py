"""The report's tables, in the page and in the workbook."""

import html
import re
from functools import cache
from io import BytesIO
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from optprofile import check, load_case
from optprofile.base import words
from optprofile.base.language import speaking
from optprofile.checks.checking import with_real_cars
from optprofile.output.document import Column, Table, printable
from optprofile.output.drawing.profile_drawing import profile_dxf
from optprofile.output.report.chapters import Chapter, chapters
from optprofile.output.report.page import report_html
from optprofile.output.report.workbook import chapters_xlsx, result_xlsx
from optprofile_models.rolling.trajectory import roll_runner
from output_cases import solved


def table(result, title):
    blocks = (block for chapter in chapters(result) for block in chapter.blocks)
    return next(b for b in blocks if isinstance(b, Table) and b.title == title)


def assumed(result):
    return {key: value for *_, value, key in table(result, "Assumed defaults").rows}


@cache
def workbook(name):
    return load_workbook(BytesIO(result_xlsx(solved(name))))


def cells(sheet):
    return [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]


def test_the_interval_table_holds_every_interval_of_the_replay():
    result = solved("two-routes")
    rows = table(result, "Intervals").rows
    # Five or four switches, five retarders and the fouling point, in two weathers.
    assert len(rows) == 2 * (11 + 10)
    for leader, column in (("bad", 6), ("good", 9)):
        replayed = [c for c in result.constraints if c.kind == "interval" and c.runner == leader]
        assert [(row[0], row[column]) for row in rows] == [(c.route, c.value) for c in replayed]


def test_the_two_times_of_an_interval_are_those_of_rolling_the_cars():
    result = solved("axles")
    case, route = result.case, result.case.route()
    switch, good, bad = route.switches[0], case.runners.good, case.runners.bad
    row = next(row for row in table(result, "Intervals").rows if row[1] == "adverse weather")
    assert row[2].startswith("switch 1")
    # The first switch lies ahead of any retarder, so both cars roll free.
    leaves = roll_runner(case, route, bad, "adverse", switch.end_m + bad.wheelbase_m / 2)
    arrives = roll_runner(case, route, good, "adverse", switch.start_m - good.wheelbase_m / 2)
    times_s = leaves.time_s[0], arrives.time_s[0]
    head_start_s = (good.length_m + bad.length_m) / 2 / case.humping_speed_mps
    assert row[4:7] == pytest.approx([*times_s, head_start_s + times_s[1] - times_s[0]], abs=2e-3)


def test_an_element_beyond_a_stall_is_listed_as_not_reached():
    rows = table(solved("stalling"), "Intervals").rows
    assert len(rows) == 22
    assert rows[-1][2:] == ["fouling point at 250 m", 1.0, *[None] * 6, "not reached"]


def test_the_workbook_has_every_track_and_every_constraint():
    result = solved("tree")
    rows = table(result, "Every constraint").rows
    assert [(row[0], row[3]) for row in rows] == [(c.route, c.value) for c in result.constraints]
    braked = {row[0] for row in table(result, "Braking by each retarder").rows}
    assert braked == {route.name for route in result.case.routes}


def test_retarders_needed_follow_the_greatest_braking():
    result = solved("large-32")
    first, second, park = table(result, "Retarders needed at each position").rows
    plans = result.braking_m["hard"].values()
    assert first[4] == pytest.approx(max(sum(plan[:2]) for plan in plans))
    assert second[4] == pytest.approx(max(sum(plan[2:]) for plan in plans))
    # About 1.86 m is two retarders of 1.2 m, and 0.83 m is three of 0.35 m.
    assert second[5:7] == [3, 2]
    assert park[3:7] == [pytest.approx(1.05), result.park_power_m, 3, 3]


def test_an_outage_needs_a_spare_retarder():
    second = table(solved("robust"), "Retarders needed at each position").rows[1]
    assert 1.2 < second[4] <= 2.4
    assert second[6] == 3


def test_assumed_values_are_the_defaults_in_use():
    values = assumed(solved("check"))
    assert values["runners.bad.basic_resistance_npkn"] == 4.5
    assert values["profile[5].max_grade_permille"] == 11.8
    # Published, set by the case, or playing no part.
    for key in ("coefficients.switch", "retarders.main.power_m", "limits.max_shift_m"):
        assert key not in values


def test_a_value_that_the_case_sets_is_no_longer_assumed():
    case = load_case("small-12").replace(runners={"bad": {"mass_t": 22}})
    values = assumed(check(case))
    assert "runners.bad.mass_t" not in values
    assert "runners.bad.axles" in values


def test_assumed_values_follow_the_equipment_and_the_search():
    values = assumed(solved("skate"))
    # The catalogue has a published power for RNZ-2, and no published length.
    assert values["retarders.RNZ-2.length_m"] == 6.25
    assert "retarders.RNZ-2.power_m" not in values
    assert values["skates.walking_speed_mps"] == 1.5
    assert assumed(solved("free-lengths"))["limits.max_shift_m"] == 10


def test_each_value_of_a_reconstruction_shows_its_status():
    rows = table(solved("reconstructed"), "How well the case's own values are known").rows
    assert [row[1] for row in rows] == ["published", "inferred", "assumed"]


def test_the_ukrainian_report_has_no_english_left():
    result = with_real_cars(solved("reconstructed"))
    with speaking("uk"):
        page = report_html(result).decode()
    text = html.unescape(
        re.sub(r"<style>.*?</style>|`.*?`|\[\w+\]|<[^>]*>", " ", page, flags=re.DOTALL)
    )
    text = re.sub(r"[a-z_]+[._\[][\w.\[\]]+", " ", text)  # keys of the case file
    own = set(
        re.findall("[A-Za-z]+", f"{result.case.to_data()} {result.solver} optprofile ohar Excel")
    )
    assert set(re.findall("[A-Za-z]{3,}", text)) - own == set()
    for term in ("гірк", "бігун", "уповільнювач", "гальмова позиція", "стрілочна зона"):
        assert term in text
    assert "розрахункова точка" in text
    assert "152,400" in text


def test_the_workbook_holds_numbers_as_numbers():
    result, book = solved("large-32"), workbook("large-32")
    rows = [row for row in book["Profile"].iter_rows(values_only=True) if row[0] in range(1, 9)]
    assert [row[5] for row in rows] == [element.grade_permille for element in result.profile]
    texts = [c.value for sheet in book for c in cells(sheet) if isinstance(c.value, str)]
    assert [text for text in texts if re.fullmatch(r"[-\d.,+ ]+", text)] == ["5.1"]  # a clause


def test_names_stay_text_in_the_workbook():
    book = workbook("hostile")
    assert book["Verdict"]["A1"].value.startswith("=1+1 <script>")
    formulas = [cell.value for sheet in book for cell in cells(sheet) if cell.data_type == "f"]
    assert all(re.fullmatch(r"=[A-Z\d.,:()*/^+-]+", formula) for formula in formulas)
    with ZipFile(BytesIO(result_xlsx(solved("hostile")))) as archive:
        xml = "".join(archive.read(name).decode() for name in archive.namelist())
    assert " _x000D_" not in xml


@pytest.mark.parametrize("name", ["=A1", "{=A1}", "<r><t>a</t> & </r>", "http://a.b", "_x000D_"])
def test_no_name_is_read_as_a_code_of_the_workbook(name):
    part = Chapter("One", [Table(name, [Column(name)], [[name]])])
    book = CalamineWorkbook.from_filelike(
        BytesIO(chapters_xlsx(solved("check").case, name, [part]))
    )
    rows = book.get_sheet_by_name("One").to_python()
    assert [row[0].strip() for row in rows[2:]] == [name] * 3


def test_real_cars_follow_the_verdict_with_their_misses():
    result = solved("real-cars-fail")
    assert (result.ok, result.real_cars.feasible) == (True, False)
    texts = [cell.value for cell in cells(workbook("real-cars-fail")["Verdict"])]
    after_verdict = texts[1 + next(k for k, t in enumerate(texts) if t.startswith("Optimal"))]
    assert after_verdict.startswith("With real cars on their axles, this profile FAILS")
    margins = [row[4] for row in table(result, "Constraints that real cars miss").rows]
    assert sorted(margins) == sorted(miss.margin for miss in result.real_cars.misses)
    assert b"With real cars it FAILS the check" in profile_dxf(result)


def test_the_inputs_of_real_cars_are_listed_with_their_sources():
    result = solved("axles")
    rows = {row[1]: row[2:] for row in table(result, "Values and their sources").rows}
    assert rows["rolling"] == ["real cars on their axles", "the case"]
    assert rows["rule set"][0] == "customary-1520"
    # Ohar gives this value too, but the customary set does not rest on him.
    assert rows["greatest difference of neighbouring grades, ‰"] == [25, "assumed"]
    values = assumed(result)
    assert (values["approach_grade_permille"], values["rules.switch_blades_m"]) == (8, 5)
    assert rows["spacing of a bogie's axles, m"] == [1.85, "assumed"]
    assert assumed(solved("check"))["approach_grade_permille"] == 0


def test_the_inputs_show_the_resistance_that_the_law_gives():
    result = check(load_case("small-12").replace(resistance_law="germany"))
    rows = table(result, "Values and their sources").rows
    # Pachl's figures for the good and the bad runner, in mild weather and in frost.
    assert [
        row[2:] for row in rows if "runner" in row[0] and row[1].startswith("basic resistance")
    ] == [[npkn, "Pachl, third-hand"] for npkn in (1.8, 3.7, 4.2, 6.5)]
    assert "runners.bad.basic_resistance_npkn" not in assumed(result)


def test_names_stay_text_in_the_page():
    result = solved("hostile")
    page = report_html(result).decode()
    assert "<script" not in page
    assert "\x1b" not in page
    assert printable(result.name) in html.unescape(page)


def test_every_sheet_of_a_reconstruction_says_so():
    notice = words.reconstruction_notice(solved("reconstructed").case)
    assert {sheet["A2"].value for sheet in workbook("reconstructed")} == {notice}


def test_sheet_names_fit_excel_in_ukrainian():
    with speaking("uk"):
        assert max(len(chapter.title) for chapter in chapters(solved("large-32"))) <= 31
