"""The simulator against the design: two programs that share only the integrator and the layout."""

import numpy as np
import pytest

from optprofile.checks.checking import check
from optprofile.files.case_file import load_case
from optprofile.operation.simulation import simulate
from optprofile.optimisation.optimizing import optimize
from optprofile_models.operation.filming import film_train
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


def runners_in_turn(case):
    """Good, bad and good runner under exact control: the outcomes, and each one's braking."""
    runners = [case.runners.good, case.runners.bad, case.runners.good]
    cuts = [
        ListedCut(1, 1 + k % 2, r.mass_t, r.basic_resistance_npkn) for k, r in enumerate(runners)
    ]
    case = case.replace(traffic=AS_DESIGNED)
    trains = draw_trains(case.traffic, 2, 1, 1, np.random.default_rng(0), cuts)
    outcomes, films = film_train(case, build_yard(case, ["favourable"]), trains)
    on_descent = [retarder.on_descent for retarder in case.retarders_on(case.route())]
    return outcomes, [film.braking_m[on_descent].sum() for film in films]


def test_ohar_s_way_leaves_the_bad_runner_alone_as_a_check_does():
    good_m, bad_m, _ = runners_in_turn(load_case("large-32", rolling="axles"))[1]
    assert (good_m > 1, bad_m) == (True, 0)


def test_a_gale_from_behind_does_not_make_the_good_runner_a_bad_one():
    """It pushes the light bad runner by more than the 4 N/kN between the two."""
    case = load_case("large-32", rolling="axles")
    gale = case.weather.favourable.replace(wind_mps=20)
    blown = case.replace(weather=case.weather.replace(favourable=gale))
    assert runners_in_turn(blown)[1][0] > runners_in_turn(case)[1][0]


@pytest.mark.parametrize("name", ["large-32", "osnova-south"])
def test_exact_control_works_a_design_for_both_runners(name):
    """The design's park power is installed, and both of its orders have no interval to spare."""
    given = load_case(name, rolling="axles")
    best = optimize(given.replace(robust={"park_for_both_runners": True}), QUICK)
    park = next(brake for brake in best.case.route().brakes if brake.position == "park")
    own = best.case.retarders.get(park.retarder)
    spec = (own.to_data() if own else {}) | {"power_m": (best.park_power_m + 0.005) / park.count}
    case = best.case.replace(retarders=best.case.retarders | {park.retarder: spec})
    cuts, braked_m = runners_in_turn(case)
    assert cuts["margin_s"][1:].min() > -0.1
    assert cuts["coupling_mps"].max() < 1.4
    assert braked_m[1] > 1
    # The other way of braking cannot work this hump.
    assert runners_in_turn(case.replace(robust={}))[0]["margin_s"][1] < -1
