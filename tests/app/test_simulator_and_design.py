"""The simulator against the design: two programs that share only the integrator and the layout."""

import numpy as np
import pytest

from optprofile.checks.checking import check
from optprofile.files.case_file import load_case
from optprofile.operation.simulation import simulate
from optprofile.optimisation.optimizing import optimize
from optprofile_models.operation.humping import hump_trains
from optprofile_models.operation.trains import ListedCut, draw_trains
from optprofile_models.operation.yard import build_yard

QUICK = "coordinate-descent"
# No errors and no reserves, and standing cars right behind the park position.
AS_DESIGNED = dict.fromkeys(
    ("resistance_error_npkn", "exit_speed_error_mps", "max_run_m", "power_reserve_share"), 0
) | {"coupling_aim_mps": 1.38, "interval_margin_s": 0}


def hump_runners(case, weather):
    """Good, bad and good runner for neighbouring tracks, which part at the last switch."""
    cuts = [ListedCut(1, 1, 85, 0.5), ListedCut(1, 2, 22, 4.5), ListedCut(1, 1, 85, 0.5)]
    case = case.replace(traffic=AS_DESIGNED)
    trains = draw_trains(case.traffic, 2, 1, 1, np.random.default_rng(0), cuts)
    return hump_trains(case, build_yard(case, [weather]), trains)


@pytest.mark.parametrize("weather", ["favourable", "adverse"])
def test_unbraked_runners_have_the_intervals_of_a_check(weather):
    case = load_case("large-32", rolling="axles")
    case = case.replace(retarders={n: r.replace(power_m=1e-9) for n, r in case.retarders.items()})
    intervals = [c for c in check(case, QUICK).constraints if (c.unit, c.weather) == ("s", weather)]
    shared = [c for c in intervals if c.subject != "switch" or c.number == 5]
    designed_s = [min(c.margin for c in shared if c.runner == first) for first in ("good", "bad")]
    assert hump_runners(case, weather)["margin_s"][1:] == pytest.approx(designed_s, abs=0.002)


@pytest.mark.parametrize("name", ["large-32", "two-routes", "medium-24", "small-12"])
def test_exact_control_needs_the_park_power_of_the_design(name):
    """The controller aims 0.02 m/s below the design's exit speed, which costs 3 mm."""
    given = load_case(name, rolling="axles")
    best = optimize(given, QUICK)
    cuts = hump_runners(best.case, "favourable")
    assert (cuts["margin_s"][1:] > 0).all()
    assert not cuts["entered_fast"].any()
    assert cuts["park_m"][0] == pytest.approx(best.park_power_m, abs=0.015)
    # The same test tells the profile as given from the optimum.
    assert hump_runners(given, "favourable")["park_m"][0] > best.park_power_m + 0.05


def test_exact_control_keeps_every_entry_speed_of_mixed_trains():
    """This optimum has steep brake positions, on which a cut gains speed through open retarders."""
    best = optimize(load_case("large-32"), QUICK).case
    exact = best.replace(traffic={"resistance_error_npkn": 0, "exit_speed_error_mps": 0})
    assert simulate(exact, 40).fast_entry_share == 0
