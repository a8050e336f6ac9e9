"""Angles, curves by radius and turnouts by type. Expected values are worked by hand."""

import tomllib
from datetime import datetime, time

import pytest
from openpyxl import load_workbook

from optprofile import CaseError, convert, load_case
from optprofile.files.case_text import case_text
from optprofile.files.examples import example_text
from optprofile_models.hump.angles import angle_deg
from optprofile_models.hump.plan import Turn

PLAIN = "length_m = 11.4, turn_deg = 4.73"
TEXT = (
    example_text("two-routes")
    .replace(PLAIN, 'turnout = "1/6", side = "left"', 1)
    .replace(PLAIN, 'length_m = 11.4, turn_deg = "4°43′50″"', 1)
    .replace(
        "length_m = 60, turn_deg = -17.2", 'radius_m = 200, turn_deg = "17°12′", side = "right"'
    )
    .replace("tracks = 32", 'rolling = "axles"\nrules = "customary-1520"\nresistance_law = "LAW"')
    .replace("LAW", load_case("two-routes").resistance_law)
    + "\n[runners.bad]\nresistance_by_weather_npkn = { adverse = 6.5, favourable = 4.2 }\n"
)


@pytest.mark.parametrize(
    "text",
    [
        *("4°43′50″", "4° 43' 50\"", "4°43'50''", "4º43’50”", "4d43'50\"", "4%%d43'50\""),
        *("4 43 50", "4-43-50", "4:43:50", "+4°43′50,0″", "4°43′50", "4°43,8333′", "4,73056°"),
        *("4 град 43 хв 50 с", "4d43m50s", "4.73056", "4˚43´50´´", "4,73056 deg"),
    ],
)
def test_spellings_of_an_angle(text):
    assert angle_deg(text) == pytest.approx(4.730556, abs=1e-5)
    assert angle_deg("−" + text.lstrip("+")) == pytest.approx(-4.730556, abs=1e-5)


def test_the_sign_holds_below_one_degree():
    assert angle_deg("-0°30′") == angle_deg("-30′") == -0.5


@pytest.mark.parametrize("text", ["", "°", "4°63′", "4.5°30′", "4.43.50", "1/6", "4 rad", "nan"])
def test_what_is_no_angle(text):
    with pytest.raises(ValueError, match="must be an angle"):
        angle_deg(text)


@pytest.mark.parametrize(
    ("given", "length_m", "turn_deg"),
    [
        ({"turnout": "1/6", "side": "right"}, 11.4, -4.7312),
        ({"turnout": "1:9", "side": "left", "length_m": 14}, 14, 6.3402),
        ({"turnout": "1/9", "side": "straight"}, 11.4, 0),
        ({"turnout": "1/6", "side": "left", "symmetric": False}, 11.4, 9.4623),
        ({"turnout": "1/6", "turn_deg": -4.73}, 11.4, -4.73),
        ({"radius_m": 200, "turn_deg": -14.19}, 49.5324, -14.19),
        ({"radius_m": 200, "length_m": 49.5324, "side": "right"}, 49.5324, -14.19),
    ],
)
def test_what_follows_is_a_plain_number_and_is_not_saved(given, length_m, turn_deg):
    turn = Turn.from_data({"start_m": 1} | given)
    assert (turn.length_m, turn.turn_deg) == pytest.approx((length_m, turn_deg), abs=1e-4)
    assert {type(turn.length_m), type(turn.turn_deg)} == {float}
    assert turn.to_data() == {"start_m": 1} | given


@pytest.mark.parametrize(
    ("curve", "cause"),
    [
        ({"turnout": "1/6"}, "side: must say which way"),
        ({"turnout": "1/6", "turn_deg": 9.46}, "turn_deg: disagrees with the turnout"),
        ({"turnout": "6/1", "side": "left"}, "turnout = '6/1': must be a turnout's type"),
        ({"radius_m": 200, "turn_deg": 10, "length_m": 20}, "length_m: disagrees"),
        ({"length_m": 20, "turn_deg": -3, "side": "left"}, "side: disagrees"),
        ({"turn_deg": 3}, "length_m: is missing"),
        ({"radius_m": 2000, "turn_deg": 30}, "start_m = 1: it ends at 1048.2 m, beyond"),
    ],
)
def test_faults_name_their_field(curve, cause):
    case = load_case("two-routes")
    with pytest.raises(CaseError) as refused:
        case.replace(routes=[case.routes[0].to_data() | {"curves": [{"start_m": 1} | curve]}])
    assert f"routes[1].curves[1].{cause}" in str(refused.value)


@pytest.fixture
def book(tmp_path):
    (tmp_path / "a.toml").write_text(TEXT, "utf-8")
    return convert(tmp_path / "a.toml", tmp_path / "a.xlsx").written


def test_the_sheets_alone_keep_everything_as_written(book):
    sheets = load_workbook(book)
    del sheets["comments"]
    sheets.save(book)
    case = load_case(book)
    assert tomllib.loads(case_text(case.replace(name="Two routes"))) == tomllib.loads(TEXT)
    assert case.routes[0].curves[2].length_m == pytest.approx(60.039, abs=1e-3)


@pytest.mark.parametrize("made", [datetime(2026, 1, 6), datetime(2026, 6, 1), time(1, 6), 1 / 6])
def test_what_excel_makes_of_a_type_and_an_angle_is_undone(made, book):
    sheets = load_workbook(book)
    at = {cell.value: cell.column_letter for cell in sheets["routes.switches"][1]}
    changes = {at["turnout"] + "2": made, at["turn_deg"] + "3": time(4, 43, 50)}
    for address, value in changes.items():
        sheets["routes.switches"][address].number_format = "General"
        sheets["routes.switches"][address] = value
    sheets.save(book)
    first, second, *_ = load_case(book).routes[0].switches
    assert (first.turnout, second.turn_deg) == ("1/6", pytest.approx(4.730556))
