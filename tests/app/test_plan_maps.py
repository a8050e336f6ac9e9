"""Plans read from GeoJSON. Each map is made from a tree, whose routes it must give back."""

import json
import warnings
from pathlib import Path

import ezdxf
import openpyxl
import pytest
from pyproj import Transformer

from optprofile import InputError, convert, load_case
from optprofile.files.case_text import toml_text
from optprofile.output.drawing.throat_drawing import plan_dxf
from throat_maps import EIGHT, LATITUDE, LONGITUDE, collection, feature, features, mark, point
from tree_cases import THROAT, WITHOUT_PLAN

CREDIT = "© OpenStreetMap contributors"
TRUE = [
    {"position": "first", "retarder": "KZ-5", "count": 2},
    {"position": "second", "retarder": "KZ-5", "count": 3},
    {"position": "park", "retarder": "RNZ-2", "count": 3},
]
PLACED = [row | {"start_m": at_m} for row, at_m in zip(TRUE, (56, 118, 258), strict=True)]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, case="case.toml", **plan):
    """The case with the plan of a map, and what the user was told."""
    Path("case.toml").write_text(
        toml_text(WITHOUT_PLAN | ({"plan": plan} if plan else {})), "utf-8"
    )
    Path("map.geojson").write_text(text, "utf-8")
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        found = load_case(case, plan=None if "file" in plan else "map.geojson")
    return found, "\n".join(str(each.message) for each in told)


def assert_eight(found):
    """A point of the map is rounded by 6 mm, which moves a turnout's centre by ten times that."""
    assert [route.name for route in found.routes] == [route.name for route in EIGHT.routes]
    for got, true in zip(found.routes, EIGHT.routes, strict=True):
        for own, other in zip(got.switches, true.switches, strict=True):
            assert own.start_m == pytest.approx(other.start_m, abs=0.1)
            assert own.turn_deg == pytest.approx(other.turn_deg, abs=0.1)
        for own, other in zip(got.brakes, true.brakes, strict=True):
            assert own.start_m == pytest.approx(other.start_m, abs=0.05)
            assert own.replace(start_m=0) == other.replace(start_m=0)


def with_tags(change):
    return [each | {"properties": change(each["properties"]["railway"])} for each in features()]


def in_web_mercator():
    convert_point = Transformer.from_crs(4326, 3857, always_xy=True).transform
    found = features()
    for shape in (each["geometry"] for each in found):
        is_point, old = shape["type"] == "Point", shape["coordinates"]
        shape["coordinates"] = convert_point(*old) if is_point else [convert_point(*p) for p in old]
    return found


def as_one_line():
    found = features()
    lines = [f["geometry"]["coordinates"] for f in found if f["properties"]["railway"] == "rail"]
    rest = [f for f in found if f["properties"]["railway"] != "rail"]
    with_heights = [[[*at, 90.0] for at in reversed(line)] for line in lines]
    nowhere = {"type": "Feature", "properties": None, "geometry": None}
    return [*rest, nowhere, feature("rail", "MultiLineString", with_heights)]


EXPORTS = {
    "flat tags": lambda: "\ufeff" + collection(features()),
    "nested tags": lambda: collection(with_tags(lambda tag: {"tags": {"railway": tag}})),
    "other_tags": lambda: collection(
        with_tags(
            lambda tag: {
                "railway": None,
                "other_tags": f'"disused:railway"=>"rail","railway"=>"{tag}"',
            }
        )
    ),
    "a sequence": lambda: "".join(f"\x1e{json.dumps(each)}\n" for each in features()),
    "lines in one feature": lambda: collection(as_one_line()),
    "a projection": lambda: collection(
        in_web_mercator(),
        crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}},
    ),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_each_exporters_map_gives_the_routes_of_its_tree(export):
    found, told = read(EXPORTS[export](), file="map.geojson", positions=TRUE)
    assert_eight(found)
    assert "assumed" not in told


def test_types_and_counts_come_from_the_routes_that_are_replaced():
    found, told = read(collection(features()), THROAT / "throat-8.toml")
    assert_eight(found)
    assert "from the case: first = 2 × KZ-5, second = 3 × KZ-5, park = 3 × RNZ-2" in told


def test_types_that_nothing_gives_are_assumed_told_and_listed():
    found, told = read(collection(features()), positions=TRUE[:1])
    assert "assumed: second = 2 × KZ-5, park = 3 × RNZ-2" in told
    assert [brake.count for brake in found.routes[0].brakes] == [2, 2, 3]
    assumed = [each.field for each in found.provenance.values if each.status == "assumed"]
    assert assumed == ["plan.positions.second", "plan.positions.park"]
    convert(found, "saved.toml")
    assert "assumed: second" in read(collection(features()), "saved.toml")[1]
    drawn = load_case("saved.toml", plan=THROAT / "throat-8.dxf").provenance
    assert (drawn.values, drawn.openstreetmap) == ((), False)


def test_a_map_with_no_park_retarders_is_told_to_have_skates():
    found, told = read(collection(features(braked=lambda each: each.brake.position != "park")))
    assert not any(route.has_park_position for route in found.routes)
    assert "worked with skates" in told


def test_the_case_places_what_the_map_lacks():
    bare = collection(features(crest=False, braked=lambda position: False))
    with pytest.raises(InputError, match=r"(?s)no retarders.*start_m.*no crest.*latitude_deg"):
        read(bare)
    assert_eight(read(bare, positions=PLACED, marks=[mark("crest", "head", 0)])[0])


def test_what_the_map_shows_comes_before_a_chainage():
    partly = collection(features(braked=lambda position: position.branch not in ("L", "3", "8")))
    marks = [mark("retarder", "3", 258 + 6.25 * k) for k in (0.5, 1.5, 2.5)]
    positions = [*PLACED[:2], PLACED[2] | {"start_m": 250}]
    found, _told = read(partly, positions=positions, marks=marks)
    starts_m = [[round(brake.start_m, 1) for brake in route.brakes] for route in found.routes]
    assert starts_m == [[56, 118, 258]] * 7 + [[56, 118, 250]]


def test_a_position_is_moved_onto_its_branch_or_refused():
    near = [*features(braked=lambda position: position.branch != "L"), point("rail_brake", "L", 95)]
    found, told = read(collection(near), positions=TRUE)
    # Branch L ends at 102 m.
    assert found.routes[0].brakes[0].start_m == pytest.approx(102 - 2 * 13.48, abs=0.1)
    assert "moved by 6.5 m" in told
    with pytest.raises(InputError, match=r"lat = 60\.24.*, lon = 20\.49.*5 × KZ-5 .* do not fit"):
        read(collection(near), positions=[TRUE[0] | {"count": 5}])


def test_a_workbook_gives_positions_and_marks():
    convert(load_case(THROAT / "throat-8.toml"), "case.xlsx")
    book = openpyxl.load_workbook("case.xlsx")
    for name, rows in (("positions", PLACED), ("marks", [mark("crest", "head", 0)])):
        for k, row in enumerate(rows, start=2):
            for column, value in enumerate(row.values(), start=1):
                book[f"plan.{name}"].cell(k, column, value)
    book.save("case.xlsx")
    assert_eight(read(collection(features(False, lambda position: False)), "case.xlsx")[0])


@pytest.mark.parametrize("saved", ["saved.toml", "saved.xlsx"])
def test_the_credit_stays_with_a_saved_case(saved, cli):
    convert(read(collection(features()), positions=TRUE)[0], saved)
    ran = cli("check", saved, "--out", "out")
    assert CREDIT in ran.out
    for name in ("report.html", "profile.dxf"):
        assert CREDIT in Path("out", name).read_text("utf-8")


def test_the_credit_stays_with_the_plans_drawing():
    case = read(collection(features()), positions=TRUE)[0]
    Path("plan.dxf").write_bytes(plan_dxf(case, {route.name: 1.0 for route in case.routes}))
    assert any(CREDIT in text.dxf.text for text in ezdxf.readfile("plan.dxf").query("TEXT"))
    assert load_case(THROAT / "throat-8.toml", plan="plan.dxf").provenance.openstreetmap


def test_another_source_gets_its_own_credit():
    origin = read(collection(features(), attribution="Our survey"), positions=TRUE)[0].provenance
    assert not origin.openstreetmap
    assert "Our survey" in origin.values[0].note


@pytest.mark.parametrize(
    ("text", "plan", "words"),
    [
        (lambda: '{"version": 0.6, "elements": []}', {}, "not GeoJSON"),
        (lambda: "<osm></osm>", {}, "not GeoJSON"),
        (lambda: collection(features())[:-99], {}, "damaged"),
        (lambda: collection([feature("rail", "LineString", [[1], [2]])]), {}, "damaged"),
        (lambda: collection(with_tags(lambda tag: {})), {}, "railway=rail"),
        (lambda: collection(in_web_mercator()), {}, "not longitudes and latitudes"),
        (
            lambda: collection(features()),
            {"marks": [{"kind": "crest", "latitude_deg": LONGITUDE, "longitude_deg": LATITUDE}]},
            "lat = 20.5.*Check its latitude",
        ),
        (
            lambda: collection(features()),
            {"positions": [TRUE[0], TRUE[0] | {"retarder": "KZ-55"}]},
            "(?s)given twice.*Did you mean 'KZ-5'",
        ),
    ],
)
def test_what_is_wrong_is_named(text, plan, words):
    with pytest.raises(InputError, match=words):
        read(text(), **plan)
