"""`regrade` on several tracks. Levellings, rails and volumes are made by code of the tests' own."""

import re

import ezdxf
import numpy as np
import pytest
from openpyxl import load_workbook
from scipy.optimize import linprog

from made_levellings import sag_m, true_levels_m, write_levelling
from optprofile import check, economics, load_case, regrade, survey
from optprofile.files.case_text import case_text
from optprofile.files.tables.stations import picket_text, stations_m
from optprofile.output.check_runs import check_runs
from optprofile_models.errors import InputError
from optprofile_models.hump.stretches import route_grades_permille
from optprofile_models.hump.tree.throat import branches
from tree_cases import THROAT, tree_case

DESCENT = "coordinate-descent"
CASE = tree_case(rolling="axles", approach_grade_permille=8)
GRADES = np.array([element.grade_permille for element in CASE.profile])
ENDS_M = np.cumsum([0, *(element.length_m for element in CASE.profile)])
AT_M = np.union1d(np.arange(-30, ENDS_M[-1], 5.0), ENDS_M[-1:])
FORK_M = branches(CASE)["1"].path[0].end_m
ZONE = [element.kind for element in CASE.profile].index("switch_zone")


def rail_m(zone_permille, case=CASE, at_m=AT_M):
    grades = [zone_permille if e.kind == "switch_zone" else e.grade_permille for e in case.profile]
    ends_m = np.cumsum([0, *(element.length_m for element in case.profile)])
    return true_levels_m(at_m, [-8, *grades], ends_m[:-1])


def levelled(folder, *levels_m, tracks=("1", "8"), noise_m=0.002, at_m=AT_M):
    random = np.random.default_rng(0)
    read_m = [each + random.normal(0, noise_m, len(at_m)) for each in levels_m]
    return write_levelling(folder / "levelling.csv", at_m, *read_m, tracks=tracks)


def both_sides(folder, noise_m=0.002):
    """The rules allow the switch zone 2.5‰, which the right side passes."""
    return levelled(folder, rail_m(1.5), rail_m(3.0), noise_m=noise_m)


def lifts_m(points):
    return np.array([point.lift_m for point in points])


def new_rail_m(case, route, at_m=AT_M):
    grades = [-case.approach_grade_permille, *route_grades_permille(case, route)]
    ends_m = np.cumsum([0, *(element.length_m for element in case.profile)])
    radii_m = case.vertical_curves.crest_radius_m, case.vertical_curves.radius_m
    return true_levels_m(at_m, grades, ends_m[:-1], radii_m) - 152.4 + case.crest_level_m


def volume_m3(lift_m):
    """A trapezium 20 m wide with slopes of 1:1.5, summed over centimetres."""
    depth_m = np.abs(np.interp(np.arange(AT_M[0] + 0.005, AT_M[-1], 0.01), AT_M, lift_m))
    return 0.01 * (20 * depth_m + 1.5 * depth_m**2).sum()


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
def test_shared_rail_has_one_lift_and_each_far_end_stays(tmp_path, solver):
    table = both_sides(tmp_path)
    left, right = (regrade(CASE, table, solver, track=t, curve=False) for t in ("1", "8"))
    assert (left.status, left.track, right.track) == ("optimal", "1", "8")
    assert (left.case, left.branches) == (right.case, right.branches)
    assert (len(left.case.routes), check(left.case, DESCENT).status) == (8, "pass")
    shared = int((AT_M <= FORK_M).sum())
    assert left.points[:shared] == right.points[:shared] == left.branches[0].points
    read_m = np.loadtxt(table, delimiter=";", skiprows=1)[:shared, 1:].mean(axis=1)
    assert [p.surveyed_level_m for p in left.points[:shared]] == pytest.approx(read_m, abs=1e-5)
    assert sum(len(branch.points) for branch in left.branches) == 2 * len(AT_M) - shared
    for each, zone in ((left, 1.5), (right, 3.0)):
        new_m, worked = new_rail_m(each.case, each.track), lifts_m(each.points) != 0
        assert new_m[-1] == pytest.approx(rail_m(zone)[-1], abs=0.005)
        levels_m = np.array([point.design_level_m for point in each.points])
        assert levels_m[worked] == pytest.approx(new_m[worked], abs=0.001)
        assert np.abs(lifts_m(each.points)[worked]).min(initial=1) >= 0.005
    # Each side has half of the formation, so the shared rail counts once.
    halves_m3 = [volume_m3(lifts_m(each.points)) / 2 for each in (left, right)]
    assert left.earthwork_m3 == pytest.approx(sum(halves_m3), abs=0.2)
    assert halves_m3[0] < 0.2 * halves_m3[1]


def test_the_earthwork_is_the_least_by_a_linear_programme(tmp_path):
    """The left side is sound. On the right, only the rules of the last descent elements bind."""
    found = regrade(CASE, both_sides(tmp_path, 0), DESCENT, curve=False, least_lift_m=0)
    own = np.flatnonzero(ENDS_M[:-1] >= FORK_M)
    today = np.where(np.arange(len(GRADES)) == ZONE, 3.0, GRADES)
    limits = {(c.kind, c.number): c.limit for c in check(CASE, DESCENT).constraints}
    bounds = [
        (limits.get(("grade_min", k + 1), today[k]), limits.get(("grade_max", k + 1), today[k]))
        for k in own
    ]
    slopes = np.transpose([-0.001 * (np.clip(AT_M, *ENDS_M[k : k + 2]) - ENDS_M[k]) for k in own])
    rest, each, units = -slopes @ today[own], np.eye(len(AT_M)), np.eye(len(GRADES))
    concave = np.array([units[k] - units[k - 1] for k in own if k <= ZONE])
    fixed = np.where(np.isin(np.arange(len(GRADES)), own), 0, today)
    least = linprog(
        np.hstack([0 * own, np.gradient(AT_M)]),
        np.block([[slopes, -each], [-slopes, -each], [concave[:, own], 0 * each[: len(concave)]]]),
        np.hstack([-rest, rest, -concave @ fixed]),
        np.hstack([slopes[-1:], 0 * each[:1]]),
        -rest[-1:],
        [*bounds, *[(0, 9)] * len(AT_M)],
    )
    expected_m3 = volume_m3(slopes @ least.x[: len(own)] + rest) / 2
    assert found.earthwork_m3 == pytest.approx(expected_m3, rel=0.08)


def test_levellings_of_one_rail_are_reconciled(tmp_path):
    """The second is read 20 mm too high, between the points of the first."""
    rows = [
        f"{name};{at_m};{level_m + off_m:.3f}"
        for name, places_m, off_m in (("1", AT_M, 0), ("8", AT_M + 2.5, 0.02))
        for at_m, level_m in zip(places_m, rail_m(3.0, at_m=places_m), strict=True)
    ]
    table = tmp_path / "rows.csv"
    table.write_text("\n".join(["Track;Chainage, m;Level, m", *rows]), encoding="utf-8")
    found = regrade(CASE, table, DESCENT, curve=False)
    at_m, level_m = np.transpose([(p.at_m, p.surveyed_level_m) for p in found.branches[0].points])
    assert level_m[1:] == pytest.approx(rail_m(3.0, at_m=at_m)[1:] + 0.01, abs=0.002)
    assert any(re.search("differ by (19|20|21) mm", caution) for caution in found.cautions)
    with pytest.raises(InputError, match="one datum"):
        regrade(CASE, levelled(tmp_path, rail_m(3.0), rail_m(3.0) - 52.4), DESCENT)


def test_sound_tracks_need_no_work_and_one_that_is_not_is_seen(tmp_path):
    """Tracks 1 and 2 are in one bundle, whose mean grade keeps the rule."""
    sound = regrade(CASE, levelled(tmp_path, rail_m(1.5), rail_m(2.0)), DESCENT, curve=False)
    assert (sound.status, sound.needs_work) == ("optimal", False)
    table = levelled(tmp_path, rail_m(2.9), rail_m(1.9), tracks=("1", "2"))
    found = regrade(CASE, table, DESCENT, curve=False)
    assert [miss.route for miss in found.baseline.misses if miss.kind == "grade_max"] == ["1"]
    assert found.needs_work
    assert any("off the old on these tracks: 1, 2" in caution for caution in found.cautions)


def test_the_smallest_limits_work_when_they_are_given(tmp_path):
    table = both_sides(tmp_path)
    found = regrade(CASE, table, DESCENT, curve=False, max_lift_m=0, max_lower_m=0.01)
    again = regrade(CASE, table, DESCENT, curve=False, **vars(found.smallest_limits))
    assert (found.status, again.status) == ("infeasible", "optimal")
    assert found.greatest_lift_m <= found.smallest_limits.max_lift_m


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
def test_rounded_grades(tmp_path, solver):
    found = regrade(CASE, both_sides(tmp_path), solver, curve=False, round_permille=0.1)
    assert (found.status, found.rounding.found, check(found.case, DESCENT).ok) == ("optimal", 1, 1)
    for route, zone in (("1", 1.5), ("8", 3.0)):
        steps = 10 * np.array(route_grades_permille(found.case, route))
        assert steps == pytest.approx(steps.round(), abs=1e-4)
        assert new_rail_m(found.case, route)[-1] == pytest.approx(rail_m(zone)[-1], abs=0.005)
    assert found.earthwork_m3 < 1.3 * found.unrounded_earthwork_m3


def test_the_rail_that_results_is_the_one_checked(tmp_path):
    """A sag of 40 mm at the park's exit stays, since lifts under 50 mm are left out."""
    case, at_m = load_case("large-32"), np.arange(-30, 367, 2.0)
    old_m = rail_m(3.6, case, at_m) - sag_m(at_m, 321, 30, 0.04)
    table = levelled(tmp_path, old_m, tracks=["Level"], noise_m=0, at_m=at_m)
    found = regrade(case, table, DESCENT, curve=False, least_lift_m=0.05)
    assert (found.status, found.least_lift_m) == ("optimal", 0.05)
    new_m = np.array([point.design_level_m for point in found.points])
    # An unbraked car gains the depth of the rail at the exit, in metres of energy height.
    deeper_m = np.interp(321, at_m, new_rail_m(found.case, "hard", at_m) - new_m)
    assert deeper_m > 0.02
    more_m = found.park_power_m - check(found.case, DESCENT).park_power_m
    assert 0.5 * deeper_m < more_m < deeper_m + 0.01
    # The graphical check rolls the cars again, and must find the intervals that were judged.
    gaps = [each.good_then_bad for each in check_runs(found).elements]
    assert [g.interval_s for g in gaps] == pytest.approx([g.judged_s for g in gaps], abs=0.002)


def test_designed_bundles_keep_their_difference_under_one_levelling(tmp_path):
    zone = CASE.profile[ZONE].replace(bundle_offsets_permille=[0, 0, -0.8, -0.8])
    case = CASE.replace(profile=[*CASE.profile[:ZONE], zone, *CASE.profile[ZONE + 1 :]])
    table = levelled(tmp_path, rail_m(2.9), tracks=["Level"])
    found = regrade(case, table, DESCENT, curve=False)
    assert (found.status, found.needs_work, check(found.case, DESCENT).ok) == ("optimal", 1, 1)
    for route, zone_permille in (("1", 2.9), ("8", 2.1)):
        end_m = new_rail_m(found.case, route)[-1]
        assert end_m == pytest.approx(rail_m(zone_permille)[-1], abs=0.005)
    assert sum(len(branch.points) for branch in found.branches) == len(AT_M)


@pytest.mark.parametrize(("name", "zone"), [("two-routes", 1.8), (THROAT / "two-leads.toml", 3.0)])
def test_routes_alone_and_several_leads(tmp_path, name, zone):
    """The first misses the rule of the crest's break, and the second that of the switch zone."""
    case = load_case(name)
    tracks = ("hard", "easy") if case.plan is None else ("1", "4")
    at_m = np.arange(-30, sum(element.length_m for element in case.profile), 5.0)
    old_m = rail_m(zone, case, at_m)
    levels_m = old_m, old_m - sag_m(at_m, 200, 50, 0.06)
    table = levelled(tmp_path, *levels_m, tracks=tracks, at_m=at_m)
    first, second = (regrade(case, table, DESCENT, track=t, curve=False) for t in tracks)
    assert (first.status, check(first.case, DESCENT).status) == ("optimal", "pass")
    assert len(first.case.routes) == len(case.routes)
    assert first.points[:9] == second.points[:9]
    deeper_m = lifts_m(second.points) - lifts_m(first.points)
    assert deeper_m[at_m == 200] == pytest.approx(0.06, abs=0.012)


def test_margins_are_kept_by_the_regraded_case_and_worn_on_a_levelled_rail(tmp_path):
    case, at_m = load_case("large-32"), np.arange(-30, 367, 5.0)
    grades, breaks_m = [-8, 35, 20, 12, 8, 7.5, 2, 1.5, 0.6], [0, 30, 52, 83, 119, 163, 295, 317]
    # This hump is too low for the bad runner, so the least earthwork has nothing to spare.
    table = write_levelling(tmp_path / "low.csv", at_m, true_levels_m(at_m, grades, breaks_m))
    margins = {"level_m": 0.01, "retarder_wear": 0.05}
    plain = regrade(case, table, DESCENT, curve=False, least_lift_m=0)
    safe = regrade(case.replace(margins=margins), table, DESCENT, curve=False)
    assert check(plain.case.replace(margins=margins), DESCENT).status == "fail"
    assert (safe.status, check(safe.case, DESCENT).status) == ("optimal", "pass")
    assert safe.case.margins.level_m == 0.01

    sound_m = true_levels_m(at_m, [-8, 43, 29, 15, 9.5, 8.2, 2.4, 1.5, 0.6], breaks_m)
    table = write_levelling(tmp_path / "sound.csv", at_m, sound_m)

    def surveyed(**margins):
        return survey(case.replace(margins={"retarder_wear": 0} | margins), table, DESCENT)

    exact = surveyed(level_m=0)
    assert surveyed(level_m=0.1).park_power_m == pytest.approx(exact.park_power_m, abs=1e-6)
    assert exact.ok
    assert not surveyed(retarder_wear=0.5).ok
    too_fast = exact.max_humping_speed_mps / case.humping_speed_mps - 0.98
    assert not surveyed(humping_speed_reserve=too_fast).ok


def test_economics_prices_the_same_earthwork(tmp_path):
    prices = load_case("darnytsia").economics
    rows = {"KZ-5": prices.costs_of("KNP-5"), "RNZ-2": prices.costs_of("RNZ-2")}
    case = CASE.replace(economics=prices.replace(retarders=rows))
    found = regrade(case, both_sides(tmp_path), DESCENT, curve=False)
    (tmp_path / "new.toml").write_text(case_text(found.case), encoding="utf-8")
    costs = economics(found.given_case, load_case(tmp_path / "new.toml"), solver=DESCENT)
    assert costs.second.earthwork.volume_m3 == pytest.approx(found.earthwork_m3, rel=0.001)


def test_the_sheet_is_in_the_pickets_of_the_levelling(cli, tmp_path):
    """The pickets fall downhill from 12+40. Nothing may be lifted, whatever the noise."""
    rows = both_sides(tmp_path, 0.003).read_text("utf-8").splitlines()[1:]
    pickets = [f"ПК{int(m // 100)}+{m % 100:02.0f}" for m in 1240 - AT_M]
    rows = [f"{p};{row.split(';', 1)[1]}" for p, row in zip(pickets, rows, strict=True)]
    (tmp_path / "pk.csv").write_text("\n".join(["Пікет;1;8", *rows]), encoding="utf-8")
    (tmp_path / "hump.toml").write_text(case_text(CASE), encoding="utf-8")
    out, options = tmp_path / "out", "--crest-at-m 12+40 --max-lift-m 0 --no-curve --track 8"
    files = tmp_path / "hump.toml", tmp_path / "pk.csv"
    found = cli(
        "regrade", *files, *options.split(), "--solver", DESCENT, "--json", "--out", out
    ).json
    assert (found["status"], found["greatest_lift_m"]) == ("optimal", 0)
    assert [f"ПК{point['picket']}" for point in found["points"]] == pickets
    work = [
        (point["picket"], round(-1000 * point["lift_m"]))
        for branch in found["branches"]
        for point in branch["points"]
        if point["lift_m"]
    ]
    assert min(mm for _, mm in work) >= 5
    page = (out / "lifts.html").read_text("utf-8")
    assert [(p, int(mm)) for p, mm in re.findall(r"<tr><td>([\d+]+)<.*>−(\d+)<", page)] == work
    listed = load_workbook(out / "result.xlsx")["Sheet of lifts"].values
    assert [(row[1], row[6]) for row in listed if isinstance(row[6], int)] == work
    texts = ezdxf.readfile(out / "profile.dxf").modelspace().query("TEXT MTEXT")
    drawn = " ".join(text.plain_text() for text in texts)
    counts = re.findall(r"(\d+) retarders? a track", drawn)
    assert len(counts) > 1
    assert set(counts) == {str(found["park_retarders"])}


@pytest.mark.parametrize(
    ("at_m", "counted_m", "text"),
    [
        (1205, (100,), "12+05"),
        (1299.999, (100,), "13+00"),
        (-30, (100,), "-0+30"),
        (1040.5, (1000,), "1+040.5"),
        (12830, (1000, 100), "км 12 ПК8+30"),
    ],
)
def test_a_picket_is_read_back(at_m, counted_m, text):
    assert picket_text(at_m, counted_m) == text
    assert stations_m([text]) == [round(at_m, 2)]
