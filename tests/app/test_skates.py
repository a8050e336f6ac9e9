"""`skates`, against Hrevtsov's formulas by hand and against `check`."""

import pytest

from optprofile.checks.checking import check
from optprofile.layout.new_case import new
from optprofile.operation.skates import skates
from optprofile.output.document import Table
from optprofile.output.summaries.skates import skates_summary
from optprofile_models.hump.skate_zone import skate_zone
from optprofile_models.operation.skate_work import norm_workers, rolled_task
from optprofile_models.rolling.trajectory import roll_runner
from skate_cases import ALONE, behind_retarders

QUICK = "coordinate-descent"


@pytest.fixture(scope="module")
def study():
    return skates(ALONE, QUICK)


def passes(workers, speed_mps):
    return check(ALONE.replace(skates={"workers": workers}, humping_speed_mps=speed_mps), QUICK).ok


@pytest.mark.parametrize(
    ("skate_m", "formula", "starts_m", "braked_m"),
    # The last axle leaves the retarder when the first is at 320 m.
    [(325, 1, 325, 20 + 10.5), (309.5, 2, 320, 25 + 10.5 - 15.5)],
)
def test_the_formulas_of_a_braked_cut(skate_m, formula, starts_m, braked_m):
    case = behind_retarders(skate_m)
    car = (case, case.route(), case.runners.good, "adverse")
    braking_m = [0.5] * 5
    run = roll_runner(*car, [skate_m - 5 - 5.25, starts_m - 5.25], braking_m)
    by_hand_s = run.time_s[1] - run.time_s[0] + 7 + 2 * braked_m / (run.speed_mps[1] + 1)
    task = rolled_task(*car, braking_m, 7)
    assert (task.formula, task.busy_s) == (formula, pytest.approx(by_hand_s))


def test_the_formula_of_a_cut_that_needs_no_braking():
    case = ALONE.replace(skates={"exit_speed_mps": 4})
    car = (case, case.route(), case.runners.bad, "adverse")
    task = rolled_task(*car, [], 7)
    assert (task.formula, task.busy_s) == (3, 7 + 3)
    assert rolled_task(*car, [1, 1, 1, 1], 7) is None


def test_the_number_of_skates_changes_no_zone():
    route = ALONE.route()
    two = route.replace(brakes=[*route.brakes[:2], route.brakes[2].replace(start_m=241, count=2)])
    zones = [skate_zone(ALONE.retarders_on(way), ALONE.skates, 10.5) for way in (route, two)]
    assert zones[0] == zones[1]


def test_the_chart(study):
    point = next(p for p in study.chart if (p.cars, p.speed_mps) == (3, 4))
    base_m = 2 * 13.92 + 10.5
    assert point.alone_s == pytest.approx(5 / 4 + 2 * (20 + base_m) / (4 + 1))
    assert point.behind_retarder_s == pytest.approx(base_m / 4 + 2 * 25 / (4 + 1))


def test_the_norm(study):
    # Hrevtsov's table, and the formula for a cut of two cars that enters at 4.5 m/s.
    by_table = [norm_workers(tracks) for tracks in (6, 7, 16, 21, 27, 28)]
    assert by_table == [(1, 2), (2, 3), (4, 5), (5, 6), (6, 7), None]
    braking_s = 5 / 4.5 + 2 * (20 + 24.42) / 5.5
    assert study.norm.tracks_per_worker == pytest.approx(27.84 / (0.8 * (braking_s + 5.3 / 1.5)))


def test_the_staff_needed_is_the_least_that_passes_a_check(study):
    assert passes(study.workers_needed, 0.8)
    assert not passes(study.workers_needed - 1, 0.8)


def test_the_speed_allowed_is_the_greatest_that_passes_a_check():
    found = skates(ALONE, QUICK, workers=11)
    speed_mps = found.speed_limit.max_humping_speed_mps
    assert found.misses
    assert passes(11, speed_mps)
    assert not passes(11, speed_mps + 0.01)


def test_separation_is_that_of_check_and_follows_from_the_busy_times(study):
    checked = [c for c in check(ALONE, QUICK).constraints if c.name.startswith("interval.skate")]
    assert list(study.separation) == checked
    # Over both orders the runners' arrival times cancel: two crest intervals less two tasks.
    for weather in ("favourable", "adverse"):
        margins_s = sum(c.margin for c in study.separation if c.weather == weather)
        busy_s = sum(row.busy_s for row in study.busy_times if row.weather == weather)
        assert margins_s == pytest.approx(2 * 13.92 / 0.8 - busy_s, abs=1e-3)


def test_busy_times_of_real_cars_agree_with_their_separation():
    found = skates(ALONE.replace(rolling="axles"), QUICK)
    margins_s = sum(c.margin for c in found.separation if c.weather == "adverse")
    busy_s = sum(row.busy_s for row in found.busy_times if row.weather == "adverse")
    assert margins_s == pytest.approx(2 * 13.92 / 0.8 - busy_s, abs=1e-3)


def test_without_a_staff_the_needed_one_is_studied():
    found = skates(ALONE.replace(skates=None), QUICK, humping_speed_mps=0.6)
    assert not found.workers_given
    assert found.workers == found.workers_needed < 16


def test_command(cli, tmp_path):
    ran = cli("skates", "skates-32", "--solver", QUICK, "--workers", 2, "--out", tmp_path)
    assert ran.code == 0
    assert "With a staff of 2, no humping speed was found" in ran.out
    assert (tmp_path / "skates.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["large-32"], "No route has skates"),
        (["skates-32", "--workers", 0], "skates.workers"),
        (["skates-32", "--humping-speed-mps", "nan"], "humping_speed_mps"),
    ],
)
def test_bad_input_is_named(cli, arguments, cause):
    ran = cli("skates", *arguments)
    assert ran.code == 2
    assert cause in ran.err


def test_of_a_whole_throat_only_the_governing_tracks_are_listed():
    case = new(6, park_retarder="skate", rolling="point").case
    found = skates(case, QUICK)
    tables = {b.title: b for b in skates_summary(case, found) if isinstance(b, Table)}
    separation = tables["Separation at the skates"].rows
    assert len({row[0] for row in separation}) <= 2 < len({c.route for c in found.separation})
    assert min(row[-1] for row in separation) == min(c.margin for c in found.separation)
