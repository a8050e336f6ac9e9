"""What CAD shows is read, and nothing else. Each drawing must give the routes of its tree."""

import re
import struct
import warnings

import pytest
from ezdxf.math import Matrix44, Vec2
from ezdxf.render.mleader import ConnectionSide
from ezdxf.xclip import XClip

from optprofile import InputError, load_case
from optprofile_models.hump.tree.throat import branches
from throat_drawings import Style, drawing, point_of, xy
from tree_cases import THROAT, assert_same_routes, tree_case

EIGHT = tree_case()
TRACKS, CREST, RETARDERS = ({"layer": name} for name in ("Tracks", "Crest", "Retarders"))
PARK_END_M = 258 + 3 * 6.25


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def told_of(document, **options):
    """The warnings, once the routes are found right."""
    document.saveas("plan.dxf")
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        found = load_case(THROAT / "throat-8.toml", plan="plan.dxf", **options)
    assert_same_routes(*([r.in_numbers() for r in case.routes] for case in (found, EIGHT)))
    return "\n".join(str(each.message) for each in told)


def test_arcs_drawn_as_splines():
    document = drawing(EIGHT)
    for arc in document.modelspace().query("ARC"):
        arc.to_spline(replace=True)
    assert told_of(document) == ""


def test_ellipses_in_a_block_that_is_stretched_back():
    document = drawing(EIGHT)
    space, block = document.modelspace(), document.blocks.new("CURVES")
    for ellipse in [arc.to_ellipse(replace=True) for arc in space.query("ARC")]:
        space.move_to_layout(ellipse.transform(Matrix44.scale(1, 2, 1)), block)
    space.add_blockref("CURVES", (0, 0), {"yscale": 0.5})
    assert told_of(document) == ""


def refusal(document):
    with pytest.raises(InputError) as caught:
        told_of(document)
    return str(caught.value)


def with_older_retarder(layer="Retarders"):
    """A drawing, and a block for it that puts a fourth park retarder on track 1."""
    document = drawing(EIGHT)
    block = document.blocks.new("OLD")
    ends = [point_of(branches(EIGHT)["1"].station(PARK_END_M + run_m)) for run_m in (0, 6.25)]
    corners = [ends[0] - 1j, ends[1] - 1j, ends[1] + 1j, ends[0] + 1j]
    block.add_lwpolyline(map(xy, corners), close=True, dxfattribs={"layer": layer})
    return document, block


@pytest.mark.parametrize(
    ("inner", "outer", "hide", "words"),
    [
        ("Retarders", "Old", "freeze", "layer Old is off or frozen"),
        ("0", "Retarders 1998", "off", "layer Retarders 1998 is off or frozen"),
        ("Retarders", "Old", None, "invisible objects"),
    ],
)
def test_a_hidden_block_is_passed_over_and_told(inner, outer, hide, words):
    document, _block = with_older_retarder(inner)
    attributes = {"layer": outer.upper().title(), "invisible": int(not hide)}
    document.blocks.new("ALL").add_blockref("OLD", (0, 0), attributes)
    document.modelspace().add_blockref("ALL", (0, 0))
    if hide:
        getattr(document.layers.add(outer.upper()), hide)()
    assert words in told_of(document)


def test_a_layer_that_is_off_leaves_a_blocks_own_layers_in_sight():
    document = drawing(EIGHT, Style(nested=1))
    document.modelspace().query("INSERT")[0].dxf.layer = "Parts"
    document.layers.add("Parts").off()
    assert told_of(document) == ""


def test_a_hidden_text_gives_no_type():
    document = drawing(EIGHT, Style(spelt={"RNZ-2": "RNZ-2M"}))
    document.layers.add("Types 1998").freeze()
    for text in document.modelspace().query("TEXT[text=='RNZ-2M']"):
        text.dxf.layer = "Types 1998"
    assert "has no type" in (message := refusal(document))
    assert "layer Types 1998 is off or frozen" in message


def test_the_only_layer_of_tracks_is_read_while_hidden_only_if_named():
    document = drawing(EIGHT)
    document.layers.add("Tracks").off()
    assert "layer Tracks is off or frozen" in refusal(document)
    assert "since you name it" in told_of(document, plan_layers="tracks=Tracks")


@pytest.mark.parametrize("inverted", [False, True])
def test_what_is_clipped_away_is_passed_over(inverted):
    document, _block = with_older_retarder()
    clip = XClip(document.modelspace().add_blockref("OLD", (0, 0)))
    clip.set_wcs_clipping_path([(250, -99), (300, 99)] if inverted else [(0, -99), (200, 99)])
    if inverted:
        clip.invert_clipping_path([(-999, -999), (999, 999)], ignore_acad_compatibility=True)
    assert "block OLD is clipped" in told_of(document)
    clip.disable_clipping()
    with pytest.raises(AssertionError):
        told_of(document)


def test_lines_and_arcs_are_cut_where_two_clipped_sheets_meet():
    """The seam at x = 195 crosses the curves behind the last turnouts."""
    document = drawing(EIGHT, Style(nested=1))
    space = document.modelspace()
    (first,) = space.query("INSERT")
    space.add_entity(second := first.copy())
    XClip(first).set_wcs_clipping_path([(-99, -99), (195, -99), (195, 99), (-99, 99)])
    XClip(second).set_wcs_clipping_path([(999, -99), (195, -99), (195, 99), (999, 99)])
    assert "clipped" in told_of(document)
    space.delete_entity(second)
    refusal(document)


def test_all_that_cannot_be_read_is_named_with_the_other_faults():
    document = drawing(EIGHT)
    space = document.modelspace()
    space.add_polyface(RETARDERS).append_face(SQUARE)
    space.add_mline([(0, 50), (90, 50)], dxfattribs=TRACKS)
    document.add_xref_def("yard.dwg", "YARD")
    space.add_blockref("YARD", (0, 0), TRACKS)
    space.delete_entity(space.query("CIRCLE")[0])
    message = refusal(document)
    for words in ("a POLYFACE", "a MLINE", "external reference, YARD", "there is no crest"):
        assert words in message


@pytest.mark.parametrize("kind", ["ACAD_PROXY_ENTITY", "AECC_ALIGNMENT"])
def test_a_proxy_is_refused_on_a_layer_that_matters(kind, tmp_path):
    drawing(EIGHT).saveas("plain.dxf")
    start, text = "ENTITIES\n", (tmp_path / "plain.dxf").read_text()
    for layer in ("Cables", "Tracks"):
        proxy = f"0\n{kind}\n5\nFF00\n100\nAcDbEntity\n8\n{layer}\n100\nAcDbProxyEntity\n"
        (tmp_path / f"{layer}.dxf").write_text(text.replace(start, start + proxy))
    assert load_case(THROAT / "throat-8.toml", plan="Cables.dxf").tracks == 8
    with pytest.raises(InputError, match=f"layer Tracks has a proxy object .{kind}.*Explode"):
        load_case(THROAT / "throat-8.toml", plan="Tracks.dxf")


def test_background_that_cannot_be_read_is_only_told():
    document = drawing(EIGHT)
    document.modelspace().add_xline((0, 0), (1, 0), TRACKS)
    document.add_xref_def("map.dwg", "MAP")
    document.modelspace().add_blockref("MAP", (0, 0))
    assert "XLINE objects" in (told := told_of(document))
    assert "MAP is an external reference" in told


SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
CREST_MARKS = {
    "polygon": lambda space: space.add_lwpolyline(SQUARE, close=True, dxfattribs=CREST),
    "donut": lambda space: space.add_lwpolyline(
        [(-1, 0, 1), (1, 0, 1)], "xyb", close=True, dxfattribs=CREST
    ),
    "ellipse": lambda space: space.add_ellipse((0, 0), (2, 0), 0.5, dxfattribs=CREST),
    "fill": lambda space: space.add_hatch(dxfattribs=CREST).paths.add_polyline_path(SQUARE),
    "tick": lambda space: space.add_line((0, -3), (0, 3), CREST),
    "exploded": lambda space: [space.add_line(SQUARE[k - 1], SQUARE[k], CREST) for k in range(4)],
    "with a leader": lambda space: [
        space.add_point((0, 0), CREST),
        space.add_line((0, 0), (9, 1), CREST),
    ],
}


@pytest.mark.parametrize("mark", CREST_MARKS)
def test_marks_of_the_crest(mark):
    document = drawing(EIGHT)
    space = document.modelspace()
    space.delete_entity(space.query("CIRCLE")[0])
    CREST_MARKS[mark](space)
    assert told_of(document) == ""


@pytest.mark.parametrize("kind", ["multileader", "leader"])
def test_a_type_belongs_where_its_arrow_points(kind):
    document = drawing(EIGHT)
    space = document.modelspace()
    for text in space.query("TEXT"):
        tip, far = text.dxf.insert.vec2 - (0, 2), Vec2(100, 80)
        if kind == "leader":
            note = space.add_mtext(text.dxf.text, {"insert": far})
            space.add_leader([tip, far]).dxf.annotation_handle = note.dxf.handle
        else:
            builder = space.add_multileader_mtext()
            builder.set_content(text.dxf.text)
            builder.add_leader_line(ConnectionSide.left, [tip])
            builder.build(far)
        space.delete_entity(text)
    assert told_of(document) == ""


@pytest.mark.parametrize("widths", ["constant", "at each vertex", "old"])
def test_retarders_drawn_as_wide_polylines(widths):
    document = drawing(EIGHT)
    space = document.modelspace()
    for outline in space.query("POLYLINE"):
        a, b, c, d = (point.vec2 for point in outline.points())
        ends = [a.lerp(d), b.lerp(c)]
        if widths == "old":
            wide = {"default_start_width": 2, "default_end_width": 2}
            space.add_polyline2d(ends, dxfattribs=RETARDERS | wide)
        elif widths == "constant":
            space.add_lwpolyline(ends, dxfattribs=RETARDERS | {"const_width": 2})
        else:
            space.add_lwpolyline([(*ends[0], 2, 2), (*ends[1], 0, 0)], dxfattribs=RETARDERS)
        space.delete_entity(outline)
    assert told_of(document) == ""


@pytest.mark.parametrize(
    ("per_m", "code", "unit", "retarders"),
    [(1, 2, "m", "outlines"), (1 / 0.3048, 6, "ft", "blocks"), (100, 1, "cm", "exploded")],
)
def test_the_retarders_show_a_wrong_unit_that_the_size_allows(per_m, code, unit, retarders):
    told = told_of(drawing(EIGHT, Style(per_m=per_m, units=code, retarders=retarders)))
    assert told.endswith(f"By the lengths of its retarders, it is read in {unit}.")


def test_three_retarders_in_one_outline_are_not_taken_for_feet():
    assert "read in" not in refusal(drawing(EIGHT, Style(per_m=3)))


def test_a_warning_is_in_the_users_language(cli):
    drawing(EIGHT, Style(units=2)).saveas("plan.dxf")
    ran = cli("convert", THROAT / "throat-8.toml", "a.toml", "--plan", "plan.dxf", "--lang", "uk")
    assert "За довжинами уповільнювачів його прочитано в m" in ran.err


@pytest.mark.parametrize("in_block", [False, True])
def test_a_proxy_is_placed_by_its_picture(in_block, tmp_path):
    """The picture is one polyline from (7000, 2000), in a drawing in millimetres."""
    line = struct.pack("<3L6d", 60, 6, 2, 7000, 2000, 0, 9000, 2000, 0)
    picture = struct.pack("<2L", 8 + len(line), 1) + line
    document = drawing(EIGHT)
    for entity in document.modelspace():
        entity.transform(Matrix44.scale(1000))
    document.header["$INSUNITS"] = 4
    holder = document.blocks.new("Axis") if in_block else document.modelspace()
    if in_block:
        document.modelspace().add_blockref("Axis", (100, 50))
    handle = holder.add_point((0, 0), TRACKS).dxf.handle
    document.saveas("plan.dxf")
    proxy = (
        f"ACAD_PROXY_ENTITY\n5\n{handle}\n\\1AcDbProxyEntity\n"
        f"160\n{len(picture)}\n310\n{picture.hex()}\n"
    )
    point = rf"(?s)POINT\n  5\n{handle}\n(.*?)AcDbPoint\n.*? 30\n0.0\n"
    path = tmp_path / "plan.dxf"
    path.write_text(re.sub(point, proxy, path.read_text()))
    where = "x = 7100.00, y = 2050.00" if in_block else "x = 7000.00, y = 2000.00"
    with pytest.raises(InputError, match=f"{where}: layer Tracks has a proxy"):
        load_case(THROAT / "throat-8.toml", plan="plan.dxf")


@pytest.mark.parametrize("end", [" \n", "  \t\r\n"])
def test_spaces_at_the_ends_of_lines_are_no_part_of_a_name(end, tmp_path):
    drawing(EIGHT).saveas(path := tmp_path / "plan.dxf")
    path.write_text(path.read_text().replace("\n", end), newline="")
    found = load_case(THROAT / "throat-8.toml", plan=path)
    assert_same_routes(*([r.in_numbers() for r in case.routes] for case in (found, EIGHT)))


@pytest.mark.parametrize(
    ("crests", "fault"),
    [
        ([], "there is no crest"),
        ([(0, 3)], "the crest is on no track"),
        ([(0, 900)], "the crest is on no track"),
        ([(42, 0)], "before the first turnout"),
        ([(0, 0), (10, 0)], "Keep one mark"),
    ],
)
def test_a_fault_of_the_crest_is_told_with_the_others(crests, fault):
    document = drawing(EIGHT)
    space = document.modelspace()
    space.delete_entity(space.query('*[layer=="Crest"]')[0])
    for at in crests:
        space.add_point(at, CREST)
    space.add_lwpolyline([(20, 20), (33, 20), (33, 23), (20, 23)], close=True, dxfattribs=RETARDERS)
    with pytest.raises(InputError, match=f"(?s){fault}.*beside no track") as refused:
        told_of(document)
    assert len({mark.problem for mark in refused.value.marks}) == 2


def test_warnings_are_told_though_the_case_is_then_refused(tmp_path):
    document = drawing(EIGHT)
    document.modelspace().add_xline((0, 0), (1, 0), TRACKS)
    document.saveas("plan.dxf")
    (tmp_path / "case.toml").write_text(
        "wrong = 1\n" + (THROAT / "throat-8.toml").read_text("utf-8"), "utf-8"
    )
    with pytest.warns(match="XLINE"), pytest.raises(InputError, match="unknown key"):
        load_case("case.toml", plan="plan.dxf")
