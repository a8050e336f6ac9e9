"""Lists of cuts, as people save them."""

import openpyxl
import pytest

from optprofile.base.events import OptprofileWarning
from optprofile.files.tables.train_list import check_cuts, read_train
from optprofile_models.errors import InputError
from optprofile_models.operation.trains import ListedCut

CLEAN = "cars,track,car_mass_t,resistance_npkn\n1,5,22.5,4.5\n3,17,85,\n2,6,60,1.2\n"
CUTS = (ListedCut(1, 5, 22.5, 4.5), ListedCut(3, 17, 85), ListedCut(2, 6, 60, 1.2))
UKRAINIAN = """Сортувальний листок;;;;

№ відчепа;Колія;Кількість вагонів;Маса відчепа, т;Опір, Н/кН
1;2;3;4;5
1;5;1;22,5;4,5
2;17;3;255;–
3;6;2;120,0;1,2
Разом;;6;397,5;
Склав: черговий по гірці;;;;
"""
RUSSIAN = "Вес вагона\tПуть\tКол-во ваг.\tw0\nт\t\tшт.\tН/кН\n"
RUSSIAN += "22,5\t5\t1\t4,5\n85\t17\t3\t\n60\t6\t2\t1,2\n"
UNQUOTED = CLEAN.replace("car_mass_t", "Mass per car, t").replace("cars", "No. of cars")


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "состав.csv"
    path.write_bytes(text.encode(encoding))
    return read_train(path, 32)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (UNQUOTED, "utf-8"),
        (UKRAINIAN, "cp1251"),
        (RUSSIAN, "utf-16"),
    ],
)
def test_every_spelling_gives_the_same_train(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == CUTS


def test_a_workbook_with_a_cover_sheet_and_numbers_as_text(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Train 3402"])
    sheet = book.create_sheet()
    for line in CLEAN.splitlines():
        sheet.append(line.split(","))
    book.save(tmp_path / "train.xlsx")
    assert read_train(tmp_path / "train.xlsx", 32) == CUTS


@pytest.mark.parametrize(
    ("mass_t", "car_t", "told"), [(22, 22, "one car"), (255, 85, "whole cuts")]
)
def test_a_bare_mass_is_read_only_where_its_values_tell(tmp_path, mass_t, car_t, told):
    with pytest.warns(OptprofileWarning, match=told):
        assert read(tmp_path, f"cars,track,mass\n3,1,{mass_t}\n") == (ListedCut(3, 1, car_t),)


def test_a_first_cut_that_looks_like_column_numbers_is_kept(tmp_path):
    assert read(tmp_path, "No,cars,track\n1,2,3\n2,1,9\n") == (ListedCut(2, 3), ListedCut(1, 9))


def test_a_list_of_cars_is_coupled_into_cuts(tmp_path):
    text = "№ п/п;Номер вагона;Тара;Вага вантажу;Колія\n"
    text += "1;52345678;22;60;5\n2;52345686;24;;5\n3;62345679;23;47;17\n4;62345687;22;0;5\n"
    with pytest.warns(OptprofileWarning, match="make 3 cuts"):
        assert read(tmp_path, text) == (
            ListedCut(2, 5, 53),
            ListedCut(1, 17, 70),
            ListedCut(1, 5, 22),
        )


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Axles;Axle load", "4;20"),
        ("Axles;Axle load", "12;20"),
        ("Tare;Net", "22;58"),
        ("Tare;Net", "66;174"),
    ],
)
def test_axles_and_tares_show_whose_mass_it_is(tmp_path, heading, cells):
    assert read(tmp_path, f"Cars;Track;{heading}\n3;1;{cells}") == (ListedCut(3, 1, 80),)


def test_an_unknown_column_is_named(tmp_path):
    with pytest.warns(OptprofileWarning, match="'mas'"):
        assert read(tmp_path, "cars,track,mas\n2,3,80\n") == (ListedCut(2, 3),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cars,track\n1,2\n201,3\n", "row 3: a cut has 1 to 200 whole cars, not 201"),
        ("cars;track\n1,5;2\n", "row 2: a cut has 1 to 200 whole cars, not 1.5"),
        ("cars,track\n1,33\n", "row 2: there is no track 33"),
        ("cars,track\n1,2\n4,\n", "row 3: 'track': the cell is empty"),
        ("cars,track\n1,2\ntwo,3\n", "row 3: 'cars': 'two' is not a number"),
        ("cars,track,car mass\n1,2,85000\n", "row 2: a car's mass must be 5 to 400 t"),
        ("cars,track,car mass\n1,2,22,5\n", "row 2: has more cells than the headings"),
        ("cars,track,mass\n2,2,85\n", "one car or of the whole cut"),
        ("cars,track,destination\n1,2,3\n", "could each serve"),
        ("train,cars,track\n1,1,2\n2,1,3\n", "several trains"),
        ("cars,track\n", "no cuts"),
        ("Cars;Track;Tare;Net\n3;1;22;174", "both be of one car"),
        ("Car number;Track;Cut mass\n1;1;44\n2;1;44", "one car or of the whole cut"),
        ("Номери вагонів;Колія\n52345678, 52345686;5\n", "one car's number"),
        ("Wagons #;Track\n1;5\n3;6\n", "one car's number"),
        ("1,2\n3,4\n", "no row of headings"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_row(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


@pytest.mark.parametrize("cut", [(1, 2), ListedCut(1, 0), ListedCut(1, 1, float("nan"))])
def test_cuts_built_in_code_are_checked_too(cut):
    with pytest.raises(InputError, match="Cut 1"):
        check_cuts({"Cut 1": cut}, 32)


def test_the_command_humps_the_list_again_and_again(cli, tmp_path):
    (tmp_path / "train.csv").write_text(CLEAN + "1,6,,\n")
    found = cli("simulate", "large-32", "--train", tmp_path / "train.csv", "--trains", 10, "--json")
    # The last two cuts go to one track, and so are no pair that parts.
    assert [found.json[key] for key in ("cuts", "cars", "pairs")] == [40, 70, 20]
