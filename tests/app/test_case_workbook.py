"""A whole case as a workbook, and `convert`."""

import zipfile
from shutil import copy

import pytest
from openpyxl import load_workbook

from optprofile.base.events import OptprofileWarning
from optprofile.files.case_file import load_case
from optprofile.files.examples import example_names, example_text
from optprofile.output.converting import convert
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case

TWO = load_case("two-routes")


@pytest.fixture(scope="module")
def converted(tmp_path_factory):
    return convert("two-routes", tmp_path_factory.mktemp("book") / "a.xlsx").written


@pytest.fixture
def book_path(converted, tmp_path):
    return copy(converted, tmp_path / "гірка.xlsx")


@pytest.fixture
def edited(book_path):
    """The workbook's path after cells such as "profile!D2" are set."""

    def call(cells):
        book = load_workbook(book_path)
        for address, value in cells.items():
            name, cell = address.split("!")
            (book[name] if name in book else book.create_sheet(name))[cell] = value
        book.save(book_path)
        return book_path

    return call


def there_and_back(text, folder):
    (folder / "a.toml").write_bytes(text.encode())
    convert(folder / "a.toml", folder / "b.xlsx")
    convert(folder / "b.xlsx", folder / "c.toml")
    return (folder / "c.toml").read_bytes().decode()


@pytest.mark.parametrize("name", example_names())
def test_an_example_comes_back_byte_for_byte(name, tmp_path):
    assert there_and_back(example_text(name), tmp_path) == example_text(name)


def test_an_awkward_file_comes_back_byte_for_byte(tmp_path):
    text = example_text("small-12").replace('"hard"', '"# no comment"  #=1+1 _x0041_ \t')
    text += "\n\n[economics]\n[runners.good]\n[robust]\nweathers = []\n#" + "ї" * 40000
    text = text.replace("\n", "\r\n")
    assert there_and_back(text, tmp_path) == text


def test_every_field_is_carried_by_the_sheets_alone(tmp_path):
    weather = TWO.weather.adverse.to_data()
    full = TWO.replace(
        height_m="free",
        humping_speed_mps=0.1 + 0.2 + 1.1,
        bodies={"own": {"area_m2": 8, "cx_leading": [1.5] * 7}},
        robust={"weathers": [weather | {"name": "storm"}], "second_retarder_out": True},
        economics={"retarders": {"main": {"price": 5}}, "ground": [{"at_m": 0, "level_m": 1}]},
        provenance={"values": [{"field": "profile", "status": "assumed", "note": "1-2"}]},
    )
    full = Case.from_data(full.model_dump(mode="json", exclude_none=True))
    convert(full, tmp_path / "a.xlsx")
    book = load_workbook(tmp_path / "a.xlsx")
    del book["comments"]
    book.save(tmp_path / "b.xlsx")
    assert load_case(tmp_path / "a.xlsx").to_data() == full.to_data()
    assert load_case(tmp_path / "b.xlsx").replace(humping_speed_mps=1.4) == full.replace(
        humping_speed_mps=1.4
    )


@pytest.mark.parametrize("name", ["=SUM(A1)", "007", "#REF!", " a\r\n\x1b_x0041_ ", "и\u0306"])
def test_names_stay_text(name, tmp_path):
    case = TWO.replace(name=name, routes=[TWO.routes[0].replace(name=name), TWO.routes[1]])
    convert(case, tmp_path / "a.xlsx")
    assert load_case(tmp_path / "a.xlsx") == case
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        assert not any(b"<f>" in archive.read(member) for member in archive.namelist())


def test_edits_reach_the_toml_and_comments_stay(edited, tmp_path):
    path = edited(
        {
            "profile!D2": "44,5",
            "profile!H3": "за зйомкою",
            "limits!B2": 1.2,
            "routes.brakes!E2": "1",
            "comments!A2": "Reworded",
        }
    )
    convert(path, tmp_path / "a.toml")
    case, text = load_case(tmp_path / "a.toml"), (tmp_path / "a.toml").read_text("utf-8")
    assert case.profile[0].grade_permille == 44.5
    assert (case.limits.park_exit_speed_mps, case.routes[0].brakes[0].count) == (1.2, 1)
    assert text.startswith("# Reworded\n")
    assert "# sheet 'profile', row 3: за зйомкою" in text


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"profile!D2": "=40+5"}, "cell D2 holds a formula with no computed value"),
        (
            {"profile!D3": -30},
            "or allow the rise with min_grade_permille. [sheet 'profile', cell D3]",
        ),
        (
            {"profile!C3": "abc"},
            "profile[2].length_m: 'abc' is not a number [sheet 'profile', cell",
        ),
        ({"profile!C3": None}, "is missing. Give its length in metres. [sheet 'profile', cell C3]"),
        ({"profile!C3": "1,200"}, "may be thousands or a decimal"),
        ({"profile!C1": "lenght_m"}, "unknown key. Did you mean 'length_m'?"),
        ({"profile!E1": "length_m"}, "has two columns 'length_m'"),
        ({"routes.switches!A2": "hrd"}, "row 2: the route 'hrd' is not on sheet 'routes'. Did you"),
        ({"routes.switches!A2": None}, "row 2: the route is missing"),
        ({"retarders!A3": "main"}, "the name 'main' is used twice"),
        ({"case!A40": "name", "case!B40": "again"}, "name: is given twice"),
        ({"case!B40": 3}, "cell B40: the value has no key beside it"),
        ({"limit!A1": "key"}, "sheet 'limit': unknown. Did you mean 'limits'?"),
        ({"profile!C3": "abc", "profile!D4": 500}, "profile[3].grade_permille = 500: must be"),
    ],
)
def test_faults_name_their_cells(cells, cause, edited):
    with pytest.raises(InputError, match=r"гірка\.xlsx") as refused:
        load_case(edited(cells))
    assert cause in str(refused.value)


def test_a_sheet_of_the_users_own_is_passed_over_aloud(edited):
    with pytest.warns(OptprofileWarning, match="Sheet Розрахунок is no part of a case"):
        assert load_case(edited({"Розрахунок!A1": "=1+1"})) == TWO


def test_a_case_workbook_also_serves_as_a_profile(book_path):
    with pytest.warns(OptprofileWarning, match="read from sheet profile"):
        assert load_case("large-32", profile=book_path).profile == TWO.profile


def test_a_workbook_runs_as_a_case(cli, book_path):
    # From a separate implementation (DOP853 and SLSQP).
    assert cli("check", book_path, "--json").json["park_power_m"] == pytest.approx(
        0.9769, abs=0.005
    )


def test_convert_clobbers_nothing(cli, book_path, tmp_path):
    before = book_path.read_bytes()
    assert "is an input" in cli("convert", book_path, book_path, "--overwrite").err
    ran = cli("convert", "small-12", book_path)
    assert (ran.code, "already exists" in ran.err) == (2, True)
    assert "must end in .toml or .xlsx" in cli("convert", book_path, tmp_path / "a.xls").err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
    ran = cli("convert", "small-12", book_path, "--overwrite", "--json")
    assert ran.json["written"] == str(book_path)
    assert load_case(book_path) == load_case("small-12")
