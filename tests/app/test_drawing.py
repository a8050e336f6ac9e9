"""The DXF drawing and the LandXML profile, read back."""

import re
from io import StringIO
from xml.etree.ElementTree import fromstring

import ezdxf
import numpy as np
import pytest

from drawn_sheets import assert_readable, drawing, line, texts
from optprofile import check, load_case, optimize
from optprofile.base import words
from optprofile.output.drawing.pen import LAYERS, OF_BUNDLE
from optprofile.output.drawing.profile_drawing import profile_dxf
from optprofile.output.landxml import NAMESPACE, profile_xml
from optprofile_models.rolling.grades import case_shape, shape_drops_m
from output_cases import solved

# large-32 as given: chainages, and the sums of grade × length, by hand.
GIVEN_M = [(0, 0), (30, -1.5), (52, -2.094), (83, -2.497), (119, -2.893), (163, -3.201)]
GIVEN_M += [(295, -3.399), (317, -3.432), (367, -3.462)]
XML = {"": NAMESPACE}


def test_the_line_has_true_chainages_and_twentyfold_levels():
    document = drawing("reconstructed")
    expected = [(at_m, 20 * (152.4 + level_m)) for at_m, level_m in GIVEN_M]
    assert line(document, "PROFILE-GIVEN") == pytest.approx(np.array(expected))
    drops_m = [0, *(element.drop_m for element in solved("reconstructed").profile)]
    assert line(document, "PROFILE-DESIGN")[:, 1] == pytest.approx(20 * (152.4 - np.array(drops_m)))


def test_the_bands_give_the_figures():
    document = drawing("check")
    assert texts(document, "LEVELS-DESIGN") == [f"{level_m:.3f}" for _at_m, level_m in GIVEN_M]
    assert texts(document, "GRADES-DESIGN")[:4] == ["50", "30", "27", "22"]
    assert "317.00" in texts(document, "CHAINAGES")
    assert "Horizontal 1:1000, vertical 1:50" in texts(document)
    assert {"6. стрілочна зона", "розрахункова точка"} <= set(texts(drawing("check", "uk")))


@pytest.mark.parametrize("lang", ["en", "uk"])
@pytest.mark.parametrize(
    "name", ["small-12", "free-lengths", "stalling", "hostile", "crowded", "whole", "bundles"]
)
def test_the_drawing_is_sound_and_no_labels_overlap(name, lang):
    document = drawing(name, lang)
    auditor = document.audit()
    assert not auditor.errors
    assert not auditor.fixes
    assert {entity.dxf.layer.split(OF_BUNDLE)[0] for entity in document.modelspace()} <= set(LAYERS)
    assert_readable(document)


def test_names_carry_no_cad_codes():
    written = "\n".join(texts(drawing("hostile")))
    assert '<script>alert("x")</script>' in written
    assert not re.search(r"%%|%<|\\\S|\^\S|\x1b", written)


def test_both_files_say_what_must_not_be_overlooked():
    notice = words.reconstruction_notice(solved("reconstructed").case)
    assert notice in texts(drawing("reconstructed"))
    assert notice in profile_xml(solved("reconstructed")).decode()
    assert "is not a design" in " ".join(texts(drawing("stalling")))
    assert "is not a design" in profile_xml(solved("stalling")).decode()


def breaks(result):
    design = fromstring(profile_xml(result)).find("Alignments/Alignment/Profile/ProfAlign", XML)
    return [point for point in design if not point.tag.endswith("Feature")]


def test_landxml_has_the_breaks_and_their_curves():
    root = fromstring(profile_xml(solved("check")))
    assert (root.tag, root.get("version")) == (f"{{{NAMESPACE}}}LandXML", "1.2")
    assert root.find("Units/Metric", XML).get("linearUnit") == "meter"
    assert root.find("Alignments/Alignment", XML).get("length") == "367"
    points = breaks(solved("check"))
    assert [tuple(map(float, point.text.split())) for point in points] == GIVEN_M
    assert points[1].get("radius") == "250"
    assert float(points[1].get("length")) == pytest.approx(250 * (0.050 - 0.027), abs=0.01)


def test_landxml_leaves_out_curves_that_overlap():
    # At 1,500 m the curves at 30 and 52 m need 17.25 + 10.5 m of an element of 22 m.
    points = breaks(check(load_case("large-32").replace(vertical_curves={"radius_m": 1500})))
    assert [point.get("radius") for point in points[:5]] == [None, None, None, "1500", "1500"]


def test_landxml_gives_the_rail_itself_where_curves_overlap():
    radii = {"crest_radius_m": 1000, "radius_m": 1500}
    result = check(load_case("large-32").replace(rolling="axles", vertical_curves=radii))
    _breaks, rail = fromstring(profile_xml(result)).findall(".//ProfAlign", XML)
    at_m, level_m = np.array([point.text.split() for point in rail], float).T
    changes = np.diff(np.diff(level_m) / np.diff(at_m))
    # As CAD reads it: each parabola leaves the polygon by an eighth of its length times its change.
    middles_m = level_m[1:-1] + changes * [float(point.get("length")) for point in rail[1:-1]] / 8
    rolled_m = -shape_drops_m(case_shape(result.case, on_axles=True), at_m[1:-1])
    assert middles_m == pytest.approx(rolled_m, abs=2e-5)


def test_landxml_keeps_a_hostile_name_as_text():
    name = fromstring(profile_xml(solved("hostile"))).find("Project", XML).get("name")
    assert name.startswith('=1+1 <script>alert("x")</script> &')


def test_landxml_names_have_no_commas_or_colons():
    result = check(load_case("small-12").replace(name="Darnytsia, odd: 1:6"), "coordinate-descent")
    root = fromstring(profile_xml(result))
    names = {element.get("name") for element in root.iter()}
    assert names == {None, "optprofile", "as given", "Darnytsia - odd - 1_6"}
    assert root.find("Project", XML).get("desc").startswith("Darnytsia, odd: 1:6")


@pytest.mark.parametrize("crest_m", [100, None])
def test_a_lower_hump_lowers_the_crest_and_the_sorting_tracks_stay(crest_m):
    case = load_case("darnytsia").replace(crest_level_m=crest_m, height_m="free")
    result = optimize(case, "coordinate-descent")
    # The sum of grade × length of darnytsia as given, by hand.
    given_height_m = 3.006
    lowered_m = given_height_m - result.height_m
    assert lowered_m > 0.3
    # Without a level, the design's crest is the datum.
    given_crest_m = crest_m or lowered_m
    tracks_m = given_crest_m - given_height_m
    given = pytest.approx([given_crest_m, tracks_m], abs=1e-4)
    design = pytest.approx([given_crest_m - lowered_m, tracks_m], abs=1e-4)

    document = ezdxf.read(StringIO(profile_dxf(result).decode()))
    assert line(document, "PROFILE-GIVEN")[[0, -1], 1] / 20 == given
    assert line(document, "PROFILE-DESIGN")[[0, -1], 1] / 20 == design
    assert texts(document, "LEVELS-DESIGN")[-1] == "0.000"
    surface = fromstring(profile_xml(result)).find(".//PntList2D", XML).text.split()
    assert [float(surface[1]), float(surface[-1])] == given
    assert [float(breaks(result)[k].text.split()[1]) for k in (0, -1)] == design
