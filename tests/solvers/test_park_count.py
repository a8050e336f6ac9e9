"""The stated count of park retarders against its definition: install it, and check."""

from pathlib import Path

import pytest

from axle_checks import DESCENT, on_axles
from optprofile import CaseError, check, load_case, optimize
from optprofile.checks.governing import gravest_first, park_uses
from optprofile.output.report.operation_tables import retarders_needed
from random_humps import random_hump
from tree_cases import tree_case

DATA = Path(__file__).parents[1] / "data"


def installed(case, counts):
    """By route name. Each position keeps its start."""

    def changed(name, brakes):
        return [b.replace(count=counts[name]) if b.position == "park" else b for b in brakes]

    return case.replace(routes=[r.replace(brakes=changed(r.name, r.brakes)) for r in case.routes])


def assert_least(result):
    counts = {name: use.retarders for name, use in park_uses(result).items()}
    assert max(counts.values()) == result.park_retarders
    enough = {name: max(count, 1) for name, count in counts.items()}
    assert check(installed(result.case, enough), DESCENT).status == "pass"
    fewer = check(installed(result.case, {k: max(n - 1, 1) for k, n in counts.items()}), DESCENT)
    assert {(miss.kind, miss.route) for miss in fewer.misses} == {
        ("park_power", name) for name, count in counts.items() if count > 1
    }


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
def test_a_shorter_position_ends_where_the_car_is_still_faster(solver):
    """The adverse weather's need is within millimetres of two retarders."""
    result = optimize(on_axles("two-routes", humping_speed_mps=1.6), solver)
    assert max(plan.park_power_m for plan in result.plans) > 0.69
    assert result.park_retarders == 2
    assert_least(result)


@pytest.mark.parametrize("both", [False, True])
def test_the_count_is_the_least_that_passes_on_random_humps(both):
    judged = 0
    for seed in range(24):
        case = random_hump(seed).replace(rolling=("point", "axles")[seed % 2])
        result = optimize(case.replace(robust={"park_for_both_runners": both}), DESCENT)
        try:
            if result.ok:
                assert_least(result)
                judged += 1
        except CaseError:
            # So many retarders would reach past the design point.
            continue
    assert judged >= 18


@pytest.mark.parametrize("power_m", [0.125, 0.14, 0.155, 0.17])
def test_two_runners_share_a_shorter_position_anew(power_m):
    """A plan that levels their needs at the end of eight retarders does not at a nearer end."""
    case = on_axles("large-32", robust={"park_for_both_runners": True})
    park = case.retarders["park"].replace(power_m=power_m, length_m=6)
    case = case.replace(retarders=case.retarders | {"park": park})
    assert_least(check(installed(case, {case.route().name: 8}), DESCENT))


def test_a_count_that_no_track_has_room_for_is_still_found():
    case = on_axles("large-32")
    park = case.retarders["park"].replace(power_m=0.001)
    result = check(case.replace(retarders=case.retarders | {"park": park}), DESCENT)
    assert result.park_retarders == pytest.approx(result.park_power_m / 0.001, rel=0.15)


def test_each_track_of_a_plan_has_its_own_least_count():
    case = tree_case(rolling="axles")
    assert_least(optimize(case.replace(routes=case.routes), DESCENT))


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
def test_a_check_names_the_cause_and_not_what_its_own_plan_did(solver):
    """No braking widens the interval at the first retarder."""
    result = check(load_case(DATA / "too-fast.toml"), solver)
    assert {(m.name, m.position) for m in result.misses} == {
        ("interval.retarder.bad_then_good", "first")
    }
    assert gravest_first(result.misses)[0].margin == pytest.approx(-0.158, abs=0.002)


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
def test_a_stalled_bad_runner_never_makes_the_plan_stop_the_good_one(solver):
    result = check(on_axles("large-32", runners={"bad": {"basic_resistance_npkn": 11}}), solver)
    assert gravest_first(result.misses)[0].name == "no_stall.bad"
    assert "no_stall.good" not in {miss.name for miss in result.misses}


def test_the_report_counts_the_retarders_that_the_descent_must_have():
    result = check(on_axles("large-32", rules="customary-1520"), DESCENT)
    whole_m = next(c.value for c in result.constraints if c.kind == "descent_power")
    descent = retarders_needed(result).rows[:2]
    assert sum(row[6] * row[3] / row[5] for row in descent) >= whole_m
    assert descent[0][6] > 0
