"""Point lists, level books and the like. Each holds the points of data/levelling.csv."""

import random
from math import cos, sin

import numpy as np
import pytest

from levelling_cases import CASE, POINTS, SAMPLE, TWO, assert_sample, picket, read
from optprofile import InputError
from optprofile.files.levelling import read_levelling

pytestmark = pytest.mark.filterwarnings("ignore::optprofile.OptprofileWarning")
SAMPLES = SAMPLE.with_name("levellings")


def assert_near_sample(track, within_m=0.3):
    order = np.argsort(track.at_m)
    assert track.at_m[order] == pytest.approx([s for s, _h in POINTS], abs=within_m)
    assert track.level_m[order] == pytest.approx([h for _s, h in POINTS], abs=1e-6)


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.stem)
def test_the_sample_files(path):
    crest_m = {"descending": 1000, "km-pk-plus": 12850}.get(path.stem, 0.0)
    if path.stem == "feet":
        with pytest.raises(InputError, match="ft for feet"):
            read_levelling(path, CASE)
    else:
        assert_near_sample(*read_levelling(path, CASE, crest_m), 0.05)


def xy(s, aside_m=0.0, separator=";"):
    x, y = 5000 + s * cos(2) - aside_m * sin(2), 800 + s * sin(2) + aside_m * cos(2)
    return f"{x:.3f}{separator}{y:.3f}"


def number(s):
    return f"{s / 5 + 5:g}"


def book(s, h):
    """In millimetres, from a benchmark, with a turning point off the track after 100 m."""
    sight = 153.5 if s <= 100 else 151.0
    before = "1;Rp 7;1500;;;152.000\n" if s == -20 else ""
    after = "\n;х1;;2900;;\n2;х1;400;;;" if s == 100 else ""
    closing = "\n;Rp 8;;1000;;150.004\nСума;;1900;3900;;" if s == 370 else ""
    return f"{before};{picket(s)};;;{1000 * (sight - h):.0f};{after}{closing}"


FORMS = {
    "a benchmark": (
        "Точка;Відстань;Відмітка",
        lambda s, h: f"{number(s)};{s};{h}" + "\nРп. 12;50;160.000" * (s == 50),
        "'Рп. 12'",
    ),
    "benchmarks for chainages": (
        "Chainage;Level",
        lambda s, h: "TBM1;148.5\n" * (s == -20) + f"{s};{h}" + "\nBM 2;149" * (s == 370),
        "'TBM1', 'BM 2'",
    ),
    "a benchmark for each point": ("Chainage;Level;From", "{};{};BM 2".format, ""),
    "a book": ("№ станції;Пікет;Відліки;;;Відмітка\n;;задній;передній;проміжний;", book, "Rp 7"),
    "points named by pickets": ("Станція;№ точки;Задній;Передній;Проміжний;Відмітка", book, "Rp 7"),
    "pluses for points": (
        "Точка;Відмітка",
        lambda s, h: f"{picket(s) if s % 100 == 0 or s == -20 else f'+{s % 100:g}'};{h}",
        "",
    ),
    "rises and falls": (
        "Пікет;Перевищення;;Відмітка\n;+;-;",
        lambda s, h: f"{picket(s)};;12;{h}",
        "Перевищення",
    ),
    "set-ups": ("Station;Chainage;Level", lambda s, h: f"{s // 100 + 2:g};{s};{h}", "'Station'"),
    "both rails in mm": (
        "ПК;Ліва рейка;Права рейка;Рівень;Шаблон",
        lambda s, h: f"{picket(s)};{1000 * h + 3:.0f};{1000 * h - 3:.0f};6;1520",
        "millimetres",
    ),
    "a reduced book": (
        "BS;IS;FS;Rise;Fall;RL;Distance;Remarks",
        lambda s, h: f";{154 - h:.3f};;;0.1;{h};{s};",
        "'IS'",
    ),
    "readings and the instrument": (
        "Відстань;Горизонт приладу;Відлік, мм",
        lambda s, h: f"{s};{'154' if s == -20 else ''};{1000 * (154 - h):.0f}",
        "staff readings",
    ),
    "merged rails": (
        "Відстань, м;Відмітка головки рейки, м;\n;ліва;права",
        lambda s, h: f"{s};{'' if s == 50 else h + 0.004};{h - 0.004}",
        "two rails",
    ),
    "rails by letters": ("Chainage;Z L;Z R;Cant", lambda s, h: f"{s};{h + 0.01};{h - 0.01};20", ""),
    "a smooth cross-level": (
        "s;Рівень;Відмітка",
        lambda s, h: f"{s};{9 * sin(s / 40):.0f};{h}",
        "",
    ),
    "merged pickets": (
        "Пікетаж;;Відмітка\nПК;+;",
        lambda s, h: f"{s // 100:g};{s % 100:g};{h}",
        "",
    ),
    "a picket now and then": (
        "Пікет;Відстань, м;Відмітка",
        lambda s, h: f"{'' if s % 100 else picket(s)};{s};{h}",
        "",
    ),
    "steps and chainages": ("Відстань;Пікетаж;H", lambda s, h: f"5;{s};{h}", ""),
    "two chainages": ("Line chainage;Distance;H", lambda s, h: f"{s + 4000};{s};{h}", "Line"),
    "one of two levellings": ("s;Level 2019;*Level 2024", lambda s, h: f"{s};{h + 0.1};{h}", ""),
    "stations in feet": (
        "Station;Elevation (ft)",
        lambda s, h: "{}{:.0f}+{:05.2f};{}".format(
            "-" * (s < 0), *divmod(abs(s) / 0.3048, 100), h / 0.3048
        ),
        "feet",
    ),
    "steps": ("Point;Distance;Level", lambda s, h: f"{number(s)};{5 * (s > -20)};{h}", "added up"),
    "a total station": (
        "Distance;X;Y;Z",
        lambda s, h: f"{abs(s + 40j):.2f};{xy(s)};{h}",
        "'Distance'",
    ),
    "north and east": ("Point;N;E;Z", lambda s, h: f"{number(s)};{xy(s)};{h}", "coordinates"),
    "a receiver's list": (
        "Name;Northing;Easting;Elevation;Latitude;Longitude;Ellipsoidal height;Antenna height",
        lambda s, h: f"P{number(s)};{xy(s)};{h};50.1;36.2;{h + 17};2",
        "Ellipsoidal",
    ),
    "no headings": ("", lambda s, h: f"{number(s)},{xy(s, 0, ',')},{h},TOR", "No, X, Y, Level"),
    "spaces and no headings": ("", lambda s, h: f"P{number(s)} {xy(s, 0, ' ')} {h}", "No, X, Y"),
    "numbered and no headings": ("", lambda s, h: f"{number(s)};{s};{h}", "No, Chainage, Level"),
    "either rail in turn": ("X;Y;H", lambda s, h: f"{xy(s, 0.8 if s % 10 else -0.8)};{h}", ""),
    "other points": (
        "№;Координата X, м;Координата Y, м;Висота, м;Код",
        lambda s, h: (
            f"1;{xy(s)};{h};{'ГР' if s else 'ВГ'}" + f"\n2;{xy(s, 4)};{h - 1};земля" * (s > 0)
        ),
        "'земля'",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_layouts(tmp_path, form):
    heading, row, warning = FORMS[form]
    (track,), told = read(tmp_path, heading, row)
    assert_near_sample(track)
    assert warning in told


@pytest.mark.parametrize("order", [POINTS[::-1], random.Random(1).sample(POINTS, len(POINTS))])
def test_points_in_any_order(tmp_path, order):
    (track,), _told = read(tmp_path, "X;Y;H", lambda s, h: f"{xy(s)};{h}", points=order)
    assert_near_sample(track)
    assert track.is_found


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("км;м;H", lambda m: f"{m // 1000:g};{m % 1000:g}"),
        ("km;+;H", lambda m: f"{m // 1000:g};{m % 1000:g}"),
        ("км;ПК;H", lambda m: f"{m // 1000:g};{picket(m % 1000)}"),
        ("км;ПК;+;H", lambda m: f"{m // 1000:g};{m // 100:g};{m % 100:g}"),
        ("км;ПК;м;H", lambda m: f"{m // 1000:g};{m % 1000 // 100:g};{m % 100:g}"),
    ],
)
def test_kilometres(tmp_path, heading, row):
    found = read(tmp_path, heading, lambda s, h: f"{row(12850 + s)};{h}", crest_at_m=12850)
    assert_sample(*found[0])


def test_a_branch_does_not_get_a_crest_of_its_own(tmp_path):
    def row(s, h):
        return f"hard;{xy(s)};{h}" + f"\neasy;{xy(s, (s - 100) / 50)};{h}" * (s >= 100)

    with pytest.raises(InputError, match=r"'easy'.* do not reach the crest"):
        read(tmp_path, "Track;X, m;Y, m;H, m", row, TWO)


@pytest.mark.parametrize(
    ("heading", "row", "cause"),
    [
        ("Station;Level", lambda s, h: f"{number(s)};{h}", "numbers of points"),
        ("s;Ground level", "{};{}".format, "not the level of the rail"),
        ("s;Height below crest", lambda s, h: f"{s};{153 - h}", "a depth"),
        ("s;Level 2019;Level 2024", lambda s, h: f"{s};{h};{h}", r"Type \*"),
        ("s;Level;Elevation", lambda s, h: f"{s};{h};{h + 0.1}", r"Type \*"),
        ("Chainage;Distance;Level", lambda s, h: f"{s};{s * 1.1};{h}", r"Type \*"),
        ("s;Level, %", "{};{}".format, "give it in metres"),
        ("s;Reading", lambda s, h: f"{s};{154 - h}", "row 2: no backsight"),
        ("s;Left rail;Right rail", lambda s, h: f"{s};{h};{h - 1}", "differ too much"),
        ("Lat;Lon;H", lambda s, h: f"{50 + s / 1e5};36;{h}", "map grid"),
        ("X;Y;H", lambda s, h: f"{xy(s)};{h}\n{xy(s, 4.8)};{h}", "points of one track"),
        ("s;Level", lambda s, h: f"{1000 - s};{h}", "near the chainage 100[05] m"),
        ("Chainage;Level, m", lambda s, h: f"{s / 0.3048};{h}", "unit"),
        ("X;Y;H, m", lambda s, h: f"{s / 0.3048};0;{h}", "unit"),
        (
            "№;Пікет;Задній;Передній;Проміжний;Відмітка",
            lambda s, h: book(s, h).replace("2900", "2090"),
            "the book has 150.004 m, but its readings give 150.810 m",
        ),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, heading, row, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, heading, row)


def test_the_summary_says_where_the_crest_was_found_and_where_the_table_has_a_blunder(
    cli, tmp_path
):
    """The list runs from the yard up, so the crest is 370 m along it and the blunder 165 m."""
    (tmp_path / "a.csv").write_text("X;Y;H\n" + "\n".join(f"{xy(s)};{h}" for s, h in POINTS[::-1]))
    said = " ".join(cli("survey", "large-32", tmp_path / "a.csv").out.split())
    assert "taken at the summit, 370 m along" in said
    assert "205 165 149.483" in said
