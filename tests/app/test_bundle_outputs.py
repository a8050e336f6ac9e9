"""Each bundle's profile in the drawing and in LandXML, read back against the case's own numbers."""

from io import StringIO
from xml.etree.ElementTree import fromstring

import ezdxf
import numpy as np
import pytest

from bundled_humps import DESCENT, by_bundle, depths_m, lopsided
from optprofile import check, convert, optimize
from optprofile.base.language import speaking
from optprofile.checks.governing import governing_routes
from optprofile.output.drawing.profile_drawing import profile_dxf
from optprofile.output.landxml import NAMESPACE, profile_xml
from optprofile.output.summaries.bundles import bundle_sentences
from tree_cases import tree_case

XML = {"": NAMESPACE}


def model(result):
    return ezdxf.read(StringIO(profile_dxf(result).decode())).modelspace()


def depths_drawn_m(drawn, layer):
    (line,) = drawn.query(f'LWPOLYLINE[layer=="{layer}"]')
    return -np.array(line.get_points("xy"))[1:, 1] / 20


def test_the_drawing_has_each_bundle_and_never_the_mean():
    result = by_bundle()
    drawn = model(result)
    texts = [text.dxf.text for text in drawn.query("TEXT")]
    for k in range(4):
        expected_m = depths_m(result.case, k)
        found_m = depths_drawn_m(drawn, f"PROFILE-DESIGN-BUNDLE-{k + 1}")
        assert found_m == pytest.approx(expected_m, abs=1e-5)
        below = texts[texts.index(f"Bundle {k + 1}, tracks {2 * k + 1} to {2 * k + 2}") :]
        levels = below[below.index("Design level, m") + 2 :][:8]
        assert [-float(level) for level in levels] == pytest.approx(expected_m, abs=6e-4)
    assert not drawn.query('*[layer=="PROFILE-DESIGN"]')
    assert f"{-result.profile[3].drop_m:.3f}" not in texts


def test_given_grades_of_bundles_are_drawn_by_bundle_too():
    given = by_bundle().case
    drawn = model(optimize(given, DESCENT))
    found_m = depths_drawn_m(drawn, "PROFILE-GIVEN-BUNDLE-4")
    assert found_m == pytest.approx(depths_m(given, 3), abs=1e-4)
    assert not drawn.query('*[layer=="PROFILE-GIVEN"]')


def test_a_tree_has_plan_bands_for_its_governing_tracks_only():
    result = check(tree_case(), DESCENT)
    bands = model(result).query('TEXT[layer=="GRID"]')
    titles = [t.dxf.text for t in bands if "Unrolled plan" in t.dxf.text]
    assert titles == [f"Unrolled plan, route {name}" for name in governing_routes(result)]
    assert len(titles) < 8


def test_landxml_has_an_alignment_for_each_bundle():
    result = by_bundle()
    alignments = fromstring(profile_xml(result)).findall("Alignments/Alignment", XML)
    assert len({alignment.get("name") for alignment in alignments}) == 4
    for k, alignment in enumerate(alignments):
        points = [e.text for e in alignment.find("Profile/ProfAlign", XML) if e.text.strip()]
        found_m = [-float(point.split()[1]) for point in points[1:]]
        assert found_m == pytest.approx(depths_m(result.case, k), abs=1e-5)
        given = alignment.find(".//PntList2D", XML).text.split()
        assert -float(given[-1]) == pytest.approx(depths_m(lopsided(), 0)[-1], abs=1e-4)


def test_the_gain_and_the_solver_of_the_search_are_told():
    gain, levels = (each.text for each in bundle_sentences(by_bundle("ipopt")))
    shared = optimize(lopsided(), DESCENT).park.retarders
    assert f"and {shared} with the shared profile" in gain
    assert "made by coordinate-descent" in gain
    assert "the limit is 0.2 m" in levels
    with speaking("uk"):
        assert f"пучка і {shared} зі спільним" in next(bundle_sentences(by_bundle())).text


def test_the_command_and_the_check_of_what_it_writes(cli, tmp_path):
    convert(lopsided(), case := tmp_path / "hump.toml")
    out = tmp_path / "out"
    found = cli("optimize", case, "--bundles", "--solver", DESCENT, "--json", "--out", out).json
    assert found["profile_is_mean"]
    tracks = found["park"]["tracks"]
    assert [track["bundle"] for track in tracks] == [1, 1, 2, 2, 3, 3, 4, 4]
    total = sum(track["park_retarders"] for track in tracks)
    assert found["park"]["retarders"] == total < found["bundle_gain"]["shared_park_retarders"]
    checked = cli("check", out / "case.toml", "--solver", DESCENT, "--json").json
    assert (checked["park"], checked["bundles"]) == (found["park"], found["bundles"])
    page = (out / "report.html").read_text("utf-8")
    assert f"{total} with a profile for each bundle" in page
    assert "Bundle 4, tracks 7 to 8" in page
    assert "not for building" in page
