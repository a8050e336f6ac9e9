"""One levelling in the ways that people write it."""

import pytest
from openpyxl import Workbook

from levelling_cases import POINTS, TWO, assert_sample, picket, read
from optprofile import InputError, OptprofileWarning
from optprofile.files.levelling import read_levelling

FORMS = {
    "english": ("Chainage (m),Level (m)", "{:g},{}".format, ""),
    "unquoted units": ("Chainage, m,Level, m", "{:g},{}".format, ""),
    "title and units": ("Нівелювання\n\nПікет;Відмітка\nм;м", "{:g};{}".format, ""),
    "levels first": ("No;H;S", lambda s, h: f"{s / 5 + 5:g};{h};{s}", "'No'"),
    "no headings": ("", "{:g}\t{}".format, "no headings"),
    "top of rail": ("Distance;Rail reading;Top of rail", lambda s, h: f"{s};1.5;{h}", "reading"),
    "reduced level": ("Station;RL", "{:g};{}".format, ""),
    "millimetres": ("s, m;z, mm", lambda s, h: f"{s};{1000 * h:.0f}", ""),
    "unnamed millimetres": ("s;z", lambda s, h: f"{s};{1000 * h:.0f}", "millimetres"),
    "pickets": ("ПК;Отметка", lambda s, h: f"{picket(s)};{h}", ""),
    "decimal pickets": ("ПК;Отметка", lambda s, h: f"{s / 100};{h}", "pickets"),
    "field book": (
        "ПК;Отметка",
        lambda s, h: f"{picket(s) if s % 100 == 0 or s == -20 else s % 100};{h}",
        "",
    ),
    "plus column": (
        "ПК;+;Відмітка",
        lambda s, h: f"{s // 100 if s % 100 == 0 or s == -20 else ''};{s % 100 or ''};{h}",
        "",
    ),
    "beside the design": (
        "Відстань;Проєктна відмітка;Відмітка",
        lambda s, h: f"{s};{h + 0.1};{h}",
        "Проєктна",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_track(tmp_path, form):
    heading, row, warning = FORMS[form]
    (track,), told = read(tmp_path, heading, row)
    assert_sample(track)
    assert warning in told if warning else not told


def test_a_column_for_each_track(tmp_path):
    heading = "Chainage, m;Level, track hard, m;Level, track easy, m"
    (hard, easy), told = read(tmp_path, heading, lambda s, h: f"{s};{h};{h * (s > 99) or ''}", TWO)
    assert (hard.track, easy.track) == ("hard", "easy")
    assert_sample(easy)
    assert "Track easy is levelled from 100 m" in told


@pytest.mark.parametrize("heading", ["Колія {}, м", "Track {} (m)", "Track {} in m"])
def test_the_first_track_in_metres_is_no_grade_of_one_in_m(tmp_path, heading):
    headings = ";".join(["Відстань, м", heading.format(1), heading.format(2)])
    (first, second), told = read(tmp_path, headings, lambda s, h: f"{s};{h};{h - 0.1}")
    assert_sample(first)
    assert_sample(second, 0.1)
    assert not told


def test_rows_for_each_track(tmp_path):
    def row(s, h):
        return f"11;{s};{h}\n12;{s};{h - 0.1}"

    (first, second), _ = read(tmp_path, "Колія;Відстань, м;Відмітка, м", row)
    assert (first.track, second.track) == ("11", "12")
    assert_sample(second, 0.1)


def test_a_sheet_for_each_track(tmp_path):
    book = Workbook()
    book.active.append(["Levelled in May"])
    for name in ("Колія № hard", "easy"):
        sheet = book.create_sheet(name)
        for row in [("Chainage, m", "Level, m"), *POINTS]:
            sheet.append(row)
    book.save(tmp_path / "levels.xlsx")
    with pytest.warns(OptprofileWarning, match="holds no levelling"):
        hard, easy = read_levelling(tmp_path / "levels.xlsx", TWO)
    assert (hard.track, easy.track) == ("hard", "easy")
    assert_sample(easy)


@pytest.mark.parametrize("crest_m", [150, 300, 1200])
def test_chainages_of_the_yard_need_the_crest(tmp_path, crest_m):
    """From 300 m on the case is nearly flat, which must not make the levels centimetres."""
    form = ("Chainage;Level", lambda s, h: f"{s + crest_m};{h}")
    near = rf"highest near the chainage ({crest_m - 5}|{crest_m}) m.*--crest-at-m"
    with pytest.raises(InputError, match=near):
        read(tmp_path, *form)
    assert_sample(read(tmp_path, *form, crest_at_m=crest_m)[0][0])


@pytest.mark.parametrize(
    ("heading", "row", "cause"),
    [
        (
            "s;Level",
            lambda s, h: f"{s};{'149.4l3' if s == 150 else h}",
            "row 36: 'Level': '149.4l3'",
        ),
        ("s;Level", lambda s, h: f"{'' if s == 150 else s};{h}", "row 36: 's': the cell is empty"),
        ("s;Level", lambda s, h: f"{s};{300 - h}", "must hold the crest and fall from it"),
        ("s;Level, m", lambda s, h: f"{s};{1000 * h}", "Is their unit right"),
        ("s,Level", lambda s, h: f"{s:g},{h}".replace(".", ","), "more cells than the headings"),
        ("s;Level", lambda s, h: f"{f'({-s})' if s < 0 else s};{h}", r"row 2: 's': '\(20.0\)'"),
        ("s;Level", lambda s, h: f"{'' if s == -20 else s};{h}", "row 2: 's': the cell is empty"),
        ("Day;Rain", "{};{}".format, "no levelling was found"),
    ],
)
def test_faults_are_named(tmp_path, heading, row, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, heading, row)
