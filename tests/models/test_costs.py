"""Earthwork, the count of retarders, payback and throughput, against arithmetic by hand."""

import numpy as np
import pytest

from optprofile.files.case_file import load_case
from optprofile_models.costs.earthwork import earthwork, volume_m3
from optprofile_models.costs.inventory import hump_equipment
from optprofile_models.costs.items import payback_years
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.traffic import Traffic
from optprofile_models.operation.throughput import cars_per_day, humping_time_min

LARGE = load_case("large-32")


def regraded(*changes_permille):
    profile = list(LARGE.profile)
    for k, change in enumerate(changes_permille):
        profile[k] = profile[k].replace(grade_permille=profile[k].grade_permille + change)
    return LARGE.replace(profile=profile)


def test_volume_of_a_prism_and_of_wedges_on_both_sides_of_a_crossing():
    at_m = np.array([0.0, 90.0])
    assert volume_m3(at_m, np.array([2.0, 2.0]), 10, 1.5) == pytest.approx(90 * 2 * (10 + 3))
    # From 2 m of fill to 1 m of cut: wedges of 60 and 30 m, each l (b h / 2 + m h² / 3).
    depth_m = np.array([2.0, -1.0])
    assert volume_m3(at_m, depth_m, 10, 1.5) == pytest.approx(60 * (10 + 2))
    assert volume_m3(at_m, -depth_m, 10, 1.5) == pytest.approx(30 * (5 + 0.5))


def test_earthwork_from_the_existing_profile():
    # 11‰ flatter over 30 m, then 15‰ steeper over 22 m: a ridge of 0.33 m.
    found = earthwork(regraded(-11, 15), LARGE, Economics())
    assert found.fill_m3 == pytest.approx(52 * (20 * 0.33 / 2 + 1.5 * 0.33**2 / 3))
    assert found.cut_m3 == 0


def test_a_lower_hump_cuts_the_crest_and_leaves_the_yard():
    found = earthwork(regraded(-10), LARGE, Economics())
    assert found.crest_level_m == pytest.approx(-0.3)
    assert found.cut_m3 == pytest.approx(30 * (20 * 0.3 / 2 + 1.5 * 0.3**2 / 3))
    assert found.fill_m3 == 0


def test_a_variant_with_its_own_crest_level_is_placed_by_it():
    found = earthwork(LARGE.replace(crest_level_m=0.5), LARGE, Economics(side_slope=0))
    assert found.fill_m3 == pytest.approx(367 * 20 * 0.5)
    assert found.tracks_raised_m == 0.5


def test_a_stated_crest_level_is_read_even_where_it_is_the_existing_one():
    # 10‰ flatter over 30 m under the same crest: the rest of the 367 m lies 0.3 m higher.
    variant, existing = (case.replace(crest_level_m=100) for case in (regraded(-10), LARGE))
    found = earthwork(variant, existing, Economics(side_slope=0))
    assert (found.crest_level_m, found.tracks_raised_m) == (100, 0.3)
    assert found.fill_m3 == pytest.approx(20 * 0.3 * (30 / 2 + 337))


def test_earthwork_from_a_ground_line():
    ground = [{"at_m": -50, "level_m": 95}, {"at_m": 500, "level_m": 95}]
    case = LARGE.replace(crest_level_m=100)
    at_m = np.linspace(0, 367, 36_701)
    ends_m = np.cumsum([0, 30, 22, 31, 36, 44, 132, 22, 50])
    depth_m = 5 - np.interp(at_m, ends_m, [0, 1.5, 2.094, 2.497, 2.893, 3.201, 3.399, 3.432, 3.462])
    by_slices_m3 = np.trapezoid(depth_m * (20 + 1.5 * depth_m), at_m)
    found = earthwork(case, case, Economics.from_data({"ground": ground}))
    assert found.fill_m3 == pytest.approx(by_slices_m3, rel=1e-6)


def test_positions_follow_the_ladder_unless_the_case_counts_them():
    case = LARGE.replace(tracks=32)
    assert [row.count for row in hump_equipment(case, {"hard": 2})] == [2 * 2, 4 * 3, 32 * 2]
    counted = case.replace(economics={"second_positions": 5})
    assert [row.count for row in hump_equipment(counted)] == [4, 15, 32 * 3]


@pytest.mark.parametrize(
    ("extra", "saving", "years"), [(100, 25, 4), (-5, 1, 0), (100, 0, None), (-5, -1, None)]
)
def test_payback(extra, saving, years):
    assert payback_years(extra, saving) == years


def test_humping_time_and_cars_a_day():
    # A published example: 57 cars of 15 m in 28 cuts at 7.44 km/h take 6.77 minutes.
    assert humping_time_min(15, 57, 28, 7.44 / 3.6) == pytest.approx(6.77, abs=0.005)
    assert cars_per_day(Traffic(), 57, 6.77) == pytest.approx(1306.8 * 57 / 12.77)
