"""Profiles from tables. Every accepted table holds the profile of the example large-32."""

import warnings
import zipfile
from datetime import date
from pathlib import Path

import pytest
from openpyxl import Workbook

from optprofile.base import words
from optprofile.base.events import OptprofileWarning
from optprofile.base.language import speaking
from optprofile.files.case_file import load_case
from optprofile.files.examples import example_names, example_text
from optprofile.files.profile_table.names import kinds_named
from optprofile.files.tables.cells import cell_number
from optprofile_models.errors import InputError
from table_cases import AT, CLEAN, GRADES, KINDS, LENGTHS, LEVELS, NAMES, rows, table

DATA = Path(__file__).parents[1] / "data" / "profiles"
HEAD = "Елемент;l, м;i, ‰"
PLAIN = table(HEAD, NAMES, LENGTHS, GRADES)


@pytest.fixture
def read(tmp_path):
    """The case with the profile of a table, and what was said of it."""

    def call(content, case="large-32"):
        path = tmp_path / "профіль.csv"
        if isinstance(content, Workbook):
            content.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always", OptprofileWarning)
            loaded = load_case(case, profile=path)
        return loaded, " ".join(str(warning.message) for warning in said)

    return call


@pytest.mark.parametrize("path", sorted(DATA.glob("*.[ct][sx][vt]")), ids=lambda path: path.name)
def test_the_sample_files(path, read):
    case, said = read(path.read_bytes())
    assert (case.profile, said) == (CLEAN, "")


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1251",
        "cp866",
        "koi8_u",
    ],
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings(encoding, line_end, read):
    text = (DATA / "ru-unicode-text.txt").read_text("utf-16").replace("\n", line_end)
    assert read(text.encode(encoding))[0].profile == CLEAN


def in_pickets(at_m):
    return f"ПК{at_m // 100}+{at_m % 100:02},00"


SAME_PROFILE = {
    "decimal commas": PLAIN.replace(".", ","),
    "declared separator": "sep=;\n" + PLAIN,
    "quoted commas": table(
        'Kind,"Length, m","Grade, ‰"',
        KINDS,
        LENGTHS,
        [f'"{i}"'.replace(".", ",") for i in GRADES],
        separator=",",
    ),
    "unquoted commas in headings": PLAIN.replace(";", ","),
    "single spaces": table("kind length_m grade_permille", KINDS, LENGTHS, GRADES, separator=" "),
    "aligned text": table(
        f"{'Елемент':20}{'Пікетаж, м':>12}{'Відмітка, м':>14}",
        [f"{name:20}" for name in ["", *NAMES]],
        [f"{at:12}" for at in AT],
        [f"{level:14.3f}".replace(".", ",") for level in LEVELS],
        separator="",
    ),
    "markdown": table("|Kind|L|i\n|--|--|--", [""] * 8, KINDS, LENGTHS, GRADES, separator="|"),
    "units in a second row": table(
        "Назва;Довжина;Ухил\n;м;%", NAMES, LENGTHS, [i / 10 for i in GRADES]
    ),
    "units in cells": table(
        "Type;Length;Slope", KINDS, [f"{m} м" for m in LENGTHS], [f"{i / 10:g}%" for i in GRADES]
    ),
    "kilometres": table("Kind;Length, km;i, 0/00", KINDS, [m / 1000 for m in LENGTHS], GRADES),
    "numbered columns": table(HEAD + "\n1;2;3", NAMES, LENGTHS, GRADES),
    "title, subtitle and notes": "Довжина, м;367\n\nПрофіль: довжини й ухили\n"
    + PLAIN.replace("СЗ", "Нижня частина;;\nСЗ")
    + "Всього;367;9,43\nПримітка: ГП — гальмова позиція\nВиконав;21.03.2024;\n",
    "subtotals": PLAIN.replace("СЗ", "Разом спускна частина;163\nСЗ") + "Разом;204\nУсього;367",
    "a bare total": PLAIN + ";367;111.6",
    "headings repeated": PLAIN.replace("СЗ", HEAD + "\nСЗ"),
    "no heading over the names": PLAIN.replace("Елемент", ""),
    "more columns": table(
        "№ елемента;Ухил елемента, %о;Довжина елемента, м;Елемент;Перепад, м;L, м;Відмітка, м",
        *(range(1, 9), GRADES, LENGTHS, NAMES, [1] * 8, AT[1:], LEVELS[1:]),
    ),
    "columns of a calculation": table(
        "Назва;l, м;i, ‰;Опір w, ‰;Швидкість у кінці, м/с;Height below crest, m;t, с",
        *(NAMES, LENGTHS, GRADES, *[[4.5] * 8] * 4),
    ),
    "names start at the chainage": table("Element;Station;Elevation", [*KINDS, ""], AT, LEVELS),
    "a named crest": table("Точка;Відстань, м;H, м", ["Вершина гірки", *NAMES], AT, LEVELS),
    "pickets": table("Элемент;ПК;Отм.", ["", *NAMES], map(in_pickets, AT), LEVELS),
    "pickets and plus": table(
        "Елемент;ПК;+;Відмітка", ["", *NAMES], [m // 100 for m in AT], [m % 100 for m in AT], LEVELS
    ),
    "ground levels": table(
        "Елемент;Пікетаж;Відмітка землі;Проектна відмітка", ["", *NAMES], AT, [150] * 9, LEVELS
    ),
    "from and to": table("Kind;From, m;To, m;Grade", KINDS, AT[:-1], AT[1:], GRADES),
    "merged headings": table(
        "Елемент;Пікетаж, м;;Відмітка, м;\n;початок;кінець;початок;кінець",
        *(NAMES, AT[:-1], AT[1:], LEVELS[:-1], LEVELS[1:]),
    ),
    "ends with grades": table("Kind;Chainage;Grade", KINDS, AT[1:], GRADES),
    "starts with grades": table("Kind;Chainage;Grade", [*KINDS, ""], AT, [*GRADES, "–"]),
    "lengths with levels": table("Kind;Length;Level", ["crest", *KINDS], ["", *LENGTHS], LEVELS),
    "across the page": "\n".join(
        ";".join(map(str, [heading, *cells]))
        for heading, cells in zip(HEAD.split(";"), (NAMES, LENGTHS, GRADES), strict=True)
    ),
}


@pytest.mark.parametrize("form", SAME_PROFILE)
def test_forms_of_a_table(form, read):
    case, said = read(SAME_PROFILE[form])
    assert (case.profile, said) == (CLEAN, "")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (table("l, м;i, ‰", LENGTHS, GRADES), "52–83 m first brake position; 83–119 m interm"),
        (table("x;z", AT, LEVELS), "Kinds inferred from the plan: 0–52 m speed element"),
        (PLAIN.replace("ІІ ГП", "ГП"), "from the plan: 119–163 m second brake position."),
        (PLAIN.replace("Колії", "СК"), "from the plan: 317–367 m sorting track."),
        (PLAIN.replace("2-й швидкісний", ""), "from the plan: 30–52 m speed element."),
        (
            table("Kind;Chainage;Level", ["", *KINDS], [m + 1200 for m in AT], LEVELS),
            "starts at chainage 1200 m, which is taken as the crest",
        ),
        (table("Chainage;Level", [-40, *AT], [152, *LEVELS]), "40 m before the crest are left out"),
        (
            table("Точка;S;H", ["ВГ", "", "Початок І ГП", *[""] * 5, "РТ"], AT, LEVELS),
            "Kinds inferred from the plan",
        ),
    ],
)
def test_what_is_inferred_is_shown(text, note, read):
    case, said = read(text)
    assert case.profile == CLEAN
    assert note in said


@pytest.mark.parametrize("name", example_names())
def test_the_plan_gives_the_kinds_of_every_example(name, read):
    profile = load_case(name).profile
    text = table("Length;Grade", [e.length_m for e in profile], [e.grade_permille for e in profile])
    assert [e.kind for e in read(text, name)[0].profile] == [e.kind for e in profile]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        (HEAD, "has headings but no rows of numbers"),
        (rows(LENGTHS, GRADES), "no row of headings was found"),
        (PLAIN.replace("i, ‰", "Q"), "row 1 ('Елемент', 'l, м', 'Q') stands for grades or levels"),
        (PLAIN.replace("‰", "град"), "give it in ‰ or %"),
        (PLAIN.replace(";31;13", ";31;1З"), "row 4: 'i, ‰': '1З' is not a number"),
        (PLAIN.replace(";31;13", ";31;nan"), "row 4: 'i, ‰': 'nan' is not a number"),
        (
            PLAIN.replace(";31;13", ";31;1.3%"),
            "row 4: 'i, ‰': '1.3%' is not in the unit of its heading",
        ),
        (PLAIN.replace(";31;13", ";31;"), "row 4: the grade is missing"),
        (PLAIN.replace(";31;13", ";;"), "row 4: the length is missing"),
        (PLAIN.replace(";31", ";-31"), "row 4: the element is -31 m long"),
        (PLAIN.replace(";31;13", ";31;-13"), "rises. A falling grade is positive"),
        (PLAIN.replace(";31;13", ";31;130"), "профіль.csv, row 4]"),
        (PLAIN.replace("Колії;50", "Колії;1,050"), "row 9: '1,050' may be thousands or a decimal"),
        (PLAIN.replace("Колії;50", "Колії;5"), "lies beyond the profile, which ends at 322 m"),
        (PLAIN.replace("Проміжний", "Вставка"), "row 5: 'Вставка' is not a known element"),
        (PLAIN.replace("Проміжний", "ГП"), "row 5: 'ГП' may be first_brake or park_brake or"),
        (PLAIN.replace("ІІ ГП", "І ГП"), "row 6: 'І ГП' is read as first_brake, but the plan's"),
        (PLAIN + "Разом;400;", "row 10: the total length is 400 m, but the lengths above it add"),
        (table("l;i", LENGTHS, GRADES).replace("36;11", "n/a;n/a"), "row 5: 'l': 'n/a' is not a"),
        (PLAIN.replace("‰", "°"), "is given as degrees"),
        (PLAIN + PLAIN, "row 11: the descent follows the yard"),
        (table("l;i", LENGTHS, GRADES) * 2, "row 10: a second table starts here"),
        (table("№;l;i", range(8, 0, -1), LENGTHS[::-1], GRADES[::-1]), "row 3: number 7 follows 8"),
        (table("l;i", LENGTHS, [i / 10 for i in GRADES]), "look as if given in %"),
        (table("l;Ухил існ.;Ухил пр.", LENGTHS, GRADES, GRADES), "row 1: the columns 'Ухил існ.'"),
        (table("Distance;Grade", AT[1:], GRADES), "'Distance' may hold lengths or chainages"),
        (table("Chainage;Grade", AT, [50, *GRADES]), "row 2: every row has a grade"),
        (table("Kind;s;z", ["speed", *KINDS], AT, LEVELS), "row 2: every row has a name"),
        (table("Kind;Chainage;Level", KINDS, AT[1:], LEVELS[1:]), "the first chainage is 30 m"),
        (table("Chainage;Level", AT[1:], LEVELS[1:]), "row 2: the first chainage is 30 m"),
        (table("Chainage;Level", [0, 52, 30], LEVELS[:3]), "row 4: the element is -22 m long"),
        (table("Length;Level", LENGTHS, LEVELS[1:]), "the crest's level is missing"),
        (table("From;To;i", AT[:-1], [31, *AT[2:]], GRADES), "row 3: starts at 30 m, but the"),
        (
            table("l;i;Level", ["", *LENGTHS], ["", 45, *GRADES[1:]], LEVELS),
            "row 3: the levels give a drop of 1.500 m, but the other columns 1.350 m",
        ),
        (
            table("kind,l,i", KINDS, LENGTHS, GRADES, separator=",").replace(".", ","),
            "row 7: has more cells than the headings",
        ),
        (
            table("kind,l,i,note", KINDS, LENGTHS, GRADES, separator=",").replace(".", ","),
            "row 7: has more cells than",
        ),
        (table("l;i", [2] * 201, [9] * 201), "has 201 elements; the limit is 200"),
        (b"\x89PNG\r\n\x1a\n\x00\x01" + bytes(range(1, 200)), "not a text file or an xlsx"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "is damaged, or has a password"),
        (b"PK\x03\x04 cut short", "the workbook is damaged"),
        (PLAIN.encode() + b"\xe0;", "line 10 is not valid UTF-8"),
    ],
    ids=lambda value: value[:30] if len(value) < 70 and isinstance(value, str) else "",
)
def test_what_is_ambiguous_is_refused_with_its_row(text, cause, read):
    with pytest.raises(InputError) as refused:
        read(text)
    assert cause in str(refused.value)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("speed", "Speed 2|1st speed section|ШВ1|Швидк. ділянка|ІІ швидкісний|Ск. 1|2-й скор. уч."),
        ("speed", "Швидкісна ділянка до І ГП|1. Скоростной"),
        ("first_brake", "І ГП|I ГП|ГП1|ГП-І|1-а ГП|1ТП|ІГП|Перша гальмова позиція|BP1|3. І ГП"),
        ("first_brake", "1-я тормозная позиция|First brake position|1st retarder|I TП|Верхня ГП"),
        ("second_brake", "ІІ ГП|IІ ГП|ГПІІ|2-га гальмівна позиція|Вторая ТП|Brake II|Пучкова ГП"),
        (
            "park_brake",
            "ПГП|П.Т.П.|ІІІ ГП|3 ТП|Паркова гальмова позиція|Park brake|Парк. ТП|Третя ГП",
        ),
        ("intermediate", "Пром.|Промежуточный|ПР|Проміжна ділянка між І ГП і ІІ ГП|Interm."),
        (
            "switch_zone",
            "СЗ|С.З.|Стр. зона|Стрілочна зона|Зона стрілок|SWITCH-ZONE|Cтрелочная зона",
        ),
        ("yard", "Сорт. колії|СП|Сортувальний парк|Подгорочные пути|Classification tracks"),
    ],
)
def test_names_of_elements(kind, names):
    assert {name: kinds_named(name) for name in names.split("|")} == dict.fromkeys(
        names.split("|"), frozenset([kind])
    )


@pytest.mark.parametrize("lang", ["en", "uk"])
def test_our_own_names_of_kinds_are_read_back(lang):
    with speaking(lang):
        assert [kinds_named(words.kind_name(kind)) for kind in KINDS] == [{k} for k in KINDS]


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[(text, 1234.5) for text in ("1234,5", "1\u00a0234,5", "1,234.5", "1.234,5", "'1234.5")],
        *[("−1,5", -1.5), ("1,5E+01", 15), ('="7"', 7), (",5", 0.5)],
        *[
            (text, None)
            for text in ("", "nan", "inf", "1e999", "1_0", "1,2,3", "30 50", "01.05.24")
        ],
    ],
)
def test_numbers(text, number):
    assert cell_number(text) == number


def workbook():
    book = Workbook()
    book.active.append(["Профіль"])
    book.active.append([None, *HEAD.split(";")])
    for row in zip(NAMES, map(str, LENGTHS), GRADES, strict=True):
        book.active.append([None, *row])
    book.active.append([None, "Разом", "=SUM(C3:C10)"])
    return book


def test_a_workbook_whatever_its_suffix(read):
    assert read(workbook())[0].profile == CLEAN


def test_cells_formatted_as_percent(read):
    book = workbook()
    book.active["D2"] = "Ухил"
    for (cell,) in book.active["D3:D10"]:
        cell.value, cell.number_format = cell.value / 1000, "0.00%"
    assert read(book)[0].profile == CLEAN


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("=1+0.5", "cell D8 holds a formula with no computed value"),
        (date(2024, 5, 1), "cell D8 holds a date"),
        ("#REF!", "cell D8 holds the error #REF!"),
    ],
)
def test_a_cell_with_no_value_is_refused_with_its_address(value, cause, read):
    book = workbook()
    book.active["D8"] = value
    with pytest.raises(InputError, match=f"row 8: .*{cause}"):
        read(book)


def test_a_formula_gives_its_computed_value(read, tmp_path):
    book = workbook()
    book.active["D8"] = "=1+0.5"
    book.save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as old, zipfile.ZipFile(tmp_path / "b", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"1+0.5</f>", b"1+0.5</f><v>1.5</v>"))
    assert read((tmp_path / "b").read_bytes())[0].profile == CLEAN


def test_the_sheet_is_chosen_or_refused(read):
    book = workbook()
    book.create_sheet("Титул", 0).append(["Курсовий проект"])
    assert "read from sheet Sheet" in read(book)[1]
    copy = book.copy_worksheet(book["Sheet"])
    copy["D3"] = 45
    with pytest.raises(InputError, match="several sheets hold a profile"):
        read(book)
    copy.title = "Профіль"
    assert read(book)[0].profile[0].grade_permille == 45


def test_a_workbook_that_unpacks_too_far_is_refused(read, tmp_path):
    workbook().save(tmp_path / "big.xlsx")
    with zipfile.ZipFile(tmp_path / "big.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as big:
        big.writestr("xl/media/image1.bmp", bytes(51 * 1024 * 1024))
    with pytest.raises(InputError, match="unpacks to more than the limit of 50 MB"):
        read((tmp_path / "big.xlsx").read_bytes())


def test_levels_give_the_level_of_the_crest(read):
    assert read((DATA / "levels-bom.csv").read_bytes())[0].crest_level_m == 152.4


def test_own_names_and_bounds_are_read(read):
    names, bounds = [f"=E{k}" for k in range(8)], ["", "", "", "", 22.4, "", "", ""]
    text = table("name;kind;l;i;max_grade_permille", names, KINDS, LENGTHS, GRADES, bounds)
    case, said = read(text, "two-routes")
    assert (case.profile[4].name, case.profile[4].max_grade_permille, said) == ("=E4", 22.4, "")


def test_what_is_dropped_or_kept_is_told(read, tmp_path):
    path = tmp_path / "case.toml"
    path.write_text("height_m = 3.2\ncrest_level_m = 100\n" + example_text("two-routes"))
    said = read((DATA / "levels-bom.csv").read_bytes(), path)[1]
    assert "max_grade_permille is dropped (element 5)" in said
    assert "drops 3.462 m, but the case's height_m of 3.200 m is kept" in said
    assert "crest at level 152.400 m, but crest_level_m is kept" in said


def test_the_flag_gives_the_published_power_and_keeps_json_clean(cli, tmp_path):
    (tmp_path / "p.txt").write_text(table("l;i", LENGTHS, GRADES))
    ran = cli("check", "large-32", "--profile", tmp_path / "p.txt", "--json", "--lang", "uk")
    # From a separate implementation (DOP853 and SLSQP).
    assert ran.json["park_power_m"] == pytest.approx(0.9415, abs=0.005)
    assert "стрілочна зона" in ran.err
