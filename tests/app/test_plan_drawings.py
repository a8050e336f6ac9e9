"""Plans read from DXF. Each drawing is made from a tree, whose routes it must give back."""

import warnings
from itertools import cycle

import ezdxf
import pytest

from optprofile import load_case
from optprofile.files.case_text import case_text
from optprofile_models.hump.tree.narrowings import narrowing_notes
from optprofile_models.hump.tree.throat import branches
from throat_drawings import Style, drawing, ladder_case, point_of, random_case, xy
from tree_cases import EIGHT, THROAT, assert_same_routes, brake, eight_branches, tree_case

CASES = {"eight": tree_case(), "ladder": ladder_case(), "a": random_case(1), "b": random_case(2)}
UKRAINIAN = ("Осі колій", "Вершина гірки", "Уповільнювачі")
RUSSIAN = ("ЖД_ПУТИ", "Горб", "Замедлители")
CYRILLIC = {"KZ-5": "КЗ-5", "RNZ-2": "РНЗ-2", "RNZ-2M": "Уп. РНЗ-2М №3", "KZ-3": "кз 3"}
FAR = {"per_m": 1000, "units": 4, "origin": 5.4e9 + 3.3e8j, "angle_deg": 217}
STYLES = {
    "millimetres, far and turned": Style(**FAR),
    "reversed and doubled": Style(reverse=True, doubled=True, parts=3),
    "polylines": Style(lines="lwpolyline", reverse=True, angle_deg=180, retarders="exploded"),
    "whole routes": Style(lines="routes", reverse=True, retarders="attributes"),
    "nested": Style(nested=3, retarders="blocks", lines="polyline"),
    "mirrored": Style(nested=2, mirrored=True, retarders="blocks", clutter=30, **FAR),
    "mirrored polylines": Style(nested=1, mirrored=True, lines="lwpolyline", retarders="exploded"),
    "cyrillic": Style(layers=UKRAINIAN, spelt=CYRILLIC),
}


def routes(case):
    return [route.in_numbers() for route in case.routes]


@pytest.fixture
def read(tmp_path):
    """The case with the plan of a drawing, and what the user was told."""

    def load(case, document, **options):
        (tmp_path / "case.toml").write_text(case_text(case), "utf-8")
        if isinstance(document, bytes):
            (tmp_path / "plan.dxf").write_bytes(document)
        else:
            document.saveas(tmp_path / "plan.dxf")
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            found = load_case(tmp_path / "case.toml", plan=tmp_path / "plan.dxf", **options)
        return found, "\n".join(str(each.message) for each in told)

    return load


def assert_same(found, case, **within):
    assert_same_routes(routes(found), routes(case), **within)


def test_the_sample_gives_its_routes():
    found = load_case(THROAT / "throat-8.toml", plan=THROAT / "throat-8.dxf")
    assert_same_routes(routes(found), EIGHT["routes"])


@pytest.mark.parametrize(("style", "name"), [*zip(STYLES, cycle(CASES)), *zip(STYLES, cycle("ba"))])
def test_an_untidy_drawing_gives_the_routes_of_its_tree(name, style, read):
    case = CASES[name]
    found, told = read(case, drawing(case, STYLES[style]))
    assert_same(found, case)
    assert told == "\n".join(narrowing_notes(case.plan))
    for track in (route.name for route in case.routes):
        end = point_of(branches(found)[track].stations[-1]) * STYLES[style].per_m
        drawn = STYLES[style].at(point_of(branches(case)[track].stations[-1]))
        assert abs(end - drawn) < 0.005 * STYLES[style].per_m


@pytest.mark.parametrize("name", CASES)
def test_ends_within_a_centimetre_join_and_add_no_curves(name, read):
    style = Style(jitter_m=0.0045, reverse=True, parts=3)
    found, _told = read(CASES[name], drawing(CASES[name], style))
    # The ladder's design points follow its fouling points, which 9 mm across move 9 times as far.
    assert_same(found, CASES[name], within_m=0.09 if name == "ladder" else 0.04, within_deg=0.06)


def test_a_mirror_image_counts_its_tracks_the_other_way(read):
    case, document = CASES["a"], drawing(CASES["a"], Style(lines="lwpolyline"))
    for entity in document.modelspace():
        # ezdxf then turns the entities' own planes over, as CAD does.
        entity.transform(ezdxf.math.Matrix44.scale(1, -1, 1))
    found, _told = read(case, document)
    for own, other in zip(found.routes, reversed(case.routes), strict=True):
        turns = [[t.turn_deg for t in (*r.switches, *r.curves)] for r in (own, other)]
        assert turns[0] == pytest.approx([-turn for turn in turns[1]], abs=1e-4)
        assert own.brakes == other.brakes


@pytest.mark.parametrize(
    ("version", "saved_in", "declared", "layers"),
    [
        ("R2000", "cp1251", "ANSI_1251", UKRAINIAN),
        ("R2000", "cp1251", "ANSI_1252", UKRAINIAN),
        ("R12", "cp866", "DOS866", RUSSIAN),
        ("R12", "cp1125", "DOS866", UKRAINIAN),
        ("R2000", "koi8_u", "ANSI_1252", RUSSIAN),
        ("R2000", "cp1252", "ANSI_1252", RUSSIAN),
    ],
)
def test_old_code_pages(version, saved_in, declared, layers, read, tmp_path):
    """In cp1252, Cyrillic is saved as escapes."""
    style = Style(version=version, layers=layers, spelt=CYRILLIC)
    drawing(CASES["a"], style).saveas(tmp_path / "old.dxf", encoding=saved_in)
    content = (tmp_path / "old.dxf").read_bytes().replace(b"ANSI_1252", declared.encode())
    assert_same(read(CASES["a"], content.replace(b"\n", b"\r\n"))[0], CASES["a"])


def test_a_binary_file(read, tmp_path):
    drawing(CASES["b"], Style(layers=RUSSIAN)).saveas(tmp_path / "binary.dxf", fmt="bin")
    assert_same(read(CASES["b"], (tmp_path / "binary.dxf").read_bytes())[0], CASES["b"])


@pytest.mark.parametrize(
    ("per_m", "units", "word"), [(1000, 0, "mm"), (1, 0, "m"), (1, 4, "m"), (1000, 6, "mm")]
)
def test_a_missing_or_wrong_unit_is_guessed_and_told(per_m, units, word, read):
    found, told = read(CASES["eight"], drawing(CASES["eight"], Style(per_m=per_m, units=units)))
    assert_same(found, CASES["eight"])
    assert told.endswith(f"it is read in {word}.")


def test_feet(read):
    found, _told = read(CASES["b"], drawing(CASES["b"], Style(per_m=1 / 0.3048, units=2)))
    assert_same(found, CASES["b"])


def test_layers_named_by_the_user(read):
    document = drawing(CASES["a"], Style(layers=("L1", "Точка", "L 3")))
    document.modelspace().add_line((0, 0), (50, 9), {"layer": "Tracks"})
    found, _told = read(CASES["a"], document, plan_layers="tracks=l1, crest=точка, retarders=L 3")
    assert_same(found, CASES["a"])


def test_an_end_may_meet_the_middle_of_a_line(read):
    case, document = CASES["ladder"], drawing(CASES["ladder"])
    space = document.modelspace()
    for line in [e for e in space.query("LINE") if e.dxf.start.y == e.dxf.end.y == 0]:
        space.delete_entity(line)
    space.add_line((branches(case)["5"].end_m, 0), (-40, 0), {"layer": "Tracks"})
    assert_same(read(case, document)[0], case)


def test_arcs_drawn_as_chords(read):
    document = drawing(CASES["eight"])
    space = document.modelspace()
    for arc in space.query("ARC"):
        space.add_lwpolyline(
            [p.vec2 for p in arc.vertices(arc.angles(9))], dxfattribs={"layer": "Tracks"}
        )
        space.delete_entity(arc)
    found, _told = read(CASES["eight"], document)
    assert_same(found, CASES["eight"])
    assert {curve.radius_m for route in found.routes for curve in route.curves} == {200}


def test_clutter_on_the_layers_that_are_read(read):
    case, document = CASES["eight"], drawing(CASES["eight"])
    space, tracks = document.modelspace(), {"layer": "Tracks"}
    end = point_of(branches(case)["1"].stations[-1])
    space.add_line(xy(end - 1j), xy(end + 1j), tracks)  # a buffer stop
    space.add_line((20, 0), (20, 2), tracks)  # a chainage mark
    space.add_line((10, 0), (10, 0), tracks)
    space.add_line((10, 1), (16, 1), tracks)  # an arrow
    space.add_line((-40, 80), (400, 80), tracks)  # a main line
    for k in range(-6, 7):
        space.add_line((-40, 0), (-240, 6 * k), tracks)  # a receiving yard with more tracks
    space.add_point((0, -300), {"layer": "Crest"})  # a legend
    document.layers.add("Tracks 1998").off()
    space.add_line((30, 0), (130, 30), {"layer": "Tracks 1998"})
    space.add_mtext(r"{\fArial;Plan}\PKZ-3", {"insert": (0, -200)})
    space.add_linear_dim((0, 9), (0, 0), (42, 0)).render()
    found, told = read(case, document)
    assert_same(found, case)
    assert "Tracks 1998 is off" in told


def test_one_text_serves_a_position_and_a_text_nearer_the_next_track_stays_its_own(read):
    tables = eight_branches()
    for table in tables[7::2]:
        table["brakes"] = [brake("park", 258, "RNZ-2M", 3)]
    case = tree_case(tables)
    document = drawing(case)
    texts = list(document.modelspace().query("TEXT"))
    for text in texts:
        text.translate(0, 1.2 if "RNZ" in text.dxf.text else 0, 0)
    document.modelspace().delete_entity(texts[0])
    assert_same(read(case, document)[0], case)


def test_a_type_of_the_cases_own_and_a_length_that_differs(read):
    own = {"power_m": 1, "length_m": 12, "max_entry_mps": 8, "switching_time_s": 1}
    case = tree_case(retarders=EIGHT["retarders"] | {"TW 4": own})
    found, told = read(case, drawing(case, Style(spelt={"KZ-5": "tw-4"})))
    assert [brake.retarder for brake in found.routes[0].brakes] == ["TW 4", "TW 4", "RNZ-2"]
    assert "2 × TW 4 is 24.00 m long, but is drawn 26.96 m long" in told


def test_a_branch_that_leaves_on_a_tangent_and_a_bend(read):
    tables = eight_branches()
    tables[-1]["pieces"] = [{"radius_m": 300, "turn_deg": -9}, {"length_m": 40}, {"turn_deg": 1.5}]
    tables[-1]["pieces"] += [{"length_m": 100}]
    tables[6]["turnout"] |= {"right_deg": 4.73}
    case = tree_case(tables)
    assert_same(read(case, drawing(case))[0], case)
