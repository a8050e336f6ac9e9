"""The graphical check, against `plan`, the result's constraints and published test values."""

from dataclasses import replace
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest

from drawn_sheets import drawing, texts
from optprofile import check, load_case, plan
from optprofile.output.check_runs import check_runs
from optprofile.output.drawing.check_sheet import check_svg
from optprofile.output.drawing.pen import BROWN
from output_cases import solved


def gaps(element):
    return {"bad": element.bad_then_good, "good": element.good_then_bad}.items()


@pytest.mark.parametrize("name", ["two-routes", "tree"])
def test_the_tracks_are_those_that_plan_names(name):
    result = solved(name)
    favourable, adverse = plan(result.case, "coordinate-descent").weathers
    runs = check_runs(result)
    assert (runs.bad.runner, runs.good.runner) == ("bad", "good")
    assert runs.hardest in adverse.hardest
    assert runs.easiest in adverse.easiest
    assert runs.fastest.plan.route in favourable.easiest
    assert runs.hardest != runs.easiest


@pytest.mark.parametrize("name", ["small-12", "two-routes", "tree", "axles", "bundles"])
def test_every_interval_is_the_results_own(name):
    result, runs = solved(name), check_runs(solved(name))
    judged = {
        (c.route, c.subject, c.at_m, c.runner): c.value
        for c in result.constraints
        if (c.kind, c.weather, c.other_route) == ("interval", "adverse", None)
    }
    own = {key[1:3] for key in judged if key[0] == runs.hardest}
    places = {(each.place.subject, each.place.at_m) for each in runs.elements}
    assert own <= places
    parting = [e for e in runs.elements if e.good_route != runs.hardest and e.place.number][-1:]
    for element in runs.elements:
        for leader, gap in gaps(element):
            key = (element.good_route, element.place.subject, element.place.at_m, leader)
            # The switch that parts them turns each its own way, which the result does not pair.
            if key in judged and element not in parting:
                assert gap.interval_s == pytest.approx(judged[key], abs=0.002)
            if gap.judged_s is not None:
                assert gap.interval_s == pytest.approx(gap.judged_s, abs=0.002)


def test_two_tracks_meet_at_their_own_fouling_point():
    runs = check_runs(solved("tree"))
    shared = [each.place.subject for each in runs.elements if each.good_route == runs.easiest]
    assert shared[-1] == "fouling_point"
    assert runs.elements[0].bad_then_good.judged_s is not None
    assert [each.good_route for each in runs.elements][-1] == runs.hardest


def test_an_exit_error_is_shown_beside_the_curves():
    case = load_case("large-32").replace(robust={"exit_speed_error_mps": 0.2})
    result = check(case, "coordinate-descent")
    gap = check_runs(result).elements[-1].good_then_bad
    assert gap.judged_s < gap.interval_s - 0.1
    assert replace(gap, needed_s=gap.judged_s + 0.05).is_short
    assert "also allows for the errors" in " ".join(fromstring(check_svg(result)).itertext())


def test_the_drawn_curves_are_to_scale():
    document = drawing("check")

    def bad_curves(layer):
        found = document.modelspace().query(f'LWPOLYLINE[layer=="{layer}" & color=={BROWN}]')
        return [np.interp([30, 121, 250], *np.array(each.get_points("xy")).T) for each in found]

    # The bad runner of large-32 in adverse weather, from a separate implementation (DOP853).
    speeds_mps, times_s = [5.0899, 5.9399, 4.4553], [8.760, 24.553, 48.682]
    written = " ".join(texts(document))
    assert "10 mm = 2 m/s" in written
    assert "10 mm = 5 s" in written
    (speeds,), (first, second) = bad_curves("CHECK-SPEED"), bad_curves("CHECK-TIME")
    assert np.diff(speeds) / 5 == pytest.approx(np.diff(speeds_mps), abs=0.005)
    assert np.diff(first) / 2 == pytest.approx(np.diff(times_s), abs=0.01)
    assert (second - first) / 2 == pytest.approx(2 * 13.92 / 1.7)
    # Level plus v² / 2g', at twenty times its size. The levels are grade × length, by hand.
    levels_m = np.array([-1.5, -2.907, -3.3315])
    energy_m = levels_m + np.square(speeds_mps) * (1 + 0.42 * 4 / 22) / (2 * 9.81)
    assert np.diff(bad_curves("CHECK-ENERGY")[0]) / 20 == pytest.approx(np.diff(energy_m), abs=2e-3)


@pytest.mark.parametrize("name", ["tree", "stalling", "hostile"])
def test_the_page_and_the_drawing_dimension_the_same_intervals(name):
    page = fromstring(check_svg(solved(name)))
    assert float(page.get("width").removesuffix("mm")) <= 180
    assert float(page.get("height").removesuffix("mm")) <= 235
    assert {each.tag.split("}")[1] for each in page} <= {"title", "text", "polyline", "polygon"}
    on_page = [each.text for each in page if each.get("transform")]
    upright = drawing(name).modelspace().query('TEXT[layer=="CHECK-TIME" & rotation==90]')
    assert on_page == [each.dxf.text for each in upright]
    expected = [g.interval_s for e in check_runs(solved(name)).elements for _leader, g in gaps(e)]
    assert sorted(float(text.rstrip(" !")) for text in on_page) == pytest.approx(
        sorted(each for each in expected if each is not None), abs=0.0051
    )
