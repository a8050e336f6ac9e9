"""`optprofile plan`."""

import pytest

from optprofile import check, load_case
from optprofile.base.language import speaking
from optprofile.files.case_text import case_text
from optprofile.layout.planning import plan
from optprofile.output.summaries.plan import plan_summary
from optprofile.output.summaries.plan_rules import plan_rules_table
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan_rules import plan_checks
from tree_cases import EIGHT, THROAT, assert_same_routes, eight_branches, tree_case

CASE, SAMPLE = THROAT / "throat-8.toml", THROAT / "throat-8.dxf"


@pytest.fixture(scope="module")
def still_air():
    """The sample with no wind, a longer run for track 3, and a sharp curve on track 5."""
    tables = eight_branches()
    tables[9]["design_point_m"] = 349
    tables[11]["pieces"][1]["radius_m"] = 150
    calm = {name: weather | {"wind_mps": 0} for name, weather in EIGHT["weather"].items()}
    return plan(tree_case(tables, weather=calm))


def test_losses_against_the_formulas_by_hand(still_air):
    """Track 1 has 3 switches and turns 2 × 14.19°; snow of 0.2 N/kN lies from 158.44 m on."""
    track = still_air.tracks[0]
    assert (track.length_m, track.switches) == (326.75, 3)
    assert (track.switch_turn_deg, track.curve_turn_deg, track.turn_deg) == (14.19, 14.19, 28.38)
    for runner in ("good", "bad"):
        lost, npkn = (
            track.losses["adverse"][runner],
            still_air.case.runner(runner).basic_resistance_npkn,
        )
        assert lost.basic_m == pytest.approx(npkn * 0.32675)
        assert lost.turns_m == pytest.approx((0.56 * 3 + 0.23 * 28.38) * 4.5**2 / 1000)
        assert lost.snow_m == pytest.approx(0.2 * (326.75 - 158.44) / 1000)
        assert lost.total_m == pytest.approx(lost.basic_m + lost.turns_m + lost.snow_m + lost.air_m)
    assert track.losses["favourable"]["bad"].snow_m == 0


def test_the_longest_run_is_hardest_and_equal_tracks_tie(still_air):
    """22 m more cost the bad runner over 0.1 m, and the outer tracks' 9.46° only 0.04 m."""
    for each in still_air.weathers:
        assert (each.hardest, each.easiest) == (("3",), ("2", "4", "5", "6", "7"))
    assert [rule.missed_on for rule in still_air.rules] == [("5",), (), ()]


def test_each_tracks_park_power_is_that_of_its_working_plans(still_air):
    checked = check(still_air.case)
    for track in still_air.tracks:
        own = [each.park_power_m for each in checked.plans if each.route == track.name]
        assert track.park_power_m == pytest.approx(max(own))
        assert track.installed_park_power_m == 1.05
    assert max(still_air.park_powers_m.values()) == pytest.approx(checked.park_power_m, abs=1e-3)


def test_json_and_files_from_the_sample_drawing(cli, tmp_path):
    ran = cli("plan", CASE, "--plan", SAMPLE, "--json", "--out", tmp_path)
    assert ran.code == 0
    assert_same_routes(ran.json["routes"], EIGHT["routes"])
    assert len(Case.from_data(EIGHT | {"routes": ran.json["routes"]}).routes) == 8
    assert sorted(p.name for p in tmp_path.glob("[!.]*")) == ["plan.dxf", "plan.json", "plan.png"]
    again = load_case(CASE, plan=tmp_path / "plan.dxf")
    assert_same_routes([route.in_numbers() for route in again.routes], EIGHT["routes"])
    over_input = cli("plan", CASE, "--plan", tmp_path / "plan.dxf", "--out", tmp_path)
    assert (over_input.code, "never overwritten" in over_input.err) == (2, True)


def test_the_summary_tells_of_a_missed_rule_and_a_failed_check(still_air, cli, tmp_path):
    (tmp_path / "a.toml").write_text(case_text(still_air.case.replace(humping_speed_mps=3.5)))
    ran = cli("plan", tmp_path / "a.toml")
    assert ran.code == 0
    for words in ("16 on the descent, 24 in the park", "missed on 5", "fails its check"):
        assert words in ran.out


def test_a_case_with_routes_gets_no_drawing(cli, tmp_path):
    ran = cli("plan", "two-routes", "--out", tmp_path, "--lang", "uk")
    assert (ran.code, "порушено" in ran.out, "Правила плану" in ran.out) == (0, False, True)
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == ["plan.json", "plan.png"]


def test_the_sources_of_the_rules_are_in_ukrainian(still_air):
    with speaking("uk"):
        note = plan_rules_table(plan_checks(still_air.case.replace(rules="customary-1520"))).note
    assert "припущення" in note
    assert "assumed" not in note


def test_a_track_with_no_park_position_is_named():
    tables = eight_branches()
    del tables[9]["brakes"]
    blocks = plan_summary(plan(tree_case(tables), "coordinate-descent"))
    assert any(getattr(block, "text", "").endswith("no park position: 3.") for block in blocks)
