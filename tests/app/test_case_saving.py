"""Saving into the file that a case came from. The expected values are those put into the files."""

import tomllib
from io import BytesIO

import pytest
from openpyxl import load_workbook
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment

import optprofile
from optprofile.files.case_saving import case_bytes, replacement
from optprofile.files.case_text import case_text, toml_text
from optprofile.files.case_workbook.formulas import saved_with_values
from optprofile.output.drawing.throat_drawing import plan_dxf
from tree_cases import THROAT, tree_case

pytestmark = pytest.mark.filterwarnings("ignore::optprofile.base.events.OptprofileWarning")
CASE = optprofile.load_case("small-12")
ROWS = CASE.to_data()["profile"]
SPLIT = [ROWS[0] | {"length_m": 10}, ROWS[0] | {"length_m": 16}, *ROWS[1:]]
JOINED = [ROWS[0] | {"length_m": 50}, *ROWS[2:]]
TABLE = "kind;length_m;grade_permille\n" + "\n".join(";".join(map(str, r.values())) for r in ROWS)


def saved(path, changes, **overrides):
    case = optprofile.load_case(path, **overrides).replace(**changes)
    new = replacement(case, path, overrides, "")
    path.write_bytes(new.content)
    options = {key: overrides[key] for key in new.one_off}
    assert optprofile.load_case(path, **options).to_data() == case.to_data()
    return new


def commented(layout):
    """Each row has its own length as its comment."""
    rest = toml_text({key: value for key, value in CASE.to_data().items() if key != "profile"})
    lines = [(toml_text(row).strip(), f"# was {row['length_m']:g}") for row in ROWS]
    if layout == "tables":
        rows = (f"[[profile]]\n{row} {note}\n" for row, note in lines)
        return "\n".join([rest, *rows])
    inline = [("  { " + row.replace("\n", ", ") + " },", note) for row, note in lines]
    rows = (f"{r} {note}" if layout == "beside" else f"  {note}\n{r}" for r, note in inline)
    return "\n".join(["profile = [", *rows, "]", rest])


@pytest.mark.parametrize("layout", ["beside", "above", "tables"])
@pytest.mark.parametrize("rows", [SPLIT, JOINED])
def test_comments_stay_with_their_rows(layout, rows):
    text = case_text(CASE.replace(profile=rows), commented(layout))
    assert tomllib.loads(text)["profile"] == rows
    lines = text.splitlines()
    for length_m, offset in (
        (m, {"beside": 0, "above": 1, "tables": -1}[layout]) for m in (28, 96, 16)
    ):
        at = next(k for k, line in enumerate(lines) if f"# was {length_m}" in line)
        assert f"length_m = {length_m}" in lines[at + offset], text
    assert "# was 24" in text
    assert text.index("# was 26") < text.index("# was 28")


@pytest.fixture
def naming(tmp_path):
    (tmp_path / "grades.csv").write_text(TABLE)
    (tmp_path / "own.toml").write_text('name = "Own"\nbased_on = "customary-1520"\n')
    data = CASE.to_data() | {"profile": "grades.csv", "rules": "own.toml"}
    (tmp_path / "hump.toml").write_text(toml_text(data))
    return tmp_path / "hump.toml"


def test_references_stay_and_an_option_of_one_run_is_not_written(naming):
    before = naming.read_text()
    new = saved(naming, {"humping_speed_mps": 1.3}, rolling="axles")
    assert (new.losses, new.one_off) == ([], ("rolling",))
    assert naming.read_text() == before.replace("speed_mps = 1.2", "speed_mps = 1.3")


def test_an_edited_profile_gives_up_only_its_own_reference(naming):
    (loss,) = saved(naming, {"profile": SPLIT}).losses
    assert "grades.csv" in loss
    assert tomllib.loads(naming.read_text())["rules"] == "own.toml"
    assert naming.with_name("grades.csv").read_text() == TABLE


def test_a_drawing_stays_named_until_the_plan_is_edited(tmp_path):
    data = tomllib.loads((THROAT / "throat-8.toml").read_text("utf-8"))
    drawn = optprofile.load_case(THROAT / "throat-8.toml", plan=THROAT / "throat-8.dxf")
    del data["routes"]
    plan = data.get("plan", {}) | {"file": str(THROAT / "throat-8.dxf")}
    (path := tmp_path / "hump.toml").write_text(toml_text(data | {"plan": plan}), "utf-8")
    assert saved(path, {"name": "Renamed"}).losses == []
    assert tomllib.loads(path.read_text("utf-8"))["plan"] == plan
    edited = drawn.to_data()["plan"]
    next(b for b in edited["branches"] if b.get("brakes"))["brakes"][0]["start_m"] += 0.1
    assert "throat-8.dxf" in saved(path, {"plan": edited}).losses[0]


def own_workbook(path, case=CASE, more=lambda book: {}):
    book = load_workbook(BytesIO(case_bytes(case, "", as_workbook=True)))
    book.create_sheet("Мої розрахунки")["A1"] = 14
    book["profile"]["A4"].comment = Comment("Agreed with the depot", "Olena")
    book["profile"]["N4"] = "beside the brake"
    path.write_bytes(saved_with_values(book, more(book)))
    return path


@pytest.mark.parametrize(("rows", "row"), [(SPLIT, 5), (JOINED, 3), (ROWS, 4)])
def test_own_sheets_and_notes_stay_with_their_rows(tmp_path, rows, row):
    path = own_workbook(tmp_path / "hump.xlsx")
    changes = {"profile": rows, "tracks": None, "rolling": "axles", "limits": {"concave": True}}
    assert saved(path, changes).losses == []
    book = load_workbook(path)
    assert book["Мої розрахунки"]["A1"].value == 14
    assert book["profile"][f"A{row}"].comment.text == "Agreed with the depot"
    assert book["profile"][f"N{row}"].value == "beside the brake"


def test_a_plan_rules_and_an_empty_table_are_saved_in_place(tmp_path):
    case = tree_case(rules={"name": "Own", "based_on": "customary-1520"})
    path, plan = own_workbook(tmp_path / "hump.xlsx", case), case.to_data()["plan"]
    next(b for b in plan["branches"] if b.get("brakes"))["brakes"][0]["count"] -= 1
    rules = optprofile.load_case(path).to_data()["rules"] | {"name": "Renamed"}
    assert saved(path, {"plan": plan, "rules": rules, "margins": {}}).losses == []
    assert "Мої розрахунки" in load_workbook(path).sheetnames


def test_a_formula_stays_until_its_value_is_edited(tmp_path):
    def formulas(book):
        book["profile"]["C4"] = "='Мої розрахунки'!A1*2"
        return {book["profile"]["C4"]: 28}

    path = own_workbook(tmp_path / "hump.xlsx", more=formulas)
    assert saved(path, {"profile": SPLIT}).losses == []
    assert load_workbook(path)["profile"]["C5"].value == "='Мої розрахунки'!A1*2"
    longer = [*SPLIT[:3], SPLIT[3] | {"length_m": 29}, *SPLIT[4:]]
    assert saved(path, {"profile": longer}).losses == [
        "The formula in profile!C5 will be replaced by a value."
    ]


def test_what_cannot_be_kept_is_named(tmp_path):
    def fragile(book):
        own, chart = book["Мої розрахунки"], BarChart()
        own["A2"] = "=profile!B5"
        chart.add_data(Reference(own, 1, 1, 1, 2))
        own.add_chart(chart)
        book["profile"]["B3"].comment = Comment("Goes with its row", "Olena")
        return {}

    losses = saved(own_workbook(tmp_path / "hump.xlsx", more=fragile), {"profile": JOINED}).losses
    assert [loss[:23] for loss in losses] == [
        "Your note in profile!B3",
        "Rows move on sheet prof",
        "Charts, shapes and othe",
    ]


def test_a_drawing_ends_the_talk_of_an_invented_plan(tmp_path):
    sketch = optprofile.new(8).case
    rows = sketch.to_data()["profile"]
    rows[-1]["length_m"] += 100
    marked = sketch.provenance.replace(reconstruction=True, invented_geometry=True)
    (path := tmp_path / "a.toml").write_text(
        case_text(sketch.replace(profile=rows, provenance=marked)), "utf-8"
    )
    assert "plan" in [row.field for row in optprofile.load_case(path).provenance.values]
    drawing = tmp_path / "plan.dxf"
    drawing.write_bytes(plan_dxf(sketch, {route.name: 0.5 for route in sketch.routes}))
    origin = optprofile.load_case(path, plan=drawing).provenance
    assert [row.field for row in origin.values] == ["weather", "profile"]
    assert (origin.invented_geometry, origin.new_hump) == (False, True)
