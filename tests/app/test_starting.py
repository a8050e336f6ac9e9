"""`new` and `height`."""

import re
import tomllib
from itertools import pairwise

import numpy as np
import pytest

from baseline import baseline_roll
from optprofile.base.events import OptprofileWarning
from optprofile.checks.checking import check
from optprofile.files.case_file import load_case
from optprofile.layout.fitting import fit
from optprofile.layout.heights import height
from optprofile.layout.new_case import new
from optprofile.optimisation.optimizing import optimize
from optprofile.studies.hand_calculation import hand_calculation
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import drops_m
from optprofile_models.hump.rules import hump_type
from optprofile_models.sketch.conventional import conventional_profile
from optprofile_models.sketch.customary_height import route_losses
from optprofile_models.sketch.hump import sketch_case
from optprofile_models.sketch.least_height import lowest_grades_permille
from tree_cases import tree_case

LARGE = load_case("large-32")


@pytest.mark.parametrize(("tracks", "kind"), [(12, 2), (17, 1)])
def test_a_new_case_passes_the_check_and_optimises(tracks, kind, cli, tmp_path):
    text = cli("new", "--tracks", tracks, "--type", kind).out
    assert text.startswith("# A starting sketch")
    (tmp_path / "hump.toml").write_text(text, encoding="utf-8")
    case = load_case(tmp_path / "hump.toml")
    assert (case.tracks, hump_type(case)) == (tracks, kind)
    assert (case.rolling, case.rules) == ("axles", "customary-1520")
    given = check(case)
    assert (given.status, optimize(case).status) == ("pass", "optimal")
    assert {"descent_power", "curve_clearance"} <= {each.kind for each in given.constraints}
    heights = height(case)
    assert all(route.given_drop_m >= route.customary_height_m for route in heights.routes)
    assert heights.given_height_m > heights.least_height_m


@pytest.mark.parametrize("kind", [1, 2])
@pytest.mark.parametrize("tracks", [4, 5, 8, 9, 16, 17, 32, 33, 64])
def test_the_ladder_can_be_laid(tracks, kind):
    case = sketch_case(tracks, hump_type=kind, height_m=2.2 if tracks < 17 else 3.4)
    hard = case.route("hard")
    assert 2 ** (len(hard.switches) - 1) < tracks <= 2 ** len(hard.switches)
    for route in case.routes:
        turns = (*route.switches, *route.curves)
        assert sum(turn.turn_deg for turn in turns) == pytest.approx(0, abs=1e-9)
        laid = sorted((*turns, *case.retarders_on(route)), key=lambda part: part.start_m)
        assert all(a.end_m <= b.start_m + 1e-9 for a, b in pairwise(laid))


def test_options_reach_the_case():
    sketch = new(
        12,
        descent_retarder="нк-114",
        park_retarder="T-50",
        city="Харків",
        wind_mps=3,
        humping_speed_mps=1.0,
        name='Гірка "А"',
        rules="ohar-2002",
        rolling="point",
        lang="uk",
    )
    case = sketch.case
    assert Case.from_data(tomllib.loads(sketch.text)) == case
    assert [brake.retarder for brake in case.routes[0].brakes] == ["NK-114", "T-50"]
    assert (case.rolling, case.rules) == ("point", "ohar-2002")
    assert (case.weather.adverse.temperature_c, case.weather.adverse.wind_mps) == (-5.9, 3)
    assert (case.name, case.humping_speed_mps) == ('Гірка "А"', 1.0)
    assert "ескіз" in sketch.text


def test_the_commented_defaults_are_the_real_ones():
    sketch = new(8)
    opened = Case.from_data(tomllib.loads(re.sub(r"(?m)^# (\[|\w+ = )", r"\1", sketch.text)))
    assert (opened.height_m, opened.limits.model_dump()) == (
        "free",
        sketch.case.limits.model_dump(),
    )
    assert opened.retarder_type("KZ-3").power_m == sketch.case.retarder_type("KZ-3").power_m


def test_a_sketch_is_changed_until_it_passes():
    sketch = new(6, park_retarder="skate")
    assert check(sketch.case).status == "pass"


def test_a_sketch_below_the_customary_height_says_why():
    with pytest.warns(OptprofileWarning, match="below the customary height.*too fast"):
        sketch = new(20, winter_c=-25, wind_mps=6)
    assert sketch.passes_check
    assert "below the customary height" in sketch.text
    found = height(sketch.case)
    assert found.least_height_m < found.given_height_m < found.customary_height_m


def test_own_rules_shape_the_plan(tmp_path, cli):
    own = 'based_on = "customary-1520"\nmin_curve_radius_m = 300\ndesign_point_past_park_m = 70\n'
    (tmp_path / "own.toml").write_text(own, encoding="utf-8")
    ran = cli("new", "--tracks", 6, "--rules", tmp_path / "own.toml", "--out", tmp_path / "a.xlsx")
    case = load_case(tmp_path / "a.xlsx")
    assert (ran.code, check(case).status, case.profile[-1].length_m) == (0, "pass", 70)
    assert {curve.radius_m for route in case.routes for curve in route.curves} == {300}


def test_a_sketch_that_fails_says_so(monkeypatch):
    # Trying the remedies in vain takes long.
    monkeypatch.setattr("optprofile.layout.new_case._remedies", lambda *_: [])
    with pytest.warns(OptprofileWarning, match="fails the check"):
        sketch = new(4, humping_speed_mps=3.5, park_retarder="T-50")
    assert not sketch.passes_check
    assert "it fails the check: " in re.sub(r"\n# ", " ", sketch.text)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("new --tracks 3", "4 to 64 tracks, not 3"),
        ("new --tracks 65", "4 to 64 tracks, not 65"),
        ("new --tracks 8 --type 3", "type 1 or 2"),
        ("new --tracks 8 --city Kyyiv", "Did you mean 'Kyiv'?"),
        ("new --tracks 8 --park-retarder RNZ-3", "Did you mean 'RNZ-2'?"),
        ("new --tracks 8 --humping-speed-mps 5", "If this is km/h, write 1.39"),
        ("new --tracks 8 --wind-mps nan", "must be a finite number"),
        ("new --tracks 8 --winter-c 30", "Is a minus sign missing?"),
        ("new --tracks 8 --rules customary", "Did you mean 'customary-1520'?"),
        ("new --tracks 8 --rolling axle", "axles"),
        ("height large-32 --mean-speed-mps 0", "mean_speed_mps = 0: must be at least 0.5"),
        ("height large-32 --loss-factor inf", "must be a finite number"),
    ],
)
def test_bad_options(arguments, cause, cli):
    ran = cli(*arguments.split())
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


@pytest.mark.parametrize("height_m", [3.2, 3.462, 4.4])
def test_the_conventional_profile(height_m):
    profile = conventional_profile(LARGE, height_m)
    grades = [element.grade_permille for element in profile]
    assert drops_m(profile)[-1] == pytest.approx(height_m, abs=1e-6)
    assert (grades[0], grades[4:]) == (50, [7, 1.5, 1.5, 0.6])
    assert all(0 <= a - b <= 25 for a, b in pairwise(grades))


def test_no_conventional_profile_has_every_height():
    with pytest.raises(InputError, match="within the grade rules they drop"):
        conventional_profile(LARGE, 9)


@pytest.mark.parametrize(
    ("length_m", "curves_deg", "switches", "snow_m", "total_m"),
    # Tracks 11, 12 and 25 of a published course project. Its totals lack the humping speed's term.
    [
        (421.63, 64.16, 6, 230.14, 5.240),
        (420.04, 64.16, 7, 228.55, 5.280),
        (408.78, 41.47, 6, 209.30, 4.915),
    ],
)
def test_the_published_rows(length_m, curves_deg, switches, snow_m, total_m):
    route = LARGE.routes[0].replace(
        design_point_m=length_m,
        snow_from_m=length_m - snow_m,
        curves=[{"start_m": 200, "length_m": 90, "turn_deg": -curves_deg}],
        switches=[{"start_m": 24 * k, "length_m": 11.4, "turn_deg": 4.73} for k in range(switches)],
    )
    case = LARGE.replace(
        profile=[*LARGE.profile[:-1], LARGE.profile[-1].replace(length_m=110)],
        routes=[route],
        weather=LARGE.weather.replace(adverse=LARGE.weather.adverse.replace(snow_npkn=0.1)),
        # The source's 5.88 N/kN includes the air.
        coefficients={"air": 0},
    )
    found = height(case, mean_speed_mps=4.51, resistance_npkn=5.88)
    assert found.customary_height_m + found.humping_energy_m == pytest.approx(total_m, abs=0.005)
    assert found.humping_energy_m == pytest.approx(1.7**2 * (1 + 0.42 * 4 / 22) / (2 * 9.81))


def test_the_air_loss_by_hand():
    straight = LARGE.routes[0].replace(switches=[], curves=[])
    head_wind = LARGE.weather.replace(adverse=LARGE.weather.adverse.replace(wind_from_deg=0))
    losses = route_losses(LARGE.replace(weather=head_wind), straight, LARGE.customary_height)
    air_npkn = 17.8 * 1.36 * 8.5 * (4.5 + 4.5) ** 2 / ((273 - 15) * 22)
    assert losses.air_loss_m == pytest.approx(air_npkn * 0.367, rel=1e-3)
    assert losses.basic_loss_m == pytest.approx(1.75 * 0.367)


def test_the_least_height_is_reached_and_cannot_be_lowered():
    """Independent code rolls the lowest profile, and Ipopt finds none lower with intervals off."""
    found = height(LARGE)
    pairs = zip(LARGE.profile, found.least_grades_permille, strict=True)
    lowest = LARGE.replace(profile=[element.replace(grade_permille=i) for element, i in pairs])
    route = lowest.routes[0]
    speeds_mps, _ = baseline_roll(lowest, route, lowest.runners.bad, lowest.weather.adverse, [367])
    assert speeds_mps[0] == pytest.approx(0.5, abs=0.01)
    assert drops_m(lowest.profile)[-1] == pytest.approx(found.least_height_m)
    # At a crawl of a humping speed no interval binds, so only the bad runner holds the height up.
    slow = LARGE.replace(humping_speed_mps=0.5)
    least_m = height(slow).least_height_m
    statuses = [optimize(slow.replace(height_m=least_m + d)).status for d in (0.005, -0.005)]
    assert statuses == ["optimal", "infeasible"]


def test_the_grade_rules_may_set_the_least_height():
    case = LARGE.replace(runners={"bad": {"basic_resistance_npkn": 0.5, "mass_t": 80}})
    # By hand: 33.3, then a step of 25, then each element's least grade.
    grades, lengths_m = [33.3, 8.3, 7, 0, 7, 0, 1.5, 0.6], [e.length_m for e in LARGE.profile]
    assert height(case).least_height_m == pytest.approx(np.dot(grades, lengths_m) / 1000, abs=1e-5)


def test_a_runner_that_never_arrives(cli, tmp_path):
    text = cli("examples", "large-32").out + "[runners.bad]\nbasic_resistance_npkn = 25\n"
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    ran = cli("height", tmp_path / "a.toml")
    assert ran.code == 1
    assert "No profile within the grade rules was found" in ran.out
    assert cli("height", tmp_path / "a.toml", "--json").json["least_height_m"] is None


def test_the_summary_in_ukrainian(cli):
    out = cli("height", "two-routes", "--lang", "uk").out
    assert "Найважчий маршрут — hard, найлегший — easy." in out


def test_the_least_height_holds_on_every_track():
    """Started on the easiest track, the search must take in the others and end the same."""
    case = new(12).case
    found = height(case)
    assert min(route.arrival_mps for route in found.routes) == pytest.approx(0.5, abs=0.01)
    grades = lowest_grades_permille(case, found.easiest_route)
    lengths_m = [element.length_m for element in case.profile]
    assert np.dot(grades, lengths_m) / 1000 == pytest.approx(found.least_height_m, abs=1e-3)


def test_bundles_with_their_own_grades_have_no_one_height():
    case = tree_case()
    zone = case.profile[-3].replace(bundle_offsets_permille=[0.2, 0, 0, 0.2])
    own = case.replace(profile=[*case.profile[:-3], zone, *case.profile[-2:]])
    for calculation in (height, fit):
        with pytest.raises(InputError, match="one profile for all tracks"):
            calculation(own)
    # The outer bundle is steeper, and the inner one is as before.
    before, after = ([hand_calculation(c, route=r).with_k[-1] for r in "13"] for c in (case, own))
    assert (after[0].speed_mps > before[0].speed_mps, after[1]) == (True, before[1])


def test_the_summary_of_a_tree_shows_the_tracks_that_govern(cli, tmp_path):
    cli("new", "--tracks", 10, "--out", tmp_path / "a.toml")
    found, out = (cli("height", tmp_path / "a.toml", *more) for more in (["--json"], []))
    assert len(found.json["routes"]) == 10
    shown = set(re.findall(r"(?m)^(\d+) +\d", out.out))
    assert {found.json["hardest_route"], found.json["easiest_route"]} <= shown
    assert len(shown) <= 3
    assert "lower than that" not in out.out
    assert "lower than that" in cli("height", tmp_path / "a.toml", "--loss-factor", 3).out


@pytest.mark.parametrize(
    "line",
    [
        "new --tracks 4 --wind-mps 4{}5 --winter-c -12{}5",
        "height small-12 --mean-speed-mps 3{}6",
        "cut-length large-32 --humping-speed-mps 1{}5",
    ],
)
def test_options_take_a_decimal_comma(cli, line):
    point, comma = (cli(*line.replace("{}", sign).split(), "--json") for sign in ".,")
    assert (comma.code, comma.out) == (0, point.out)
