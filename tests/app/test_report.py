"""The report's tables, in the page and in the workbook."""

import html
import re
from functools import cache
from io import BytesIO
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from optprofile import check, load_case
from optprofile.base import words
from optprofile.base.language import speaking
from optprofile.output.document import Table, printable
from optprofile.output.report.chapters import chapters
from optprofile.output.report.page import report_html
from optprofile.output.report.workbook import result_xlsx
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
    for leader, column in (("good", 4), ("bad", 6)):
        replayed = [c for c in result.constraints if c.kind == "interval" and c.runner == leader]
        assert [(row[0], *row[column : column + 2]) for row in rows] == [
            (c.route, c.value, c.margin) for c in replayed
        ]


def test_an_element_beyond_a_stall_is_listed_as_not_reached():
    rows = table(solved("stalling"), "Intervals").rows
    assert len(rows) == 22
    assert rows[-1][2:] == ["fouling point at 250 m", 1.0, None, None, None, None, "not reached"]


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


def test_the_page_starts_with_the_verdict():
    page = report_html(solved("large-32"), b"").decode()
    titles = re.findall(r"<h2>\d+\. (.*?)</h2>", page)
    assert titles[:3] == ["Verdict", "Figures", "Profile"]
    assert titles[-2:] == ["Inputs", "Assumed values"]
    assert all(link.startswith(("#", "data:")) for link in re.findall('(?:src|href)="(.*?)"', page))


def test_the_ukrainian_report_has_no_english_left():
    result = solved("reconstructed")
    with speaking("uk"):
        page = report_html(result, b"").decode()
    text = html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL))
    text = re.sub(r"[a-z_]+[._\[][\w.\[\]]+", " ", text)  # keys of the case file
    own = set(re.findall("[A-Za-z]+", f"{result.case.to_data()} {result.solver} optprofile"))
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
    assert [text for text in texts if re.fullmatch(r"[-\d.,+ ]+", text)] == []


def test_names_stay_text_in_the_workbook():
    book = workbook("hostile")
    assert book["Verdict"]["A1"].value.startswith("=1+1 <script>")
    assert {cell.data_type for sheet in book for cell in cells(sheet)} == {"s", "n"}
    with ZipFile(BytesIO(result_xlsx(solved("hostile")))) as archive:
        xml = "".join(archive.read(name).decode() for name in archive.namelist())
    assert "<f>" not in xml
    assert " _x000D_" not in xml


def test_names_stay_text_in_the_page():
    result = solved("hostile")
    page = report_html(result, b"").decode()
    assert "<script" not in page
    assert "\x1b" not in page
    assert printable(result.name) in html.unescape(page)


def test_every_sheet_of_a_reconstruction_says_so():
    notice = words.reconstruction_notice(solved("reconstructed").case)
    assert {sheet["A2"].value for sheet in workbook("reconstructed")} == {notice}


def test_sheet_names_fit_excel_in_ukrainian():
    with speaking("uk"):
        assert max(len(chapter.title) for chapter in chapters(solved("large-32"))) <= 31
