"""The greatest humping speed, against `check` on both sides of it."""

from dataclasses import replace

import pytest

from optprofile.checks.checking import check
from optprofile.checks.trials import Trials
from optprofile.files.case_file import load_case
from optprofile.operation.capacity import capacity
from optprofile.output.summaries.capacity import missed_by
from tree_cases import tree_case

QUICK = "coordinate-descent"
LARGE, SMALL = load_case("large-32"), load_case("small-12")


def passes(case, speed_mps):
    return check(case.replace(humping_speed_mps=speed_mps), QUICK).ok


def lengthened(design_point_m):
    """small-12 with a design point so far off that only a brisk push gets the bad runner there."""
    profile = [*SMALL.profile[:-1], SMALL.profile[-1].replace(length_m=200)]
    route = SMALL.route().replace(design_point_m=design_point_m)
    return SMALL.replace(profile=profile, routes=[route])


@pytest.fixture(scope="module")
def large():
    return capacity(LARGE, QUICK)


def test_a_check_passes_at_the_speed_and_fails_a_step_above(large):
    impaired = LARGE.replace(robust={"second_retarder_out": True})
    for case, limit in ((LARGE, large), (impaired, large.retarder_out)):
        assert passes(case, limit.max_humping_speed_mps)
        failed = check(case.replace(humping_speed_mps=limit.missed_at_mps), QUICK)
        assert limit.missed_at_mps == pytest.approx(limit.max_humping_speed_mps + 0.01)
        assert limit.limited_by in failed.misses
    assert {plan.out_of_service for plan in large.retarder_out.plans} == {None, 1, 2, 3}
    assert large.retarder_out.max_humping_speed_mps < large.max_humping_speed_mps


def test_cars_a_day_by_hand(large):
    humping_min = 57 * 13.92 / large.max_humping_speed_mps / 60 * (1 - 1 / 57)
    assert large.cars_per_day == pytest.approx((1440 * 0.97 - 90) * 57 / (humping_min + 6))


def test_the_solvers_agree_and_are_named(cli):
    found, ran = capacity(SMALL, QUICK), cli("capacity", "small-12", "--json")
    assert ran.json["max_humping_speed_mps"] == found.max_humping_speed_mps
    assert ran.json["solver"].startswith("ipopt")
    assert found.solver.startswith(QUICK)
    assert ran.json["retarder_out"] is None


def test_speeds_above_a_stall_are_found():
    case = lengthened(331)
    found = capacity(case, QUICK)
    assert not found.given_speed_works
    assert found.max_humping_speed_mps > case.humping_speed_mps
    assert passes(case, found.max_humping_speed_mps)


def test_no_speed_works_when_the_stall_reaches_the_limit():
    found = capacity(lengthened(346), QUICK)
    assert found.max_humping_speed_mps is None
    assert found.cars_per_day is None
    assert found.missed_at_mps == pytest.approx(found.stalls_up_to_mps + 0.01)


def test_a_broken_grade_rule_is_named_and_does_not_hide_the_speed():
    found = capacity(SMALL.replace(limits={"max_grade_step_permille": 20}), QUICK)
    assert [miss.name for miss in found.rule_misses] == ["grade_step"]
    assert passes(SMALL, found.max_humping_speed_mps)


@pytest.mark.parametrize("case", [SMALL.replace(rolling="axles"), tree_case(rolling="axles")])
def test_real_cars_and_every_track_of_a_plan_are_judged_as_by_a_check(case):
    speed_mps = Trials(QUICK, None).speed_limit(case).max_humping_speed_mps
    assert passes(case, speed_mps)
    assert not passes(case, speed_mps + 0.01)


def test_a_tiny_miss_is_not_shown_as_none():
    interval = next(c for c in check(SMALL, QUICK).constraints if c.kind == "interval")
    assert missed_by(SMALL, replace(interval, margin=-0.0002)).endswith("by less than 0.001 s")
    assert missed_by(SMALL, replace(interval, margin=-0.25)).endswith("missed by 0.25 s")
