"""Approaches, pickets, units, languages and formats. Each table is the profile of large-32.

The approach, where there is one, rises 0.3 m in 60 m: 5‰.
"""

import warnings
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest
import xlwt
from odf import opendocument, style, text
from odf import table as ods

from optprofile.base.events import OptprofileWarning
from optprofile.files.case_file import load_case
from optprofile.files.decoding import decode
from optprofile.files.profile_table.reading import read_profile
from optprofile.files.tables.grid import read_sheets
from optprofile.files.tables.train_list import read_train
from optprofile.output.converting import convert
from optprofile_models.errors import InputError
from optprofile_models.operation.trains import ListedCut
from table_cases import AT, CLEAN, GRADES, KINDS, LENGTHS, LEVELS, NAMES, table

DATA = Path(__file__).parents[1] / "data" / "tables"
# The retarders of large-32, from its plan.
POSITIONS = {"first": (54, 80.96), "second": (121, 161.44), "park": (297, 315.75)}
GERMAN = ["Steilrampe 1", "Steilrampe 2", "Bergbremse", "Zwischenneigung", "Talbremse"]
GERMAN += ["Verteilzone", "Richtungsgleisbremse", "Richtungsgleis"]
CHINESE = ["加速坡", "第二加速坡", "第一制动位", "中间坡", "Ⅱ部位", "道岔区坡", "三部位", "调车线"]
RATIOS = [f"{1000 / grade:.4f}" for grade in GRADES]


@pytest.fixture
def read(tmp_path):
    """The table, once it has proved to be the profile of large-32, and all that was said."""

    def call(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            found = read_profile(path, POSITIONS)
        assert [e["kind"] for e in found.elements] == [e.kind for e in CLEAN]
        assert [e["length_m"] for e in found.elements] == pytest.approx(LENGTHS, abs=0.001)
        assert [e["grade_permille"] for e in found.elements] == pytest.approx(GRADES, abs=0.001)
        return found, " ".join([*(str(warning.message) for warning in said), *found.notes])

    return call


def pickets(from_m, at=AT):
    return [f"ПК{(from_m + m) // 100}+{(from_m + m) % 100:g}" for m in at]


def cells(form, *columns):
    return [form.format(*values) for values in zip(*columns, strict=True)]


@pytest.mark.parametrize(
    ("name", "approach", "told"),
    [
        ("feet-and-percent.csv", None, ""),
        ("from-to-with-approach.csv", 5, "rises to the crest at 5‰"),
        ("from-to-with-platform.csv", None, "The 20 m before the crest are left out"),
        ("grade-over-length.csv", None, ""),
        ("hidden-row.xlsx", None, "rows are left out: row "),
        ("pickets-before-crest.csv", 5, "The 60 m before the crest"),
        ("pickets-from-11.csv", None, "picket 11 = 1100 m, which is taken as the crest"),
        ("range-in-one-cell.csv", None, ""),
    ],
)
def test_the_sample_files(name, approach, told, read):
    found, said = read((DATA / name).read_bytes())
    assert (found.approach_grade_permille, told in said) == (approach, True)


UP = [152.1, *LEVELS]
WITH_APPROACH = {
    "a rising first row": table("l;i", [60, *LENGTHS], [-5, *GRADES]),
    "named, with no sign": table("Вид;l;i", ["Колія насуву", *NAMES], [60, *LENGTHS], [5, *GRADES]),
    "a rising ratio": table(
        "l;Gradient", [60, *LENGTHS], ["1 in 200 rising", *cells("1 in {} falling", RATIOS)]
    ),
    "then a platform": table("l;i", [200, 60, 20, *LENGTHS], [1, -5, 0, *GRADES]),
    "a row for the crest": table(
        "Kind;l;i", ["", "Crest", *KINDS], [60, "", *LENGTHS], [-5, "", *GRADES]
    ),
    "falls are negative": table("l;i", [60, *LENGTHS], [5, *(-i for i in GRADES)]),
    "counted from its foot": table("Chainage;Level", [0, *(m + 60 for m in AT)], UP),
    "from any picket": table("ПК;Відмітка", pickets(1137.5, [-60, *AT]), UP).replace(".0+", "+"),
    "a named crest": table("Точка;ПК;H", ["", "ВГ", *[""] * 8], pickets(700, [-60, *AT]), UP),
    "named elements": table("Kind;x;z", ["", "Approach", *KINDS], [-60, *AT], UP),
    "names at the starts": table("Kind;x;z", ["Approach", *KINDS, ""], [-60, *AT], UP),
    "grades at the ends": table("Chainage;Grade", [-60, *AT], ["", -5, *GRADES]),
    "grades at the starts": table("Chainage;Grade", [-60, *AT], [-5, *GRADES, ""]),
    "grades away from the crest": table("Chainage;Grade", [-60, *AT], [-5, "", *GRADES]),
    "lengths and ends": table("l;i;Chainage;Level", [60, *LENGTHS], [-5, *GRADES], AT, LEVELS),
    "a range": table("Ділянка;i", cells("{}-{}", [-60, *AT[:-1]], AT), [-5, *GRADES]),
    **{
        first: table("Пікет;Відмітка", [first, *pickets(0)], UP)
        for first in ("ПК-1+40", "-ПК0+60", "-0+60", "ПК0−60,0", "-60")
    },
}


@pytest.mark.parametrize("form", WITH_APPROACH)
def test_an_approach_gives_its_grade_and_does_not_shift_the_profile(form, read):
    found, said = read(WITH_APPROACH[form])
    assert (found.approach_grade_permille, "before the crest" in said) == (5, True)
    assert found.crest_level_m == (152.4 if "152.4" in WITH_APPROACH[form] else None)


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (table("l;i", [20, *LENGTHS], [0, *GRADES]), "The 20 m before the crest"),
        (table("Chainage;i", [0, *(m + 20 for m in AT)], [0, *GRADES, ""]), "at chainage 20 m"),
        (table("x;z", [0, *(m + 20 for m in AT)], [152.4, *LEVELS]), "at chainage 20 m"),
        (table("From;To;i", [-60, *AT[:-1]], AT, [5, *GRADES]), "They fall towards the crest"),
    ],
)
def test_a_platform_is_no_approach(content, told, read):
    found, said = read(content)
    assert (found.approach_grade_permille, told in said) == (None, True)


FEET = [f"{m / 0.3048:.4f}" for m in LENGTHS]
SAME_PROFILE = {
    **{
        form: table("Kind;Ухил/довжина, ‰/м", KINDS, cells(form, GRADES, LENGTHS))
        for form in (
            *("{} / {}", "{}\\{}", "{}‰/{} м", "{} ({})", '"{}\n{}"', "{}-{}", "{} {}", "{} x {}"),
            *("{1} m @ {0}‰", "i={}, l={}", "L={1} i={0}", "{} на {}"),
        )
    },
    "length over grade": table("Kind;l/i", KINDS, cells("{}/{}", LENGTHS, GRADES)),
    "one column": table("i/l", cells("{}/{}", GRADES, LENGTHS)).replace(".", ","),
    "a ratio over a length": table("Gradient and length", cells("1:{}/{}", RATIOS, LENGTHS)),
    "chainage and level": table("Пікет/відмітка", cells("{}/{}", pickets(0), LEVELS)),
    **{
        form: table("Section;Grade", cells(form, AT[:-1], AT[1:]), GRADES)
        for form in ("{}-{}", "{} – {} м", "{}..{}", "{}÷{}", "від {} до {}", "{} to {}", "{}~{}")
    },
    "a range of pickets": table(
        "Пікетаж;i", cells("{}-{}", pickets(900)[:-1], pickets(900)[1:]), GRADES
    ),
    "two ranges": table(
        "Від–до;Відмітки", cells("{}–{}", AT[:-1], AT[1:]), cells("{}–{}", LEVELS[:-1], LEVELS[1:])
    ),
    "numbers of points": table("Ділянка;l;i", [f"{k}-{k + 1}" for k in range(8)], LENGTHS, GRADES),
    **{
        form: table("Length;Gradient", LENGTHS, cells(form, RATIOS))
        for form in ("1 in {}", "1:{}", "1 : {}", "1/{}", "-1 in {}", "1 in {} F")
    },
    "ratios between commas": table("l (m),Grade", LENGTHS, cells("1 in {}", RATIOS), separator=","),
    "ranges between commas": table(
        "Chainage (m),Grade", cells("{} - {}", AT[:-1], AT[1:]), GRADES, separator=","
    ),
    "German stretches": table("Strecke [m];Gefälle", LENGTHS, GRADES),
    **{
        head: table(f"Length;{head}", LENGTHS, RATIOS)
        for head in ("Gradient (1 in)", "Neigung 1:n")
    },
    "length of the slope": table("Slope length;Slope", LENGTHS, GRADES),
    "feet in cells": table("Length;Grade", cells("{}'", FEET), GRADES),
    "stations in feet": table(
        "Station;Elevation (ft)",
        [f"{m / 0.3048 // 100:.0f}+{m / 0.3048 % 100:07.4f}" for m in AT],
        [level / 0.3048 for level in LEVELS],
    ),
    "bare pickets": table("ПК;H", ["11", *(p[2:] for p in pickets(1100)[1:])], LEVELS),
    "pluses alone": table(
        "ПК;H", ["ПК11", "+30", "+52", "+83", "ПК12+19", "+63", "13+95", "14+17", "+67"], LEVELS
    ),
    "pickets written once": table(
        "ПК;+;H", [11, "", "", "", 12, "", 13, 14, ""], [m % 100 for m in AT], LEVELS
    ),
    "kilometres with short pluses": table("Chainage;Level", [f"1+{m}" for m in AT], LEVELS),
    "German kilometres": table("km;Höhe [m]", [f"{1.2 + m / 1000:.3f}" for m in AT], LEVELS),
    "German hectometres": table("Station;SOK", [f"12,{m // 100}+{m % 100}" for m in AT], LEVELS),
    "German ends": table("von [m];bis [m];Gefaelle [Promille]", AT[:-1], AT[1:], GRADES),
    "German levels": table("Station;Geländehöhe;Gradientenhöhe", AT, [150] * 9, LEVELS),
    "Chinese levels": table(
        "变坡点里程;地面高程;设计标高（米）", [f"DK12+{m:03}" for m in AT], [150] * 9, LEVELS
    ),
    "Chinese ends": table("起点里程;终点里程;坡度(%)", AT[:-1], AT[1:], [i / 10 for i in GRADES]),
    "Chinese pairs": table("坡段;坡度(‰)/坡长(m)", CHINESE, cells("{}/{}", GRADES, LENGTHS)),
}


@pytest.mark.parametrize("form", SAME_PROFILE)
def test_forms_of_a_table(form, read):
    assert read(SAME_PROFILE[form])[0].approach_grade_permille is None


@pytest.mark.parametrize(
    ("head", "names", "total", "encoding"),
    [
        *[("Abschnitt;Länge;Längsneigung", GERMAN, "Summe", e) for e in ("cp1252", "cp850")],
        *[("坡段名称;长度(m);坡度(‰)", CHINESE, "合计", e) for e in ("gbk", "utf-8", "utf-16")],
        ("名稱;長度;坡度", KINDS, "合計", "big5"),
    ],
)
def test_german_and_chinese(head, names, total, encoding, read):
    said = read((table(head, names, LENGTHS, GRADES) + f"{total};367").encode(encoding))[1]
    assert "not UTF-8" not in said


def test_chinese_with_no_telling_word_is_read_with_a_warning():
    with pytest.warns(match="gb18030"):
        assert decode('name = "郑州北站 上行"'.encode("gbk"), "a") == 'name = "郑州北站 上行"'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            table("From;To;i", [-10, 10, *AT[1:-1]], [10, *AT[1:]], [0, *GRADES]),
            "across chainage 0",
        ),
        (table("Chainage;Grade", [1100 + m for m in AT[1:]], GRADES), "every row has a grade"),
        (table("l;Gradient", LENGTHS, ["1 in 20", *RATIOS[1:]]), "has no unit, but '1 in 20' has"),
        (table("l;Grade", LENGTHS, ["5%", *(i / 10 for i in GRADES[1:])]), "2.7 has no unit"),
        (table("Kind;Grade", KINDS, cells("{}/{}", GRADES, LENGTHS)), "stands for lengths"),
        (table("i/l", [*cells("{}/{}", GRADES, LENGTHS), "5"]), "row 10: the grade is missing"),
        (table("Ділянка;i", ["0-30", "32-52"], GRADES[:2]), "row 3: starts at 32 m"),
        (table("X;Y;H", [0.9 * m for m in AT], AT, LEVELS), "lengths or chainages"),
        (table("l (miles);i", LENGTHS, GRADES), "give it in metres"),
        (table("x;Level;m", AT, [str(m).replace(".", ";") for m in LEVELS]), "Join the two"),
        ("<html><table><tr><td>l</td></tr></table>", "a web page or XML"),
        (table("x;z", range(300), range(300, 0, -1)), "optprofile survey CASE"),
        (table("x;z", range(5000), range(5000, 0, -1)), "optprofile survey CASE"),
    ],
    ids=lambda value: value[:25],
)
def test_what_is_ambiguous_is_refused(content, cause, read):
    with pytest.raises(InputError) as refused:
        read(content)
    assert cause in str(refused.value)


def test_a_levelling_is_pointed_to_survey_even_if_the_case_refuses_it(cli, tmp_path):
    levels = [100 - 0.1 * k + 0.3 * (k == 5) for k in range(40)]
    (tmp_path / "a.csv").write_text(table("x;z", range(0, 400, 10), levels))
    ran = cli("check", "large-32", "--profile", tmp_path / "a.csv")
    assert (ran.code, "optprofile survey CASE" in ran.err) == (2, True)


def test_a_table_from_the_yard_up_is_not_taken_silently(tmp_path):
    (tmp_path / "a.csv").write_text(table("l;i", LENGTHS[::-1], GRADES[::-1]))
    assert "from the crest down" in read_profile(tmp_path / "a.csv", POSITIONS).notes[0]


def test_200_elements_load_and_their_kinds_are_told_by_stretches(tmp_path):
    parts = [m / 25 for m in LENGTHS for _part in range(25)]
    (tmp_path / "a.csv").write_text(table("l;i", parts, [i for i in GRADES for _part in range(25)]))
    with pytest.warns(OptprofileWarning) as said:
        profile = load_case("large-32", profile=tmp_path / "a.csv").profile
    assert [element.length_m for element in profile] == parts
    hint, kinds = (str(warning.message) for warning in said)
    assert "optprofile survey CASE" in hint
    assert kinds.count(";") == len(set(KINDS)) - 1


# Each writer makes a hidden sheet, and a sheet with a row and a column hidden. Text such as
# "5%" becomes a number that is formatted as a percentage.
def is_percent(value):
    return isinstance(value, str) and value.endswith("%")


def as_xlsx(rows, hidden_row, hidden_column):
    book, stream = openpyxl.Workbook(), BytesIO()
    for sheet in (book.active, book.create_sheet("Old")):
        for r, row in enumerate(rows, start=1):
            for c, value in enumerate(row, start=1):
                cell = sheet.cell(r, c, float(value[:-1]) / 100 if is_percent(value) else value)
                cell.number_format = "0.00%" if is_percent(value) else "General"
    book["Old"].sheet_state = "hidden"
    book.active.row_dimensions[hidden_row + 1].hidden = True
    book.active.column_dimensions["ABCD"[hidden_column]].hidden = True
    book.save(stream)
    return stream.getvalue()


def as_xls(rows, hidden_row, hidden_column):
    book, stream, percent = xlwt.Workbook(), BytesIO(), xlwt.easyxf(num_format_str="0.00%")
    shown, old = book.add_sheet("Sheet"), book.add_sheet("Old")
    for sheet in (shown, old):
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                content = (float(value[:-1]) / 100, percent) if is_percent(value) else (value,)
                sheet.write(r, c, *content)
    old.visibility = shown.row(hidden_row).hidden = shown.col(hidden_column).hidden = 1
    book.save(stream)
    return stream.getvalue()


def ods_cell(value):
    if is_percent(value):
        return ods.TableCell(valuetype="percentage", value=float(value[:-1]) / 100)
    if not isinstance(value, str):
        return ods.TableCell(valuetype="float", value=value)
    cell = ods.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell


def as_ods(rows, hidden_row, hidden_column):
    book, stream = opendocument.OpenDocumentSpreadsheet(), BytesIO()
    unseen = style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    for sheet in (ods.Table(name="Sheet"), ods.Table(name="Old", stylename=unseen)):
        sheet.addElement(ods.TableColumn(numbercolumnsrepeated=hidden_column))
        sheet.addElement(ods.TableColumn(visibility="collapse"))
        for r, values in enumerate(rows):
            row = ods.TableRow(visibility="filter" if r == hidden_row else "visible")
            for value in values:
                row.addElement(ods_cell(value))
            sheet.addElement(row)
        # LibreOffice fills a sheet up to its last row.
        rest = ods.TableRow(numberrowsrepeated=1_048_000)
        rest.addElement(ods.TableCell(numbercolumnsrepeated=1024))
        sheet.addElement(rest)
        book.spreadsheet.addElement(sheet)
    book.write(stream)
    return stream.getvalue()


WRITERS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}


def profile_book(suffix):
    rows = [[n, m, 9, f"{i / 10}%"] for n, m, i in zip(NAMES, LENGTHS, GRADES, strict=True)]
    rows.insert(2, ["Швидкісний", 10, 9, "2%"])
    return WRITERS[suffix]([["Елемент", "Довжина", "Ухил старий", "Ухил"], *rows], 3, 2)


@pytest.mark.parametrize("suffix", WRITERS)
def test_what_is_hidden_is_left_out_and_named(suffix, read):
    said = read(profile_book(suffix))[1]
    assert all(part in said for part in ("sheet Old is hidden", "row 4.", "column C."))


def test_nothing_is_said_of_what_is_hidden_on_other_sheets(read, tmp_path):
    # A case's workbook hides rows of its sheet of comments.
    convert("large-32", tmp_path / "case.xlsx")
    assert (
        read((tmp_path / "case.xlsx").read_bytes())[1] == "The profile is read from sheet profile."
    )


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_train_in_each_format(suffix, tmp_path):
    path = tmp_path / f"train.{suffix}"
    path.write_bytes(
        WRITERS[suffix]([["Cars", "Track", "Track"], [1, 9, 5], [4, 9, 8], [3, 9, 17]], 2, 1)
    )
    with pytest.warns(match="hidden"):
        assert read_train(path, 32) == (ListedCut(1, 5), ListedCut(3, 17))


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_workbook_that_is_cut_short_is_refused(suffix, tmp_path):
    (tmp_path / "a").write_bytes(profile_book(suffix)[:1500])
    with pytest.raises(InputError, match="the workbook is damaged"):
        read_sheets(tmp_path / "a")


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_simulate_against_a_workbook(suffix, cli, tmp_path):
    (path := tmp_path / f"a.{suffix}").write_bytes(profile_book(suffix))
    ran = cli("simulate", "large-32", "--against", path, "--trains", 2, "--jobs", 1)
    assert (ran.code, "row 4." in ran.err) == (0, True)


@pytest.mark.parametrize(
    ("head", "encoding"),
    [
        ("Ablauf;Wagenzahl;Richtungsgleis;Wagengewicht [t];Laufwiderstand", "cp1252"),
        ("钩序;辆数;股道;每辆重量(吨);基本阻力", "gbk"),
    ],
)
def test_a_train_in_german_and_chinese(head, encoding, tmp_path):
    (tmp_path / "a.csv").write_bytes(f"{head}\n1;2;17;22,5;4\n".encode(encoding))
    assert read_train(tmp_path / "a.csv", 32) == (ListedCut(2, 17, 22.5, 4),)
