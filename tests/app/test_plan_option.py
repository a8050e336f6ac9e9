"""`--plan` and `plan = "file.dxf"`, and the drawings that are refused."""

import re
import shutil
from pathlib import Path

import ezdxf
import openpyxl
import pytest

from optprofile import InputError, load_case
from optprofile.cli.main import build_app
from optprofile.files.case_file import load_alone
from optprofile.files.case_text import case_text, toml_text
from optprofile.files.plan_drawing.faults import DrawingError
from optprofile_models.hump.tree.throat import branches
from throat_drawings import Style, drawing, ladder_case, point_of, xy
from tree_cases import THROAT, WITHOUT_PLAN, tree_case

CASE, SAMPLE = THROAT / "throat-8.toml", THROAT / "throat-8.dxf"
TRACKS, RETARDERS = {"layer": "Tracks"}, {"layer": "Retarders"}
LAID = branches(tree_case())


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_case(name, **changes):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(toml_text(WITHOUT_PLAN | changes), "utf-8")
    return name


def on(branch, at_m):
    return point_of(LAID[branch].station(at_m))


def refusal(document, case=CASE):
    document.saveas("plan.dxf")
    with pytest.raises(DrawingError) as caught:
        load_case(case, plan="plan.dxf")
    return str(caught.value)


def assert_told(message, words, point, within=0.02):
    lines = [line for line in message.splitlines() if words in line]
    told = re.findall(r"x = (-?[\d.]+\d), y = (-?[\d.]+\d)", "\n".join(lines))
    assert any(abs(complex(float(x), float(y)) - point) <= within for x, y in told), message


def starting_at(document, point, kind="LINE"):
    def start(entity):
        return entity.dxf.start if kind == "LINE" else entity.start_point

    return min(
        document.modelspace().query(kind), key=lambda e: abs(complex(*start(e).vec2) - point)
    )


def test_every_command_that_takes_a_case_takes_a_plan():
    from typer.main import get_command

    for name, command in get_command(build_app()).commands.items():
        names = {parameter.name for parameter in command.params}
        assert "plan" in names or not names & {"case", "cases"}, name


def test_a_case_names_its_drawing_and_convert_writes_it_in(cli):
    write_case("hump/case.toml", plan="cad\\throat.dxf")
    Path("hump/cad").mkdir()
    shutil.copy(SAMPLE, "hump/cad/throat.dxf")
    wanted = load_case(CASE, plan=SAMPLE).routes
    for target in ("whole.toml", "whole.xlsx"):
        assert cli("convert", "hump/case.toml", target).code == 0
    shutil.rmtree("hump")
    assert load_case("whole.toml").routes == load_case("whole.xlsx").routes == wanted


@pytest.mark.parametrize(("sheet", "key"), [("case", "plan"), ("plan", "file")])
def test_a_workbook_names_its_drawing(sheet, key, cli):
    cli("convert", CASE, "case.xlsx")
    book = openpyxl.load_workbook("case.xlsx")
    for name in ("routes", "routes.switches", "routes.curves", "routes.brakes"):
        book[name].delete_rows(2, 99)
    book[sheet].append([key, str(SAMPLE)])
    book.save("case.xlsx")
    assert load_case("case.xlsx").routes == load_case(CASE, plan=SAMPLE).routes
    with pytest.raises(InputError, match="plan names the file"):
        load_alone("case.xlsx")
    if sheet == "plan":
        book[sheet].append(["leave_out", "1, 8"])
        next(row for row in book["case"].rows if row[0].value == "tracks")[1].value = 6
        book.save("case.xlsx")
        with pytest.warns(UserWarning, match="left out: 1, 8"):
            assert [route.name for route in load_case("case.xlsx").routes] == list("234567")


def test_the_plan_table_sets_layers_units_and_sections():
    drawing(tree_case(), Style(per_m=10, layers=("A", "Crest", "Retarders"))).saveas("a.dxf")
    plan = {"file": "a.dxf", "layers": "tracks=A", "units": "dm", "section_from_m": 10}
    switch = load_case(write_case("case.toml", plan=plan)).routes[0].switches[0]
    assert (switch.start_m, switch.length_m) == (32, 9.2)
    with pytest.raises(InputError, match=r"plan\.layer.*'layers'"):
        load_case(write_case("case.toml", plan={"file": "a.dxf", "layer": "A"}))


def test_the_option_replaces_the_number_of_tracks(cli):
    Path("case.toml").write_text(case_text(ladder_case(5).replace(tracks=5)))
    ran = cli("convert", "case.toml", "new.toml", "--plan", SAMPLE)
    assert "8 tracks, which replaces the case's tracks = 5" in ran.err
    assert load_case("new.toml").tracks == 8


@pytest.mark.parametrize(
    "named",
    [{"plan": "a.dxf"}, {"plan": {"file": "a.dxf"}}, {"rules": "mine"}, {"profile": "../a.csv"}],
)
def test_a_case_from_someone_else_opens_no_other_file(named, monkeypatch):
    opened, real = [], Path.open
    write_case("case.toml", **named)
    monkeypatch.setattr(Path, "open", lambda path, *a: opened.append(path.name) or real(path, *a))
    with pytest.raises(InputError, match=f"{next(iter(named))} names the file .* not opened here"):
        load_alone("case.toml")
    assert opened == ["case.toml"]


def test_such_a_case_may_come_with_its_drawing():
    write_case("case.toml", plan="elsewhere.dxf", rules="customary-1520")
    assert load_alone("case.toml", plan=SAMPLE).tracks == 8


@pytest.mark.parametrize(
    ("branch", "from_m", "gap_m"),
    [("head", 0, 0.02), ("L", 42, 0.2), ("B", 102, 0.5), ("3", 178, 0.1), ("8", 178, 9)],
)
def test_a_gap_is_refused_with_its_place(branch, from_m, gap_m):
    document = drawing(tree_case())
    near = on(branch, from_m + 5)
    line = min(
        (
            e
            for e in document.modelspace().query("LINE")
            if abs(complex(*e.dxf.start.vec2) - on(branch, from_m)) < 1e-6
        ),
        key=lambda e: abs(
            complex(*(e.dxf.start + (e.dxf.end - e.dxf.start).normalize(5)).vec2) - near
        ),
    )
    line.dxf.start = xy(on(branch, from_m + gap_m))
    assert_told(refusal(document), "a gap of", on(branch, from_m + gap_m))


def test_a_missing_piece_of_a_track_with_no_retarders_is_a_gap():
    case = ladder_case()
    Path("case.toml").write_text(case_text(case))
    document, track = drawing(case, Style(parts=5)), branches(case)["1"]
    document.modelspace().delete_entity(starting_at(document, point_of(track.station(200))))
    assert_told(refusal(document, "case.toml"), "a gap of 40 m", point_of(track.station(240)))


def test_coordinates_are_in_the_drawings_units_and_the_picture_is_under_out(cli):
    style = Style(per_m=1000, units=4, origin=2e6 + 7e6j, angle_deg=30)
    document = drawing(tree_case(), style)
    document.modelspace().query("CIRCLE")[0].dxf.center = xy(style.at(7j))
    assert_told(refusal(document), "on no track", style.at(7j), within=1)
    ran = cli("check", CASE, "--plan", "plan.dxf", "--out", "out", "--json")
    assert (ran.code, ran.out) == (2, "")
    assert "marked in" in ran.err
    assert [path.read_bytes()[1:4] for path in Path("out").glob("[!.]*")] == [b"PNG"]


def test_tracks_that_cross_are_refused():
    document = drawing(tree_case())
    line = starting_at(document, point_of(LAID["4"].stations[2]))
    line.dxf.end = xy(on("4", 300))
    document.modelspace().add_line(xy(on("4", 300)), xy(on("4", 300) + 40 - 8j), TRACKS)
    assert_told(refusal(document), "crosses", on("4", 300) + 26.5 - 5.3j, within=0.1)


def test_all_faults_are_told_in_one_run():
    """A gap, another behind it, a stray retarder, and one that has no type."""
    document = drawing(tree_case(), Style(spelt={"RNZ-2": ""}))
    for branch, at_m in (("L", 42), ("2", LAID["2"].stations[2].at_m)):
        lines = document.modelspace().query("LINE")
        ends = (on(branch, at_m), point_of(LAID[branch].stations[-1]))
        line = next(e for e in lines if abs(complex(*e.dxf.end.vec2) - ends[1]) < 1e-6)
        line.dxf.start = xy(on(branch, at_m + 0.5))
    corners = [(100, -40), (113, -40), (113, -42), (100, -42)]
    document.modelspace().add_lwpolyline(corners, close=True, dxfattribs=RETARDERS)
    message = refusal(document)
    assert message.count("a gap of") == 2
    assert_told(message, "beside no track", 106.5 - 41j)
    assert_told(message, "has no type", on("8", 258 + 6.25 / 2))


def test_the_crest_is_missing_off_the_track_or_marked_twice():
    document = drawing(tree_case())
    (crest,) = document.modelspace().query("CIRCLE")
    second = document.modelspace().add_point((9, 0), {"layer": "Crest"})
    assert_told(refusal(document), "marked here and elsewhere", 9)
    second.destroy()
    crest.dxf.center = (0, 7)
    assert_told(refusal(document), "on no track", 7j)
    crest.dxf.layer = "Marks"
    assert_told(message := refusal(document), "there is no crest", -40)
    assert "The drawing has: Tracks, Marks, Retarders" in message


def test_a_retarder_beside_no_track():
    document = drawing(tree_case())
    corners = [(100, 40), (113, 40), (113, 42), (100, 42)]
    document.modelspace().add_lwpolyline(corners, close=True, dxfattribs=RETARDERS)
    assert_told(refusal(document), "beside no track", 106.5 + 41j)


@pytest.mark.parametrize(
    ("label", "words"),
    [("XY-9", "'XY-9' is no known type"), ("", "has no type"), ("KZ-5", "is drawn 6.25 m long")],
)
def test_a_retarder_of_no_known_type_or_the_wrong_length(label, words):
    document = drawing(tree_case(), Style(spelt={"RNZ-2": label}))
    assert_told(refusal(document), words, on("1", 258 + 6.25 / 2))


def test_a_fault_of_the_case_names_its_place_in_the_drawing():
    with pytest.raises(InputError, match=r"beyond the profile.*throat-8.dxf, x = "):
        load_case(write_case("a.toml", profile=WITHOUT_PLAN["profile"][:6]), plan=SAMPLE)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"AC1032" + bytes(99), "DWG file.*Save As"),
        (b"", "not a DXF"),
        (b"%PDF-1.4", "not a DXF"),
        (SAMPLE.read_bytes()[:30000], "is incomplete"),
        (SAMPLE.read_bytes().replace(b"\n42.0\n", b"\nnan\n"), "damaged"),
        (SAMPLE.read_bytes().replace(b"\n42.0\n", b"\n42,5\n"), "damaged"),
    ],
    ids=["dwg", "empty", "pdf", "short", "nan", "comma"],
)
def test_files_that_are_no_drawing(content, words):
    Path("plan.dxf").write_bytes(content)
    with pytest.raises(InputError, match=words):
        load_case(CASE, plan="plan.dxf")


def test_a_file_that_is_missing_or_too_large():
    with pytest.raises(InputError, match="no such file"):
        load_case(CASE, plan="plan.dxf")
    with open("plan.dxf", "wb") as stream:
        stream.truncate(50 * 1024 * 1024 + 1)
    with pytest.raises(InputError, match="limit of 50 MB"):
        load_case(CASE, plan="plan.dxf")


def test_more_than_200_tracks():
    document = ezdxf.new()
    space = document.modelspace()
    space.add_point((0, 0), {"layer": "Crest"})
    space.add_line((0, 0), (4100, 0), TRACKS)
    for k in range(1, 201):
        space.add_line((20 * k, 0), (20 * k + 200, 60), TRACKS)
    assert "201 tracks; the limit is 200" in refusal(document)


def test_blocks_too_deep_within_themselves_or_too_many():
    drawing(tree_case(), Style(nested=16)).saveas("deep.dxf")
    assert load_case(CASE, plan="deep.dxf").tracks == 8
    assert "more than 16 deep" in refusal(drawing(tree_case(), Style(nested=17)))
    document = drawing(tree_case(), Style(nested=1))
    document.blocks["PART0"].add_blockref("PART0", (0, 0))
    assert "more than 16 deep" in refusal(document)
    document = drawing(tree_case(), Style(nested=1))
    document.modelspace().query("INSERT")[0].grid((1000, 1000), (1, 1))
    assert "more than 500000 shapes" in refusal(document)


@pytest.mark.parametrize("command", ["cut-length", "benchmark"])
def test_a_plan_without_a_case_is_not_passed_over(command, cli):
    assert "--plan needs a case" in cli(command, "--plan", SAMPLE).err
