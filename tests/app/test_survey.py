"""`survey` on the sample, whose truth is known, and on invented levellings."""

import json
from pathlib import Path

import numpy as np
import pytest

from made_levellings import sag_m, true_levels_m, write_levelling
from optprofile import check, load_case
from optprofile.existing.levelled import levelled_tracks
from optprofile.operation.capacity import capacity
from optprofile.operation.surveying import survey
from optprofile.output.summaries.survey import standstill_block
from optprofile_models.hump.stretches import route_grades_permille
from tree_cases import tree_case

SAMPLE = Path(__file__).parents[1] / "data" / "levelling.csv"
# The sample was made with these grades and 3 mm of noise, and its level at 205 m is 0.3 m too high.
TRUE = [43, 29, 15, 9.5, 8.2, 2.9, 1.5, 0.6]
BREAKS_M = [0, 30, 52, 83, 119, 163, 295, 317]
AT_M = np.arange(-20, 368, 2.5)
CASE = load_case("large-32")


def with_grades(case, grades):
    pairs = zip(case.profile, grades, strict=True)
    return case.replace(rolling="axles", profile=[e.replace(grade_permille=i) for e, i in pairs])


def levels_m(grades, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.003, len(AT_M))
    return true_levels_m(AT_M, [-8, *grades], BREAKS_M) + noise


def test_the_sample(cli, tmp_path):
    ran = cli("survey", "large-32", SAMPLE, "--json", "--out", tmp_path)
    found, truth = ran.json, with_grades(CASE, TRUE)
    assert (ran.code, found["status"], found["blunders_m"]) == (1, "fail", [205])
    for element, grade in zip(found["profile"], TRUE, strict=True):
        assert abs(element["grade_permille"] - grade) <= min(element["uncertainty_permille"], 0.5)
    assert [e["differs"] for e in found["profile"]] == [True] * 6 + [False] * 2
    # The switch zone may have 2.5‰.
    assert [k for k, e in enumerate(found["profile"], 1) if e["rules"] != "met"] == [6]
    assert found["tracks"][0]["blunders"][0]["off_by_m"] == pytest.approx(0.3, abs=0.01)
    assert found["park_power_m"] == pytest.approx(check(truth).park_power_m, abs=0.01)
    most_mps = capacity(truth).max_humping_speed_mps
    assert found["max_humping_speed_mps"] == pytest.approx(most_mps, abs=0.03)

    assert json.loads((tmp_path / "survey.json").read_text(encoding="utf-8")) == found
    fitted = load_case(tmp_path / "case.toml")
    assert fitted.crest_level_m == pytest.approx(152.4, abs=0.01)
    assert check(fitted).park_power_m == pytest.approx(found["park_power_m"], abs=0.002)
    assert (tmp_path / "survey.png").read_bytes().startswith(b"\x89PNG")
    assert "149.483" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_cars_roll_over_a_hollow_that_the_elements_do_not_show(tmp_path):
    """The track is built as designed, and then sinks by 0.15 m where the park position ends."""
    grades = [element.grade_permille for element in CASE.profile]
    sunk_m = levels_m(grades) - sag_m(AT_M, 321, 40, 0.15)
    found = survey(CASE, write_levelling(tmp_path / "sunk.csv", AT_M, sunk_m))
    # A car's axles lie 4.3 m from the bottom on average, where the hollow is 0.133 m deep.
    expected_m = check(with_grades(CASE, grades)).park_power_m + 0.133
    assert found.park_power_m == pytest.approx(expected_m, abs=0.005)
    assert abs(check(found.case).park_power_m - expected_m) > 0.01
    assert found.blunders_m == ()


def test_noise_does_not_fail_a_grade_that_stands_on_its_limit(tmp_path):
    case = with_grades(CASE, [45, 27, 13, 11, 7, 1.5, 1.5, 0.6])
    for second_permille, rules in ((6.95, "doubtful"), (6.5, "missed")):
        exact_m = true_levels_m(
            AT_M, [-8, 45, 27, 13, 11, second_permille, 1.5, 1.5, 0.6], BREAKS_M
        )
        exact_m += 0.003 * (-1) ** np.arange(len(AT_M))
        found = survey(case, write_levelling(tmp_path / "levels.csv", AT_M, exact_m))
        assert (found.profile[4].rules, found.ok) == (rules, rules == "doubtful")


def test_the_worst_track_decides(cli, tmp_path):
    grades = [45, 30, 14, 11, 7.5, 1.5, 1.5, 0.6]
    steeper = [*grades[:5], 2.4, 1.5, 0.6]
    path, easy_m = tmp_path / "two.csv", levels_m(steeper, 1)
    easy_m[100] += 0.05
    write_levelling(path, AT_M + 700, easy_m, levels_m(grades), tracks=("easy", "hard"))
    found = cli("survey", "two-routes", path, "--crest-at-m", "ПК7+00", "--json").json
    hard, easy = found["tracks"]
    assert (hard["routes"], easy["routes"]) == (["hard"], ["easy"])
    assert (found["blunders_m"], found["limiting_track"]) == ([AT_M[100]], "easy")
    assert found["profile"][5]["grade_permille"] == pytest.approx(1.5, abs=0.05)
    case = with_grades(load_case("two-routes"), steeper)
    truth = check(case.replace(routes=[case.route("easy")]))
    assert found["park_power_m"] == pytest.approx(truth.park_power_m, abs=0.01)


def test_what_is_not_levelled_is_said_in_ukrainian(cli, tmp_path):
    at_m, level_m = AT_M[AT_M < 250], levels_m(TRUE)[AT_M < 250]
    path = write_levelling(tmp_path / "part.csv", [-90, *at_m], [150, *level_m])
    told = " ".join(cli("survey", "large-32", path, "--lang", "uk").out.split())
    assert "зберігають проєктний ухил: 7, 8" in told
    assert "Між 247,5 і 367 м немає" in told
    assert "за кінцем профілю: 1" in told


def test_the_levelling_is_never_overwritten(cli, tmp_path):
    (path := tmp_path / "survey.json").write_bytes(SAMPLE.read_bytes())
    ran = cli("survey", "large-32", path, "--out", tmp_path)
    assert (ran.code, path.read_bytes()) == (2, SAMPLE.read_bytes())


def test_tracks_of_a_plan_are_judged_together(tmp_path):
    """Two exact levellings of one profile must give what `check` gives for the whole throat."""
    case = tree_case(rolling="axles")
    ends_m = np.cumsum([0, *(element.length_m for element in case.profile)])
    at_m = np.arange(-20, ends_m[-1], 5)
    level_m = true_levels_m(at_m, [-8, *(e.grade_permille for e in case.profile)], ends_m[:-1])
    names = [case.routes[0].name, case.routes[-1].name]
    path = write_levelling(tmp_path / "throat.csv", at_m, level_m, level_m, tracks=names)
    solver = "coordinate-descent"
    found, truth = survey(case, path, solver), check(case, solver)
    assert found.park_power_m == pytest.approx(truth.park_power_m, abs=0.003)
    most_mps = capacity(case, solver).max_humping_speed_mps
    assert found.max_humping_speed_mps == pytest.approx(most_mps, abs=0.011)
    assert {plan.route for plan in found.speed_limit.plans} == {r.name for r in case.routes}


def exact_levels_m(case, at_m, grades=None):
    ends_m = np.cumsum([0, *(element.length_m for element in case.profile)])
    grades = grades or [element.grade_permille for element in case.profile]
    return true_levels_m(at_m, [-8, *grades], ends_m[:-1])


def test_a_track_with_no_levelling_takes_that_of_its_nearest_neighbour(tmp_path):
    """Tracks 1 to 4 part from 5 to 8 at the first switch."""
    case, at_m = tree_case(), np.arange(-20, 350, 5)
    level_m = exact_levels_m(case, at_m)
    path = write_levelling(tmp_path / "two.csv", at_m, level_m, level_m, tracks=["5", "2"])
    routes = [[route.name for route in track.routes] for track in levelled_tracks(case, path)]
    assert routes == [["2", "1", "3", "4"], ["5", "6", "7", "8"]]


def test_each_bundle_is_compared_with_its_own_grades(tmp_path):
    """Exact levellings of the two sides must give what `check` gives for their design."""
    plain, at_m = tree_case(rolling="axles"), np.arange(-20, 350, 5)
    profile = list(plain.profile)
    profile[5] = profile[5].replace(bundle_offsets_permille=[0, 0, 0.8, 0.8])
    case, grades = plain.replace(profile=profile), [e.grade_permille for e in profile]
    levels = [exact_levels_m(case, at_m, [*grades[:5], i, *grades[6:]]) for i in (1.5, 2.3)]
    path = write_levelling(tmp_path / "bundles.csv", at_m, *levels, tracks=["1", "8"])
    found = survey(case, path, "coordinate-descent")
    zones = [track.profile[5] for track in found.tracks]
    assert [e.design_grade_permille for e in zones] == pytest.approx([1.5, 2.3])
    assert [e.grade_permille for e in zones] == pytest.approx([1.5, 2.3], abs=0.02)
    truth = check(case, "coordinate-descent")
    assert found.park_power_m == pytest.approx(truth.park_power_m, abs=0.003)
    # The four tracks of a side have the same stretches, which are listed once.
    assert len(found.tracks[0].standstills) == 4 * len(standstill_block(found.tracks[0]).rows)


@pytest.mark.parametrize(("off_m", "is_met"), [(0.0, True), (0.05, False)])
def test_a_level_to_keep_is_judged_within_the_noise(tmp_path, off_m, is_met):
    """The first two elements fall 30 m × 45‰ + 22 m × 27‰ = 1.944 m."""
    grades = [45, 27, 13, 11, 7.5, 1.5, 1.5, 0.6]
    case = with_grades(CASE, grades).replace(levels=[{"at_m": 52, "drop_m": 1.944 + off_m}])
    path = write_levelling(tmp_path / "levels.csv", AT_M, levels_m(grades))
    found = survey(case, path, "coordinate-descent")
    assert [miss.kind for miss in found.tracks[0].check.misses] == ([] if is_met else ["level"])


def test_a_hump_built_as_designed_passes_and_so_does_its_case():
    """The levelling is of the case's own profile, which stands on four limits, with noise."""
    case = load_case(SAMPLE.with_name("built.toml"))
    found = survey(case, SAMPLE.with_name("built-levelling.csv"), "coordinate-descent")
    assert (found.ok, found.profile[2].rules) == (True, "doubtful")
    assert found.profile[2].grade_permille > 25.2
    again = check(found.case, "coordinate-descent")
    assert (again.ok, found.case.profile[2].grade_permille) == (True, 25)
    assert again.park_power_m == pytest.approx(found.park_power_m, abs=0.003)


@pytest.mark.parametrize(
    ("over_mm", "is_met"),
    [((16, 0, 0), True), ((24, 0, 0), False), ((16, 16, 16), False)],
    ids=["ends 8 mm out", "ends 12 mm out", "three in a row"],
)
def test_each_break_may_be_10_mm_out(tmp_path, over_mm, is_met):
    """Elements 3 to 5 are designed at their greatest grades, and fall this much more."""
    case = load_case(SAMPLE.with_name("built.toml"))
    grades = [element.grade_permille for element in case.profile]
    grades[1] += 2
    for k, mm in enumerate(over_mm, start=2):
        grades[k] += mm / case.profile[k].length_m
    path = write_levelling(tmp_path / "l.csv", AT_M, exact_levels_m(case, AT_M, grades))
    found = survey(case, path, "coordinate-descent")
    assert found.profile[2].rules == ("doubtful" if is_met else "missed")
    assert (found.case.profile[2].grade_permille <= 25) == is_met


def test_a_sorting_track_may_have_settled_past_its_only_bound(tmp_path):
    case = with_grades(CASE, [45, 27, 13, 11, 7.5, 1.5, 1.5, 0.6])
    case = case.replace(
        profile=[*case.profile[:-1], case.profile[-1].replace(min_grade_permille=0.6)]
    )
    for grade, rules in ((0.5, "doubtful"), (0.0, "missed")):
        level_m = exact_levels_m(case, AT_M, [45, 27, 13, 11, 7.5, 1.5, 1.5, grade])
        path = write_levelling(tmp_path / "l.csv", AT_M, level_m)
        assert survey(case, path, "coordinate-descent").profile[-1].rules == rules


def test_the_fitted_case_keeps_the_grades_of_the_bundles():
    """The levelling is of the design, one track of each bundle."""
    case = load_case(SAMPLE.parents[1] / "releases" / "cases" / "bundles.toml")
    found = survey(case, SAMPLE.with_name("bundles-levelling.csv"), "coordinate-descent")
    for route in ("1", "7", "13", "19"):
        designed = route_grades_permille(case, route)
        assert route_grades_permille(found.case, route) == pytest.approx(designed, abs=0.03)
    again = check(found.case, "coordinate-descent")
    assert (found.ok, again.ok) == (True, True)
    assert again.park_power_m == pytest.approx(found.park_power_m, abs=0.003)


def test_a_bundle_with_no_levelling_keeps_its_designed_difference(tmp_path):
    """Only the left side is levelled, and its switch zone has settled from 1.5‰ to 1.6‰."""
    plain, at_m = tree_case(rolling="axles"), np.arange(-20, 350, 5)

    def with_zone(grade):
        zone = plain.profile[5].replace(
            grade_permille=grade, bundle_offsets_permille=[0, 0, 0.8, 0.8]
        )
        return plain.replace(profile=[*plain.profile[:5], zone, *plain.profile[6:]])

    path = write_levelling(tmp_path / "l.csv", at_m, exact_levels_m(with_zone(1.6), at_m))
    found = survey(with_zone(1.5), path, "coordinate-descent")
    zones = [route_grades_permille(found.case, route)[5] for route in ("1", "8")]
    assert zones == pytest.approx([1.6, 2.4], abs=0.02)
    truth = check(with_zone(1.6), "coordinate-descent")
    assert found.park_power_m == pytest.approx(truth.park_power_m, abs=0.003)
