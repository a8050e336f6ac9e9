"""The studies on a tree, and where adverse weather needs more park power than the objective."""

import pytest

from optprofile import Workers, check, compare, economics, equip, load_case, tradeoff
from optprofile.output.summaries.equip import equip_summary
from optprofile.output.summaries.tradeoff import tradeoff_summary
from optprofile.studies.design_cost import cost_design
from optprofile.studies.equip_choices import RetarderChoice, equipped
from optprofile_models.costs.inventory import hump_equipment, needed_at_park
from optprofile_models.errors import CaseError
from optprofile_models.hump.equipment import reequipped
from tree_cases import brake, eight_branches, tree_case

DESCENT, HERE = "coordinate-descent", Workers(jobs=1)
SITE = load_case("darnytsia").economics
MAIN, PARK = SITE.retarders["KNP-5"], SITE.retarders["RNZ-2"]
PRICES = SITE.replace(retarders={"KZ-5": MAIN, "RNZ-2": PARK}).to_data()


def uneven():
    """Bundle A has two retarders in place of three, which no guess of a ladder would find."""
    branches = eight_branches()
    next(b for b in branches if b["name"] == "A")["brakes"] = [brake("second", 118, "KZ-5", 2)]
    return tree_case(branches)


def counted(equipment):
    return [(row.position, row.on_route, row.places, row.share_of_cuts) for row in equipment]


def test_each_position_of_a_plan_is_counted_once():
    descent = [("first", 2, 2, 1), ("second", 2, 1, 2 / 8), ("second", 3, 3, 6 / 8)]
    assert counted(hump_equipment(uneven())) == [*descent, ("park", 3, 8, 1)]


def test_park_retarders_are_sized_and_changed_track_by_track():
    case = tree_case()
    counts = needed_at_park(case, dict.fromkeys("1234567", 2) | {"8": 3})
    assert counts == dict.fromkeys("1234567", 2) | {"8": 3}
    changed = equipped(case, [RetarderChoice("park", "RNZ-2", n, k) for k, n in counts.items()])
    assert changed.plan is not None
    assert counted(hump_equipment(changed))[2:] == [("park", 2, 7, 7 / 8), ("park", 3, 1, 1 / 8)]


def test_economics_prices_the_positions_of_the_plan():
    case = tree_case(economics=PRICES)
    first = economics(case, solver=DESCENT).first
    assert first.capital.descent_retarders == (2 * 2 + 4 * 3) * MAIN.price
    needs = [c.value for c in check(case, DESCENT).constraints if c.kind == "park_power"]
    assert first.capital.park_retarders == sum(-(-m // 0.35) for m in needs) * PARK.price
    with pytest.raises(CaseError, match="the plan, which has 4"):
        economics(tree_case(economics=PRICES | {"second_positions": 5}))


def test_equip_returns_a_plan_that_passes_with_the_retarders_that_it_counts():
    case = tree_case()
    ranking = equip(case, types=[], workers=HERE)
    best = ranking.best_case
    assert check(best, DESCENT).status == "pass"
    drawn = sum(each.count for branch in best.plan.branches for each in branch.brakes)
    assert ranking.variants[0].retarders == drawn
    assert "Second position (× 4)" in str(list(equip_summary(case, ranking)))


def test_one_bundle_s_fill_cancels_no_other_s_lowering():
    case = tree_case(economics=PRICES | {"side_slope": 0})
    offsets = {"switch_zone": [0.5, -0.5, -0.5, 0.5]}
    profile = [e.replace(bundle_offsets_permille=offsets.get(e.kind)) for e in case.profile]
    earth = cost_design(check(case.replace(profile=profile), DESCENT), case).earthwork
    # Half of 20 m lies 0.5‰ × 92 m off at the end of the switch zone, and so for 96 m more.
    by_hand_m3 = 10 * 0.046 * (92 / 2 + 96)
    assert (earth.fill_m3, earth.cut_m3) == pytest.approx((by_hand_m3, by_hand_m3))


def test_counts_serve_the_weather_that_needs_most():
    # With steps this fine, no profile near the optimum spares the retarders of adverse weather.
    case = load_case("two-routes", rolling="axles")
    case = case.replace(
        retarders={**case.retarders, "park": case.retarders["park"].replace(power_m=0.25)}
    )
    study = tradeoff(case, DESCENT, speeds_mps=[case.humping_speed_mps], heights_m=[], workers=HERE)
    (point,) = study.by_speed
    # The optimum is from a separate implementation. Above 1 m it takes five of 0.25 m.
    assert point.park_power_m == pytest.approx(0.7259, abs=0.005)
    assert (point.greatest_need_m > 1.0, point.park_retarders) == (True, 5)
    assert not point.passes_check
    assert "in adverse weather" in str(list(tradeoff_summary(case, study)))
    assert compare(case, DESCENT).best.park_retarders == 5


def test_equip_finds_a_profile_that_spares_the_retarder_of_adverse_weather():
    case = load_case("two-routes", rolling="axles")
    # The profile as given shows that three are enough.
    assert check(case, DESCENT).status == "pass"
    ranking = equip(case, types=[], workers=HERE)
    assert ranking.given.equipment[-1].on_route == 3
    assert check(ranking.best_case, DESCENT).status == "pass"


def test_a_count_holds_at_the_end_of_the_shorter_position():
    case = load_case("large-32")
    profile = [
        e.replace(grade_permille=-2.0) if e.kind == "park_brake" else e for e in case.profile
    ]
    case = case.replace(profile=profile)
    # On an upgrade a car needs less at the end of three retarders than at the end of one.
    power_m = check(case, DESCENT).park_power_m + 0.001
    park = case.retarders["park"].replace(power_m=power_m)
    case = case.replace(retarders=case.retarders | {"park": park})
    assert check(reequipped(case, "park", None, 1), DESCENT).status == "fail"
    assert check(case, DESCENT).park_retarders == 2


@pytest.mark.parametrize("conditions", [{"rolling": "axles"}, {"rules": "customary-1520"}])
def test_real_cars_and_rule_sets_hold_in_the_studies(conditions):
    case = load_case("large-32", **{"rolling": "axles"} | conditions)
    case = case.replace(approach_grade_permille=8)
    # From a separate implementation.
    least_m = pytest.approx(0.7944 if "rules" in conditions else 0.7386, abs=0.005)
    case = case.replace(economics=PRICES | {"retarders": {"main": MAIN, "park": PARK}})
    study = tradeoff(case, DESCENT, speeds_mps=[1.7], heights_m=[], workers=HERE)
    assert study.by_speed[0].park_power_m == least_m
    assert compare(case, DESCENT).best.park_power_m == least_m
    assert economics(case, solver=DESCENT).second.park_power_m == least_m
    ranking = equip(case, types=[], workers=HERE)
    assert ranking.given.park_power_m == least_m
    assert check(ranking.best_case, DESCENT).status == "pass"
