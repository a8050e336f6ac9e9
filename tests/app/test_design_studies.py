"""tradeoff and equip."""

import pytest

from optprofile import Workers, check, example_text, load_case, optimize
from optprofile.studies.equip import equip
from optprofile.studies.equip_choices import RetarderChoice, Traits, equipped
from optprofile.studies.equip_variants import as_case
from optprofile.studies.tradeoff import tradeoff
from optprofile_models.hump.equipment import reequipped
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.rolling.car import runner_gravity_mps2
from optprofile_models.rolling.resistance import energy_height_m
from optprofile_models.rolling.trajectory import roll_runner

DESCENT, HERE = "coordinate-descent", Workers(jobs=1)


def test_each_tradeoff_point_is_the_optimum_of_its_case():
    case = load_case("large-32")
    study = tradeoff(case, DESCENT, speeds_mps=[1.7, 1.3], heights_m=[3.1, 4.4], workers=HERE)
    slower, usual = study.by_speed
    lower, too_high = study.by_height
    # From a separate implementation.
    assert (study.given.park_power_m, usual.park_power_m) == pytest.approx(
        (0.9415, 0.8298), abs=0.005
    )
    for point, change in ((slower, {"humping_speed_mps": 1.3}), (lower, {"height_m": 3.1})):
        assert point.park_power_m == pytest.approx(
            optimize(case.replace(**change)).park_power_m, abs=0.001
        )
    assert (too_high.status, too_high.park_power_m) == ("infeasible", None)


def test_a_row_of_points_finds_an_optimum_that_appears_on_the_way():
    heights_m = [3.5, 3.6, 3.7]
    study = tradeoff(load_case("large-32"), DESCENT, speeds_mps=[], heights_m=heights_m)
    # From the first release, which solved each height on its own.
    powers_m = [point.park_power_m for point in study.by_height]
    assert powers_m == pytest.approx([0.8483, 0.8968, 0.9624], abs=0.001)


def test_the_tradeoff_command_writes_its_files(cli, tmp_path):
    ran = cli(
        "tradeoff", "small-12", "--solver", DESCENT, "--jobs", 1, "--out", tmp_path, "--lang", "uk"
    )
    assert ran.code == 0
    assert "0,439" in ran.out
    assert {path.name for path in tmp_path.glob("[!.]*")} == {"tradeoff.json", "tradeoff.png"}


@pytest.mark.parametrize("speeds", ["nan", "-1", "fast", "9"])
def test_a_senseless_speed_is_refused(cli, speeds):
    assert cli("tradeoff", "small-12", "--speeds-mps", speeds).code == 2


def test_retarders_fit_only_between_switches_and_curves():
    case = load_case("large-32")
    # The second position has the straight from the break at 119 m to the switch at 165 m.
    assert reequipped(case, "second", "KZ-5", 4) is None
    assert reequipped(case, "second", "KZ-3", 4).route().brakes[1].start_m == 165 - 4 * 11.5
    assert reequipped(case, "second", "KZ-3", 2).route().brakes[1].start_m == 121


@pytest.mark.parametrize(
    ("retarder", "count", "steepest_permille"),
    [
        ("KZ-5", 2, 7),
        ("VZPG-5", 3, 12.4),
        ("NK-114", 3, 18.7),
        ("KZ-5", 3, 11.8),
        ("main", 3, 22.4),
    ],
)
def test_the_second_position_s_grade_limit_follows_its_equipment(
    retarder, count, steepest_permille
):
    case = equipped(load_case("two-routes"), [RetarderChoice("second", retarder, count)])
    assert grade_bounds(case)[4].high_permille == steepest_permille


def test_the_best_variant_is_the_best_of_an_exhaustive_search():
    case = load_case("small-12").replace(tracks=12)
    ranking = equip(case, types=["KZ-5", "RNZ-2M"], workers=HERE)
    # As in equip, the descent must be able to stop a car.
    case, counts = case.replace(limits=case.limits.replace(descent_power=1)), []
    for first in [RetarderChoice("first", name, n) for name in ("main", "KZ-5") for n in (1, 2)]:
        for park in [
            RetarderChoice("park", name, n) for name in ("park", "RNZ-2M") for n in (1, 2, 3)
        ]:
            variant = equipped(case, [first, park])
            if variant and (best := optimize(variant, DESCENT)).ok and check(best.case, DESCENT).ok:
                # One switch lies ahead of the first position, so the hump has two of them.
                counts.append(2 * first.count + 12 * park.count)
    assert [v.retarders for v in ranking.variants] == sorted(v.retarders for v in ranking.variants)
    assert (ranking.variants[0].retarders, ranking.given.retarders) == (min(counts), 2 * 2 + 12 * 2)
    assert check(ranking.best_case).status == "pass"


def test_prices_rank_by_cost_and_unpriced_types_are_named():
    ranking = equip(load_case("osnova-south"), types=["NK-114", "RNZ-2", "PGZ"], workers=HERE)
    costs = [variant.reduced_annual_cost for variant in ranking.variants]
    assert (ranking.ranked_by, ranking.illustrative) == ("reduced_annual_cost", True)
    assert costs == sorted(costs)
    assert costs[0] <= ranking.given.reduced_annual_cost
    assert ranking.types_without_prices == ("PGZ",)


def test_the_equip_command_says_what_it_assumed(cli, tmp_path):
    text = example_text("small-12").replace("tracks = 12\n", "")
    (tmp_path / "hump.toml").write_text(text, encoding="utf-8")
    ran = cli(
        "equip", tmp_path / "hump.toml", "--types", "КЗ-5", "--jobs", 1, "--out", tmp_path / "out"
    )
    assert "16 is assumed" in ran.out
    assert cli("check", tmp_path / "out" / "best.toml").code == 0


def test_types_that_make_the_same_hump_are_listed_once():
    # In the catalogue KZ-5 and ZVU differ by 1 cm, and KNZ-5, T-50 and KZPU-1R not at all.
    types = ["KZ-5", "ZVU", "KNZ-5", "T-50", "KZPU-1R", "KZPU-2R"]
    case = load_case("small-12")
    variants = equip(case, types=types, workers=HERE).variants
    assert not {row.retarder for v in variants for row in v.equipment} & {"ZVU", "T-50", "KZPU-1R"}
    assert {"T-50", "KZPU-1R"} <= {choice.retarder for choice in variants[0].alternatives}


def test_skipping_weaker_pairings_loses_no_better_variant(monkeypatch):
    case, types = load_case("large-32"), ["KZPU-2R", "KZ-5", "RNZ-2M"]
    quick = equip(case, types=types, workers=HERE)
    monkeypatch.setattr(Traits, "is_as_good_as", Traits.__eq__)
    full = equip(case, types=types, workers=HERE)
    assert quick.solved_pairings < full.solved_pairings / 2
    assert quick.variants[0].retarders == full.variants[0].retarders
    assert quick.variants[0].park_power_m == pytest.approx(full.variants[0].park_power_m, abs=1e-3)


@pytest.mark.parametrize("factor", [0, 1.2])
def test_every_recommended_descent_can_stop_a_car(factor):
    case = load_case("large-32")
    case = case.replace(limits=case.limits.replace(descent_power=factor))
    ranking = equip(case, types=["KZPU-2R"], workers=HERE)
    assert ranking.descent_power == max(factor, 1)
    assert ranking.variants
    for variant in ranking.variants:
        hump = as_case(case, variant)
        descent = [r for r in hump.retarders_on(hump.route()) if r.on_descent]
        # The good runner is rolled unbraked, apart from the programme.
        runner, weather = hump.runners.good, "favourable"
        run = roll_runner(hump, hump.route(), runner, weather, [descent[-1].end_m])
        energy_m = energy_height_m(run.speed_mps[0], runner_gravity_mps2(hump, runner))
        assert sum(r.type.power_m for r in descent) >= ranking.descent_power * energy_m - 0.005
