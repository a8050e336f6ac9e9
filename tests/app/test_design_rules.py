"""Design rules as constraints, with values worked out by hand or by the reference car."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog

from axle_checks import DESCENT, MAIN, grades, on_axles, unbraked
from optprofile import check, load_case, optimize

CUSTOMARY = {"rules": "customary-1520", "approach_grade_permille": 8}


def of_kind(design, kind):
    return [each for each in design.constraints if each.kind == kind]


def test_the_descents_power_is_held_against_the_unbraked_good_runner():
    """small-12 has 2 m of power, which ends at 52 + 2 · 11.5 m. The last axle is 5.25 m behind."""
    result = optimize(on_axles("small-12", **CUSTOMARY), DESCENT)
    for design in (result.baseline, result):
        (rule,) = of_kind(design, "descent_power")
        needed_m = 1.2 * unbraked(design.case, "good", "favourable").energy_height_m(80.25)
        assert (rule.weather, rule.limit) == ("favourable", 2)
        assert rule.value == pytest.approx(needed_m, abs=2e-4)
        assert (rule.missed, rule.binding) == (needed_m > 2.001, design is result)


def test_a_curves_clearance_bounds_the_change_of_grade():
    """By hand, 2000 · gap / R. The blades are at 28.4 to 33.4 m, and retarders at 52 to 75 m."""
    result = check(on_axles("small-12", **CUSTOMARY), DESCENT)
    gaps_m = {0: 28.4, 26: 2.4, 50: 2, 78: 3, 174: 2, 190: 1.5}
    changes = {0: 50, 26: 24, 50: 8, 78: 8.5, 174: 0, 190: 0.9}
    rules = {each.at_m: each for each in of_kind(result, "curve_clearance")}
    assert rules.keys() == gaps_m.keys()
    for at_m, rule in rules.items():
        limit = 2000 * gaps_m[at_m] / (250 if at_m else 350)
        assert (rule.value, rule.limit) == pytest.approx((changes[at_m], limit))
        assert rule.missed == (at_m == 26)


def test_both_rules_have_a_saving_in_the_explanation(cli):
    """The truth is the optimum of a case in which the designer has eased the rule."""
    case = on_axles("small-12", **CUSTOMARY)
    result = optimize(case, explain=True)
    prices = {(p.constraint.kind, p.constraint.at_m): p for p in result.explanation.prices}
    # 0.1 m more on 2 m of power is a factor of 1.2 · 2 / 2.1, and 1‰ on 19.2‰ a tighter curve.
    eased = {
        ("descent_power", 75): {"limits": {"descent_power": 1.2 * 2 / 2.1}},
        ("curve_clearance", 26): {"vertical_curves": {"radius_m": 250 * 19.2 / 20.2}},
    }
    for key, change in eased.items():
        saved_m = result.park_power_m - optimize(case.replace(**change), DESCENT).park_power_m
        assert saved_m > 1e-4
        assert prices[key].by_solving_m == pytest.approx(saved_m, rel=0.1)
        assert prices[key].by_multiplier_m >= 0.9 * saved_m
    flags = ("--rolling", "axles", "--rules", "customary-1520", "--verbose")
    out = cli("optimize", "small-12", *flags).out
    table = " ".join(out.partition("What the binding constraints cost")[2].split()).lower()
    assert "energy height of the unbraked good runner" in table
    assert "grade break into element 2, for its curve" in table


@pytest.mark.parametrize("solver", MAIN)
def test_a_users_rule_file_changes_the_answer_as_the_cases_own_bounds_do(solver, tmp_path):
    (tmp_path / "ours.toml").write_text("switch_zone_min_permille = 2\ninterval_reserve_s = 1.2\n")
    case = on_axles("small-12")
    by_file = optimize(load_case("small-12", rolling="axles", rules=tmp_path / "ours.toml"), solver)
    profile = [
        e.replace(min_grade_permille=2) if e.kind == "switch_zone" else e for e in case.profile
    ]
    by_hand = optimize(case.replace(profile=profile, limits={"interval_reserve_s": 1.2}), solver)
    assert by_file.ok
    assert grades(by_file)[3] == pytest.approx(2)
    assert by_file.park_power_m == pytest.approx(by_hand.park_power_m, abs=1e-5)
    assert by_file.park_power_m > 0.3846 + 0.02


def keeps(case, rules):
    """Whether any grades keep these rules, by a linear programme written from their meaning."""
    lengths_m = np.array([element.length_m for element in case.profile])
    starts_m, unit = np.cumsum(lengths_m) - lengths_m, np.eye(len(lengths_m))
    rows = []
    for rule in rules:
        k = (rule.number or 1) - 1
        if rule.kind in ("height", "level"):
            at_m = rule.at_m if rule.kind == "level" else lengths_m.sum()
            drops = np.clip(at_m - starts_m, 0, lengths_m) / 1000
            rows += [(drops, rule.limit + 1e-4), (-drops, 1e-4 - rule.limit)]
        else:
            step = unit[k] - unit[k - 1]
            rows += {
                "grade_min": [(-unit[k], -rule.limit)],
                "grade_max": [(unit[k], rule.limit)],
                "concave": [(step, 0)],
                "grade_step": [(step, rule.limit), (-step, rule.limit)],
                "crest_break": [(unit[0], rule.limit - (case.approach_grade_permille or 0))],
            }[rule.kind]
    fixed = [e.grade_permille if e.kind in ("park_brake", "yard") else None for e in case.profile]
    weights, limits = zip(*rows, strict=True) if rows else (None, None)
    return linprog(0 * lengths_m, weights, limits, bounds=[(i, i) for i in fixed]).success


@pytest.mark.parametrize(
    ("changes", "kinds"),
    [
        # 30‰ of approach leave 25‰ for a first element that needs 33.3‰.
        ({"approach_grade_permille": 30}, {"crest_break", "grade_min"}),
        # Three steps of 10‰ do not lead from 33.3‰ to 2.5‰.
        ({"limits": {"max_grade_step_permille": 10}}, {"grade_step", "grade_min", "grade_max"}),
        ({"height_m": 1.0}, {"height", "grade_min"}),
        ({"levels": [{"at_m": 20, "drop_m": 1.2}]}, {"level", "grade_max"}),
        ({"levels": [{"at_m": 10, "drop_m": 0.4}, {"at_m": 20, "drop_m": 0.9}]}, {"level"}),
    ],
)
def test_conflicting_rules_are_a_least_set_that_cannot_be_kept(changes, kinds):
    case = load_case("small-12").replace(**{"height_m": "free"} | changes)
    result = optimize(case, DESCENT)
    rules = result.conflicting_rules
    assert result.status == "infeasible"
    assert kinds <= {rule.kind for rule in rules}
    assert not keeps(case, rules)
    assert all(keeps(case, [other for other in rules if other is not rule]) for rule in rules)


def test_no_rules_conflict_where_only_the_cars_are_at_fault():
    result = optimize(on_axles("small-12", runners={"bad": {"basic_resistance_npkn": 12}}), DESCENT)
    assert (result.status, result.conflicting_rules) == ("infeasible", ())
    assert "no_stall.bad" in {miss.name for miss in result.misses}


@pytest.mark.parametrize(("solver", "step"), [("ipopt", None), (DESCENT, 0.1)])
def test_a_held_level_is_kept(solver, step):
    """As given, 40 m lie 26 · 0.042 + 14 · 0.018 = 1.344 m below the crest."""
    case = on_axles("small-12", levels=[{"at_m": 40, "drop_m": 1.4}])
    result = optimize(case, solver, round_permille=step)
    (missed,) = result.baseline.misses
    assert (missed.kind, missed.value) == ("level", pytest.approx(1.344))
    assert result.ok
    drop_m = sum(e.grade_permille * np.clip(40 - e.start_m, 0, e.length_m) for e in result.profile)
    assert drop_m / 1000 == pytest.approx(1.4, abs=0.001 if step else 1e-4)
    assert result.park_power_m > 0.3846 + 0.001


def test_a_break_never_moves_past_a_held_level():
    """Its drop would then come from another grade than the rule counts on."""
    case = on_axles("small-12", levels=[{"at_m": 20, "drop_m": 0.8}])
    first = optimize(case, DESCENT, free_lengths=True).profile[0]
    assert (first.length_m, first.grade_permille) == pytest.approx((20, 40), abs=0.002)


def test_the_crest_break_is_the_approach_and_the_first_grade_together():
    (miss,) = check(load_case("large-32").replace(approach_grade_permille=20), DESCENT).misses
    assert (miss.kind, miss.value, miss.limit) == ("crest_break", 70, 55)


@pytest.mark.parametrize("short_m", [-1e-5, 1e-5, 9e-4])
def test_a_check_never_passes_while_it_counts_more_retarders_than_are_installed(short_m):
    """The two retarders fall short of the need by less than a constraint's tolerance."""
    case = on_axles("small-12")
    each_m = (check(case, DESCENT).park_power_m - short_m) / 2
    weaker = case.retarders | {"park": case.retarders["park"].replace(power_m=each_m)}
    result = check(case.replace(retarders=weaker), DESCENT)
    assert (result.status, result.park_retarders) == (("fail", 3) if short_m > 0 else ("pass", 2))


def test_free_and_rounded_grades_keep_the_customary_rules():
    """Each rule is judged here again, from the profile alone."""
    case = on_axles("large-32", **CUSTOMARY)
    result = optimize(case, DESCENT, free_lengths=True, round_permille=0.1)
    assert result.ok
    assert result.park_power_m < 0.7944
    assert all(a >= b for a, b in pairwise(grades(result)[:6]))
    assert [round(i, 1) for i in grades(result)] == grades(result)
    route = case.route()
    clear_m = [(s.end_m - 5, s.end_m) for s in route.switches]
    clear_m += [(r.start_m, r.end_m) for r in case.retarders_on(route)]
    for before, after in pairwise(result.profile):
        tangent_m = 250 * abs(after.grade_permille - before.grade_permille) / 2000
        gap_m = min(max(a - before.end_m, before.end_m - b, 0) for a, b in clear_m)
        assert tangent_m <= gap_m + 1e-3
    assert check(result.case).status == "pass"
