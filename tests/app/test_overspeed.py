"""A saving from fewer retarders, with what it does to the couplings."""

import pytest

from optprofile import check, economics, load_case, optimize, simulate
from optprofile.output.summaries.economics import economics_summary, report_blocks
from optprofile.studies.overspeed import as_costed, overspeed_change
from optprofile_models.hump.equipment import reequipped
from optprofile_models.hump.layout import route_layouts
from tree_cases import tree_case

QUICK = "coordinate-descent"


@pytest.fixture(scope="module")
def site():
    return load_case("darnytsia")


@pytest.fixture(scope="module")
def costs(site):
    return economics(site, solver=QUICK)


def test_the_change_is_that_of_simulate_with_the_retarder_gone(site, costs):
    built = reequipped(optimize(site, QUICK).case, "park", None, 2)
    run = simulate(built, 1000, 0, against=reequipped(site, "park", None, 3))
    change = costs.overspeed
    assert change.added_share == pytest.approx(run.difference.overspeed_share)
    assert (change.added_low, change.added_high) == pytest.approx(run.difference.overspeed_share_ci)
    assert change.added_low > 0.01


def test_its_price_by_hand_is_taken_off_the_saving(costs):
    # 3000 cars a day in cuts of 2; a tenth are damaged, at 20 000 and 100 kg of cargo at 30.
    price = costs.overspeed.added_share * 3000 * 365 / 2 * 0.1 * (20_000 + 100 * 30)
    assert costs.overspeed.cost_per_year == pytest.approx(price)
    assert costs.net_saving_per_year == pytest.approx(costs.saving_per_year - price)


def test_the_summary_and_the_report_lead_with_the_net_figure(site, costs):
    assert costs.net_saving_per_year < 0 < costs.saving_per_year
    for blocks in (economics_summary(site, None, costs), report_blocks(optimize(site, QUICK))):
        said = " ".join(getattr(block, "text", "") for block in blocks)
        assert said.index("a year more") < said.index("it saves") < said.index("5 km/h")
        assert "pays back at once" not in said


def test_the_same_retarders_need_no_simulation(site):
    costs = economics(site, site, solver=QUICK)
    assert (costs.overspeed, costs.net_saving_per_year) == (None, 0)


def test_humps_with_other_tracks_take_their_own_trains(site, costs):
    change = economics(site, site.replace(tracks=16), solver=QUICK).overspeed
    assert not change.same_trains
    assert change.added_high - change.added_low > 2 * (
        costs.overspeed.added_high - costs.overspeed.added_share
    )


def test_each_track_is_simulated_with_what_it_needs():
    result = check(tree_case(), QUICK)
    layouts = route_layouts(as_costed(result))
    assert {t.name: t.park_retarders for t in result.park.tracks} == {
        name: layout.park_retarders for name, layout in layouts.items()
    }


def test_a_track_that_needs_no_retarder_is_simulated_without_one():
    case = load_case("small-12")
    easy = case.replace(limits=case.limits.replace(park_exit_speed_mps=4.0))
    with_one, without = check(reequipped(case, "park", None, 1), QUICK), check(easy, QUICK)
    assert without.park_retarders == 0
    assert route_layouts(as_costed(without))["hard"].park_power_m < 1e-5
    assert overspeed_change(with_one, without, None).added_low > 0
