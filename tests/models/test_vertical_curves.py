"""Expected values are worked by hand from T = R · Δi / 2000, or from an exact circle."""

from math import atan, cos, sin, sqrt, tan

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from optprofile import load_case
from optprofile_models.hump.vertical_curves import CurveOverlap, vertical_curves
from optprofile_models.rolling.grades import case_shape, mean_grades


@pytest.fixture(scope="module")
def case():
    return load_case("large-32")


def by_number(case):
    return {curve.number: curve for curve in vertical_curves(case)}


def test_each_change_of_grade_has_its_tangent(case):
    # Grades 50, 27, 13, 11, 7, 1.5, 1.5, 0.6: element 7 starts with no change.
    tangents_m = {n: curve.tangent_m for n, curve in by_number(case).items()}
    assert tangents_m == {1: 8.75, 2: 2.875, 3: 1.75, 4: 0.25, 5: 0.5, 6: 0.6875, 8: 0.1125}
    assert not any(curve.overlaps for curve in vertical_curves(case))


def test_the_crest_takes_in_the_approach_and_the_level(case):
    crest = vertical_curves(case.replace(approach_grade_permille=5, crest_level_m=100))[0]
    assert (crest.shape, crest.radius_m, crest.start_m) == ("crest", 350, -9.625)
    assert crest.start_level_m == pytest.approx(100 - 0.005 * 9.625)
    assert crest.end_level_m == pytest.approx(100 - 0.05 * 9.625)
    assert crest.level_m == pytest.approx(100 - 9.625**2 / 700, abs=1e-6)


def test_levels_lie_on_the_circle_to_half_a_millimetre(case):
    sag = by_number(case)[2]
    before, after = atan(0.050), atan(0.027)
    along_m = 250 * tan((before - after) / 2)
    centre_s = 30 - along_m * cos(before) + 250 * sin(before)
    centre_z = -1.5 + along_m * sin(before) + 250 * cos(before)
    assert sag.shape == "sag"
    for at_m, level_m in [(30, sag.level_m), *((s, sag.level_at_m(s)) for s in (28, 30, 32))]:
        assert level_m == pytest.approx(centre_z - sqrt(250**2 - (at_m - centre_s) ** 2), abs=5e-4)


def test_overlaps_are_found_with_their_lengths(case):
    # At 1,500 m, curve 2 spans 12.75 to 47.25, and curve 3 spans 41.5 to 62.5.
    curves = by_number(case.replace(vertical_curves={"radius_m": 1500}))
    assert curves[2].overlaps == (CurveOverlap("curve", 3, 5.75),)
    assert curves[3].overlaps == (
        CurveOverlap("curve", 2, 5.75),
        CurveOverlap("retarder", 1, 8.5, "first", ("hard",)),
    )


def test_touching_is_no_overlap():
    # Curve 3 of two-routes ends at 52 + 250 · 16 / 2000 = 54 m, where a retarder starts.
    curve = by_number(load_case("two-routes"))[3]
    assert (curve.end_m, curve.overlaps) == (54, ())


def test_overlapping_curves_are_set_out_as_the_rail_that_is_rolled(case):
    radii = {"crest_radius_m": 1000, "radius_m": 1500}
    wide = case.replace(rolling="axles", vertical_curves=radii)
    curves = by_number(wide)
    # The crest's curve ends at 29 m, on the first grade and 16.25 m into the sag that follows.
    assert curves[1].end_level_m == pytest.approx(-0.05 * 29 + 16.25**2 / 3000, abs=1e-6)
    # The integrator's own table of grades, added up from far behind the curves.
    rows = mean_grades(case_shape(wide, on_axles=True), np.zeros(1), np.ones(1))
    at_m = np.linspace(-40, 367, 40701)
    row = rows[np.searchsorted(rows["start_m"], at_m, "right") - 1]
    along_m = np.where(np.isfinite(row["start_m"]), at_m - row["start_m"], 0)
    grades = row["grade_permille"] + row["permille_per_m"] * along_m
    rolled_m = -0.008 * 40 - 0.001 * cumulative_trapezoid(grades, at_m, initial=0)
    for each in curves.values():
        places_m = [each.start_m, each.at_m, each.end_m, each.at_m + each.tangent_m / 2]
        found_m = [each.start_level_m, each.level_m, each.end_level_m, each.level_at_m(places_m[3])]
        assert found_m == pytest.approx(np.interp(places_m, at_m, rolled_m), abs=1e-5)
