"""The checklist of rules. Expected figures are worked out from the case files by hand."""

import pytest

from optprofile import check, load_case, roll
from optprofile.checks.checklist import checklist
from optprofile.output.report.chapters import chapters
from optprofile.output.report.checklist_table import RULE_NAMES
from optprofile_models.hump.retarders import GIVEN
from output_cases import solved


def rows(result, key):
    found = (each for each in checklist(result) if each.key == key)
    return [(c.required, c.found and round(c.found, 3), c.verdict, c.replaced) for c in found]


def texts(result, chapter):
    blocks = next(each for each in chapters(result) if each.title == chapter).blocks
    return " ".join(getattr(block, "text", "") for block in blocks)


@pytest.mark.parametrize("name", ["large-32", "axles", "skate", "free-lengths", "tree", "stalling"])
def test_every_rule_is_listed_and_agrees_with_the_verdict(name):
    result = solved(name)
    checks = checklist(result)
    assert {c.key for c in checks} >= {key for key, *_ in result.case.rule_set.each_rule()}
    assert {c.key.partition(".")[0] for c in checks} <= set(RULE_NAMES)
    counted = [
        c for c in checks if c.key != "park_power" and not (c.where and c.where.kind == "plan")
    ]
    misses = [miss for miss in result.misses if miss.kind != "park_power"]
    assert any(c.verdict == "missed" for c in counted) == bool(misses)


def test_the_customary_set_finds_what_a_profile_misses():
    case = load_case("large-32").replace(rules="customary-1520", approach_grade_permille=8)
    profile = list(case.profile)
    profile[2] = profile[2].replace(grade_permille=10)
    profile[3] = profile[3].replace(grade_permille=14)
    result = check(case.replace(profile=profile))
    assert rows(result, "first_brake_min_permille") == [(12, 10, "missed", False)]
    assert rows(result, "concave") == [(0, 4, "missed", False)]
    assert rows(result, "max_crest_break_permille") == [(55, 58, "missed", False)]
    assert rows(result, "max_grade_step_permille") == [(25, 23, "met", False)]
    assert rows(result, "lone_brake_min_permille") == [(7, None, "not_applicable", False)]
    of_the_set = {key for key, *_ in case.rule_set.each_rule()}
    assert all(c.source.startswith("assumed") for c in checklist(result) if c.key in of_the_set)
    assert "Every value is assumed" in texts(result, "Checklist")


def test_the_descents_power_is_a_ratio():
    result = solved("axles")
    case = result.case
    last = [each for each in case.retarders_on(case.route()) if each.on_descent][-1]
    speed_mps = roll(case, at_m=[last.end_m + 10.5 / 2]).points[0].speed_mps
    height_m = speed_mps**2 * (1 + 0.42 * 4 / 85) / (2 * 9.81)
    # Five retarders of 1.2 m.
    assert rows(result, "descent_power") == [
        (1.2, pytest.approx(6 / height_m, abs=1e-3), "met", False)
    ]
    assert rows(solved("check"), "descent_power") == [(None, None, "off", False)]


def test_a_rule_that_the_case_eases_is_still_judged():
    case = load_case("large-32")
    profile = list(case.profile)
    profile[1] = profile[1].replace(grade_permille=22)
    profile[5] = profile[5].replace(grade_permille=3, max_grade_permille=4)
    result = check(case.replace(profile=profile, limits={"max_grade_step_permille": 30}))
    assert rows(result, "max_grade_step_permille") == [
        (25, 28, "missed", True),
        (30, 28, "met", False),
    ]
    assert rows(result, "switch_zone_max_permille") == [(2.5, 3, "missed", True)]
    assert rows(result, "grade_max") == [(4, 3, "met", False)]
    own = {c.key for c in checklist(result) if c.source == GIVEN}
    assert own >= {"max_grade_step_permille", "grade_max"}
    assert "2 missed rules that the verdict does not count" in texts(result, "Verdict")


def test_a_users_rule_keeps_its_source_and_clause():
    radius = {"value": 5000, "source": "Our norm", "clause": "7.2"}
    result = check(
        load_case("large-32").replace(rules={"name": "Ours", "min_curve_radius_m": radius})
    )
    (found,) = (each for each in checklist(result) if each.key == "min_curve_radius_m")
    assert (found.source, found.clause, found.verdict) == ("Our norm", "7.2", "missed")
    assert "radius of a curve" in texts(result, "Verdict")


def test_nothing_beyond_a_stop_is_called_met():
    verdicts = {each.key: each.verdict for each in checklist(solved("stalling"))}
    assert verdicts["min_speed_mps"] == "missed"
    assert "met" not in {verdicts[key] for key in ("interval_reserve_s", "entry_speed")}


def test_lengths_count_only_when_they_were_free():
    result = solved("free-lengths")
    ends = zip(result.profile, result.baseline.profile, strict=True)
    shift_m = round(max(abs(own.end_m - given.end_m) for own, given in ends), 3)
    assert rows(result, "max_shift_m") == [(10, shift_m, "met", False)]
    assert rows(solved("large-32"), "max_shift_m") == [(10, None, "not_applicable", False)]
