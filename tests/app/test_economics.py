"""Each item against a calculation by hand, on large-32 with the sample prices of the docs."""

import re
import tomllib
from functools import partial
from pathlib import Path

import pytest
from pydantic import TypeAdapter

from optprofile.checks import checking
from optprofile.files.case_file import load_case
from optprofile.files.case_text import case_text
from optprofile.optimisation.optimizing import optimize
from optprofile.output.document import Bullets, Table
from optprofile.output.summaries.economics import report_blocks
from optprofile.studies import economics as comparing
from optprofile.studies.design_cost import DesignCost, cost_design
from optprofile.studies.economics import CostComparison, cost_optimisation
from optprofile_models.errors import CaseError, InputError

DOCS = Path(__file__).parents[2] / "docs" / "economics.md"
SAMPLE = tomllib.loads(re.search(r"```toml\n(.*?)```", DOCS.read_text("utf-8"), re.S)[1])
PRICES = SAMPLE["economics"] | {
    "retarders": dict(zip(("main", "park"), SAMPLE["economics"]["retarders"].values(), strict=True))
}
# 57 cars of 13.92 m in 28.5 cuts at 1.7 m/s, and 6 minutes between trains.
HUMPING_MIN = 57 * 13.92 / 1.7 / 60 * (1 - 1 / 57)
# The quicker solver, as these tests are not about solving.
check = partial(checking.check, solver="coordinate-descent")
economics = partial(comparing.economics, solver="coordinate-descent")


def priced(**changes):
    return load_case("large-32").replace(tracks=32, economics=PRICES | changes)


def with_park(case, count):
    route = case.routes[0]
    brakes = [*route.brakes[:2], route.brakes[2].replace(count=count)]
    return case.replace(routes=[route.replace(brakes=brakes)])


def saved(case, folder, name="hump.toml"):
    (folder / name).write_text(case_text(case, ""), encoding="utf-8")
    return folder / name


@pytest.fixture(scope="module")
def optimum():
    return optimize(priced())


@pytest.fixture(scope="module")
def given(optimum):
    return cost_design(optimum.baseline)


def test_capital_items(given):
    # One switch is ahead of the first position and two of the second: 2 × 2 + 4 × 3 retarders.
    assert given.capital.descent_retarders == 16 * 5_000_000
    assert given.capital.park_retarders == 32 * 3 * 900_000
    assert given.capital.earthwork == 0
    assert given.capital.locomotives == 2 * 40_000_000
    assert given.capital.total == 246_400_000


def test_running_items_and_reduced_cost(given):
    between_min = HUMPING_MIN + 6
    load = 3000 / ((1440 * 0.97 - 90) * 57 / between_min)
    by_hand = {
        "depreciation": 0.08 * 166_400_000 + 0.05 * 80_000_000,
        "spares": 16 * 150_000 + 96 * 30_000,
        "maintenance": (16 * 400 + 96 * 100) * 250,
        "braking_electricity": 3000 * 365 / 2 * (5 * 1.5 + 3 * 0.2) * 0.1 * 6,
        "leak_electricity": (16 * 6 + 96 * 2) * 8760 * 0.1 * 6,
        "damage": 0,
        "waiting": 3000 * 365 / 57 * between_min * load / (2 * (1 - load)) / 60 * 1500,
    }
    total = sum(by_hand.values())
    assert vars(given.running) == pytest.approx(by_hand | {"total": total})
    assert given.reduced_annual_cost == pytest.approx(0.12 * 246_400_000 + total)


def test_earthwork_is_priced_and_depreciated(optimum, given):
    cost = cost_design(optimum)
    assert cost.earthwork.volume_m3 > 100
    assert cost.capital.earthwork == pytest.approx(400 * cost.earthwork.volume_m3)
    extra = cost.running.depreciation - given.running.depreciation
    assert extra == pytest.approx(0.01 * cost.capital.earthwork)


def test_damage_is_charged_only_while_park_power_falls_short():
    short = check(with_park(priced(), 2))
    cost = cost_design(short)
    assert cost.feasible
    assert cost.park_retarders == 2
    assert cost.park_shortfall_m == pytest.approx(short.park_power_m - 2 * 0.35)
    cars = 3000 * 120 * 0.1 * 0.03 * 0.1 / 2
    assert cost.running.damage == pytest.approx(cars * (20_000 + 100 * 30))


def test_a_retarder_that_nothing_needs_is_not_costed(given):
    assert cost_design(check(with_park(priced(), 5))).capital == given.capital


def test_similarity_quantities(given):
    power_m, kwh = 16 * 1.2 + 96 * 0.35, 547_500 * 8.1 * 0.1 + 288 * 876
    assert vars(given.quantities) == pytest.approx(
        {
            "earthwork_price_per_m3": 400,
            "earthwork_volume_m3": 0,
            "humping_time_min": HUMPING_MIN,
            "retarder_price_per_m": 166_400_000 / power_m,
            "retarder_energy_kwh_per_m": kwh / power_m,
            "retarder_metal_t_per_m": (16 * 30 + 96 * 7) / power_m,
            "retarder_labour_h_per_m": 16_000 / power_m,
            "retarder_power_m_per_car": power_m / 3000,
            "electricity_kwh_per_car": kwh / (3000 * 365),
            "electricity_price_per_kwh": 6,
            "cargo_price_per_kg": 30,
            "cars_per_day": 3000,
            "earthwork_cost": 0,
            "cost_per_car": given.reduced_annual_cost / (3000 * 365),
        }
    )


def test_payback_and_scales_of_two_variants():
    main = PRICES["retarders"]["main"] | {"price": 6_000_000, "spares_per_year": 20_000}
    costs = economics(priced(), priced(retarders=PRICES["retarders"] | {"main": main}))
    assert costs.extra_capital == 16_000_000
    assert costs.payback_years == pytest.approx(1_000_000 / (130_000 - 80_000))
    assert costs.saving_per_year == pytest.approx(16 * 50_000 - 0.12 * 16_000_000)
    scales = {scale.quantity: scale.scale for scale in costs.scales}
    assert scales["retarder_price_per_m"] == pytest.approx(182.4 / 166.4)
    assert scales["earthwork_volume_m3"] is None


def test_the_saved_optimum_as_a_variant_costs_the_same(optimum):
    unpriced = optimum.case.replace(economics=None)
    saving = economics(priced(), unpriced).saving_per_year
    assert saving == pytest.approx(cost_optimisation(optimum).saving_per_year)


def test_results_go_through_pydantic_json(optimum, given):
    for kind, value in ((DesignCost, given), (CostComparison, cost_optimisation(optimum))):
        adapter = TypeAdapter(kind)
        assert adapter.validate_json(adapter.dump_json(value)) == value


def test_every_missing_price_is_named_at_once():
    prices = {k: v for k, v in PRICES.items() if k != "labour_price_per_h"}
    prices["retarders"] = {"main": PRICES["retarders"]["main"], "park": {"price": 1}}
    with pytest.raises(CaseError) as refused:
        economics(load_case("large-32").replace(economics=prices, tracks=None))
    park = ("spares_per_year", "maintenance_h_per_year", "air_per_braking_m3", "air_leak_m3_per_h")
    assert [fault.field for fault in refused.value.faults] == [
        "tracks",
        "economics.labour_price_per_h",
        *(f"economics.retarders.park.{key}" for key in park),
    ]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cars_per_day": 9000}, "trains wait without end"),
        ({"ground": [{"at_m": 0, "level_m": 0}, {"at_m": 90, "level_m": 0}]}, "must cover"),
        ({"ground": [{"at_m": 5, "level_m": 0}, {"at_m": 1, "level_m": 0}]}, "must increase"),
        ({"locomotive_price": -1}, "locomotive_price"),
        ({"retarders": {"RNZ-2": {}, "РНЗ-2": {}}}, "the same type"),
    ],
)
def test_bad_input_is_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        economics(priced(**changes))


def test_two_currencies_are_refused():
    with pytest.raises(InputError, match="one currency"):
        economics(priced(), priced(currency="EUR"))


def test_report_marks_sample_prices_on_every_table_of_money(optimum):
    _equipment, *money = (b for b in report_blocks(optimum) if isinstance(b, Table))
    assert [("illustrative" in table.title) for table in money] == [True, True]
    assert "illustrative" not in str(report_blocks(check(priced(illustrative=False))))


def test_report_names_missing_prices_and_raises_nothing():
    blocks = report_blocks(check(load_case("large-32").replace(economics={"currency": "UAH"})))
    assert any("locomotive_price" in str(b.items) for b in blocks if isinstance(b, Bullets))


def test_report_is_empty_without_prices_or_a_feasible_profile():
    assert report_blocks(check(load_case("large-32"))) == []
    assert report_blocks(check(priced().replace(humping_speed_mps=3.0))) == []


def test_an_infeasible_variant_is_said_to_be_so(cli, tmp_path):
    fast = saved(priced().replace(humping_speed_mps=3.0), tmp_path, "fast.toml")
    ran = cli("economics", saved(priced(), tmp_path), fast, "--solver", "coordinate-descent")
    assert ran.code == 1
    assert "No saving is stated" in ran.out
    assert "(infeasible)" in ran.out


def test_command(cli, tmp_path, optimum):
    ran = cli("economics", saved(priced(), tmp_path), "--json")
    assert ran.code == 0
    assert ran.json["illustrative"]
    assert ran.json["saving_per_year"] == pytest.approx(cost_optimisation(optimum).saving_per_year)
    assert cli("economics", "large-32").code == 2
