"""The humping of whole trains, cut by cut, and the statistics drawn from it."""

import numpy as np
import pytest
from scipy import stats

from optprofile.files.case_file import load_case
from optprofile_models.errors import CaseError
from optprofile_models.hump.layout import route_layout
from optprofile_models.hump.stretches import bundle_cases
from optprofile_models.hump.traffic import Traffic
from optprofile_models.operation import humping
from optprofile_models.operation.destinations import parting_switches, track_count
from optprofile_models.operation.filming import film_train
from optprofile_models.operation.tally import Counts, Estimates, products
from optprofile_models.operation.trains import ListedCut, draw_trains
from optprofile_models.operation.yard import build_yard, traffic_car
from optprofile_models.rolling.trajectory import roll_cut, roll_runner
from tree_cases import ladder_branches, tree_case

CASE = load_case("large-32")
LADDER = tree_case(ladder_branches(4))
EXACT = {"resistance_error_npkn": 0, "exit_speed_error_mps": 0}
GOOD, BAD = (85, 0.5), (22, 4.5)


def hump(case, cuts=(), weather="favourable", count=1):
    random = np.random.default_rng(0)
    trains = draw_trains(case.traffic, track_count(case), 1, count, random, cuts)
    return humping.hump_trains(case, build_yard(case, [weather]), trains)


def with_feeble_retarders(case):
    return case.replace(retarders={n: r.replace(power_m=1e-9) for n, r in case.retarders.items()})


def alternating_runners(count=6):
    """For neighbouring tracks, so that each pair goes together as far as the last switch."""
    return [ListedCut(1, 1 + k % 2, *(BAD if k % 2 else GOOD)) for k in range(count)]


@pytest.mark.parametrize("weather", ["favourable", "adverse"])
def test_unbraked_design_runners_have_the_intervals_of_the_design_s_integrator(weather):
    """The reference is `roll_runner` on axles, with the intervals as problem and layout say."""
    case = with_feeble_retarders(CASE).replace(rolling="axles")
    runners, layout = (case.runners.good, case.runners.bad), route_layout(case, case.route())
    margins_s = hump(case, alternating_runners(3), weather)["margin_s"][1:]
    for (leader, follower), margin_s in zip((runners, runners[::-1]), margins_s, strict=True):
        spare_s = []
        for element in (each for each in layout.separating if 4 in each.partings):
            arrive_m, leave_m = element.occupied_m(leader.length_m, leader.wheelbase_m)
            (arrives_s,) = roll_runner(case, case.route(), follower, weather, arrive_m).time_s
            (left_s,) = roll_runner(case, case.route(), leader, weather, leave_m).time_s
            spare_s.append(13.92 / 1.7 + arrives_s - left_s - element.needed_s)
        assert margin_s == pytest.approx(min(spare_s), abs=0.001)


def with_entry_limit(case, limit_mps):
    main = case.retarders["main"].replace(max_entry_mps=limit_mps)
    return case.replace(retarders=case.retarders | {"main": main}, traffic=EXACT)


def entries_mps(case):
    """Of the unbraked good runner's first axle, onto each retarder of the descent."""
    starts_m = [r.start_m - 5.25 for r in case.retarders_on(case.route()) if r.on_descent]
    return roll_cut(case, case.route(), [case.runners.good], "favourable", starts_m).speed_mps


@pytest.mark.parametrize(("above_mps", "too_fast"), [(-0.002, True), (0.002, False)])
def test_entry_speed_counts_at_a_later_retarder_of_a_position(above_mps, too_fast):
    case = with_feeble_retarders(CASE)
    case = case.replace(
        retarders=case.retarders | {"park": case.retarders["park"].replace(max_entry_mps=9)}
    )
    speeds_mps = entries_mps(case)
    limit_mps = speeds_mps.max() + above_mps
    assert max(speeds_mps[0], speeds_mps[2]) < limit_mps  # Both positions are entered in order.
    record = hump(with_entry_limit(case, limit_mps), [ListedCut(1, 1, *GOOD)])[0]
    assert record["entered_fast"] == too_fast


def test_the_controller_keeps_the_limit_of_a_later_retarder():
    """The limit lies between the open speeds at the first position's two retarders."""
    first_mps, second_mps = entries_mps(CASE)[:2]
    assert second_mps > first_mps + 0.05
    case = with_entry_limit(CASE, (first_mps + second_mps) / 2)
    assert not hump(case, [ListedCut(1, 1, *GOOD)])["entered_fast"].any()


def test_an_unbraked_long_cut_rolls_as_roll_cut_says():
    case = with_feeble_retarders(CASE).replace(traffic={"max_run_m": 0})
    record = hump(case, [ListedCut(5, 1, 40, 1.5)], "adverse")[0]
    cars = [case.runners.good.replace(mass_t=40, basic_resistance_npkn=1.5)] * 5
    run = roll_cut(case, case.route(), cars, "adverse", 315.75 + 2.5 * 13.92)
    assert record["coupling_mps"] == pytest.approx(run.speed_mps[0], abs=1e-4)
    assert record["entered_fast"] == 1


def test_a_film_shows_each_cut_as_roll_cut_rolls_it_with_that_braking():
    """The second cut stalls. It passes the crest half of both lengths after the first."""
    cuts = [ListedCut(2, 1, *GOOD), ListedCut(1, 9, 22, 14)]
    trains = draw_trains(CASE.traffic, 32, 1, 1, np.random.default_rng(0), cuts)
    outcomes, films = film_train(CASE, build_yard(CASE, ["adverse"]), trains)
    assert (outcomes["stalled"].tolist(), films[1].speed_mps[-1]) == ([False, True], 0)
    for cut, film, crest_s in zip(cuts, films, (13.92 / 1.7, 2.5 * 13.92 / 1.7), strict=True):
        car = CASE.runners.good.replace(
            mass_t=cut.car_mass_t, basic_resistance_npkn=cut.resistance_npkn
        )
        at_m = film.at_m[:-1]
        run = roll_cut(CASE, CASE.route(), [car] * cut.cars, "adverse", at_m, film.braking_m)
        assert film.speed_mps[:-1] == pytest.approx(run.speed_mps, abs=0.002)
        assert film.time_s[:-1] == pytest.approx(crest_s + run.time_s, abs=0.02)
        assert np.diff(film.at_m).max() < 4


@pytest.mark.parametrize("weather", ["favourable", "adverse"])
@pytest.mark.parametrize("name", ["two-routes", "darnytsia"])
def test_braked_cuts_of_random_trains_run_as_the_rolling_integrator_says(name, weather):
    """A film of two rows adds no short steps. Energy is compared, as a cut may all but stop."""
    case = load_case(name)
    yard = build_yard(case, [weather])
    trains = draw_trains(case.traffic, track_count(case), 1, 2, np.random.default_rng(0))
    count = len(trains.track)
    film = humping.Film(np.empty((count, 2), humping.TRACE), np.zeros((count, 12)))
    humping.hump_trains(case, yard, trains, film)
    for k, end in enumerate(film.traces[:, 1]):
        own = slice(*trains.first_car[k : k + 2])
        cars = [
            traffic_car(case).replace(mass_t=float(mass_t), basic_resistance_npkn=float(npkn))
            for mass_t, npkn in zip(trains.mass_t[own], trains.resistance_npkn[own], strict=True)
        ]
        route = case.routes[yard.route_of_track[trains.track[k]]]
        run = roll_cut(case, route, cars, weather, end["start_m"], film.braking_m[k])
        assert abs(end["speed_mps"] ** 2 - run.speed_mps.sum() ** 2) / (2 * 9.81) < 0.0005
        if end["speed_mps"] > 0.5:
            assert end["time_s"] == pytest.approx(run.time_s[0], rel=0.003)


def test_exact_control_couples_at_its_aim():
    speeds_mps = hump(CASE.replace(traffic=EXACT), count=20)["coupling_mps"]
    assert np.percentile(speeds_mps, [5, 95]) == pytest.approx([1.0, 1.0], abs=0.05)


def test_the_exit_speed_misses_by_its_error_whatever_the_resistance_error():
    """With the standing cars at the park position, the coupling speed is the exit speed."""
    traffic = {"max_run_m": 0, "exit_speed_error_mps": 0.1, "power_reserve_share": 0.5}
    records = hump(CASE.replace(traffic=traffic), [ListedCut(1, 1, 80)], count=1000)
    assert records["coupling_mps"].std() == pytest.approx(0.1, rel=0.1)


def test_a_stalled_leader_is_caught_up_and_unseparated():
    cuts = [ListedCut(1, 1, 22, 20), ListedCut(1, 2, *GOOD)]
    leader, follower = hump(CASE, cuts, "adverse")
    assert (leader["stalled"], leader["gap_m"]) == (1, 0)
    assert (follower["margin_s"], follower["caught_up"]) == (-np.inf, 1)


def test_the_same_leader_hinders_no_cut_that_turns_off_at_the_first_switch():
    follower = hump(CASE, [ListedCut(1, 1, 22, 12), ListedCut(1, 32, *GOOD)], "adverse")[1]
    assert follower["margin_s"] > 0
    assert (follower["parting"], follower["caught_up"]) == (0, 0)


@pytest.mark.parametrize("cars", [30, 60, 200])
def test_very_long_cuts_give_numbers(cars):
    records = hump(CASE, [ListedCut(1, 2), ListedCut(cars, 1), ListedCut(1, 9)])
    assert all(np.isfinite(records[name]).all() for name in ("gap_m", "coupling_mps", "park_m"))
    assert not np.isnan(records["margin_s"][1:]).any()


def skated(workers, ahead=()):
    park = {"position": "park", "start_m": 297 + 6.25 * len(ahead), "retarder": "skate", "count": 1}
    route = CASE.route().replace(brakes=[*CASE.route().brakes[:2], *ahead, park])
    skates = {"workers": workers} if workers else {}
    return CASE.replace(
        routes=[route], tracks=32, skates=skates, humping_speed_mps=0.8, traffic=EXACT
    )


@pytest.mark.parametrize(("workers", "missed"), [(1, 1), (2, 0), (None, 0)])
def test_a_skate_worker_cannot_walk_across_the_yard_between_two_cuts(workers, missed):
    """31 tracks of 5.3 m take 110 s at 1.5 m/s, and the cuts are 17 s apart."""
    first, second = hump(skated(workers), [ListedCut(1, 1, *GOOD), ListedCut(1, 32, *GOOD)])
    assert (first["skate_missed"], second["skate_missed"]) == (0, missed)
    assert (second["coupling_mps"] > humping.MAX_COUPLING_MPS) == missed
    assert (second["park_m"] == 0) == missed


def test_no_skate_is_missed_without_a_staff():
    """Not even where cuts follow each other onto one track, which one worker could not serve."""
    cuts = [ListedCut(1, 1, *GOOD)] * 6
    missed = [
        hump(skated(workers).replace(humping_speed_mps=1.7), cuts)["skate_missed"].any()
        for workers in (32, None)
    ]
    assert missed == [True, False]


def test_a_skate_finishes_what_the_retarder_ahead_of_it_leaves():
    retarder = {"position": "park", "start_m": 297, "retarder": "PGZ", "count": 1}
    case = skated(None, [retarder]).replace(humping_speed_mps=1.7, traffic=EXACT | {"max_run_m": 0})
    # A skate under each bogie, since one alone cannot take all that is left.
    case = case.replace(retarders=case.retarders | {"skate": {"power_m": 1.7}})
    record = hump(case, [ListedCut(1, 1, *GOOD)])[0]
    assert record["park_m"] > 0.25  # The retarder has 0.2 m.
    assert record["coupling_mps"] == pytest.approx(1.0, abs=0.1)


def test_tracks_part_on_a_symmetric_ladder():
    parting = parting_switches(CASE)
    assert [parting[0, track] for track in (0, 1, 2, 4, 8, 16, 31)] == [-1, 4, 3, 2, 1, 0, 0]
    assert (parting == parting.T).all()
    # The easy route has four switches, and serves the second half of the tracks.
    two = parting_switches(load_case("two-routes"))
    assert (two[0, 1], two[30, 31], two[28, 31]) == (4, 3, 3)
    # Four tracks on five switches part at the first and at the last.
    assert parting_switches(CASE.replace(tracks=4))[0].tolist() == [-1, 4, 0, 0]


def test_tracks_part_at_the_turnouts_of_a_plan():
    """On a straight ladder, track k leaves at the k-th turnout. A symmetric one would differ."""
    parting = parting_switches(LADDER)
    assert parting.tolist() == [[-1 if a == b else min(a, b) for b in range(4)] for a in range(4)]


@pytest.mark.parametrize("tracks", [(2, 4), (4, 2), (3, 4)])
def test_a_pair_is_judged_on_its_two_tracks_up_to_the_fouling_point_between_them(tracks):
    """By hand from `roll_cut`. Behind a side turnout of 1/9, tracks are 4.1 m apart after 37 m."""
    case = LADDER.replace(retarders={name: {"power_m": 1e-9} for name in ("KZ-5", "skate")})
    fouling_m = 80 + 48 * (min(tracks) - 1) + 4.1 / np.sin(np.arctan(1 / 9))
    leader, follower = (
        roll_cut(case, case.route(str(track)), [car], "adverse", fouling_m + reach_m).time_s[0]
        for track, car, reach_m in zip(
            tracks, (case.runners.bad, case.runners.good), (6.96, -6.96), strict=True
        )
    )
    cuts = [ListedCut(1, tracks[0], *BAD), ListedCut(1, tracks[1], *GOOD)]
    by_hand_s = 13.92 / case.humping_speed_mps + follower - leader - 1
    assert hump(case, cuts, "adverse")["margin_s"][1] == pytest.approx(by_hand_s, abs=0.005)


def test_a_cut_rolls_on_the_grades_of_its_own_bundle():
    """A case of one bundle, with that bundle's profile as its only one, is the reference."""
    case = tree_case(traffic=EXACT)
    profile = list(case.profile)
    zone = max(k for k, element in enumerate(profile) if element.kind == "switch_zone")
    profile[zone] = profile[zone].replace(bundle_offsets_permille=[1, 0, 0, -1])
    case = case.replace(profile=profile)
    found_m = [hump(case, [ListedCut(1, track, *GOOD)])["park_m"][0] for track in (1, 8)]
    for own, park_m, track in zip(bundle_cases(case)[::3], found_m, (1, 8), strict=True):
        alone = case.replace(profile=own.profile, height_m=None)
        assert park_m == pytest.approx(hump(alone, [ListedCut(1, track, *GOOD)])["park_m"][0])
    assert abs(found_m[0] - found_m[1]) > 0.02


def test_random_trains_follow_the_traffic():
    """The means and deviations of the design rules' table, and a geometric length of cuts."""
    trains = draw_trains(Traffic(), 32, 2, 3000, np.random.default_rng(1))
    assert (np.diff(trains.first_car[trains.first_cut]) == 57).all()
    assert np.diff(trains.first_cut).mean() == pytest.approx(1 + 56 / 2, rel=0.01)
    assert (np.diff(trains.track) != 0).all()
    assert stats.chisquare(np.bincount(trains.track)).pvalue > 0.001
    light = trains.resistance_npkn[trains.mass_t <= 28]
    gamma = stats.gamma((1.75 / 0.67) ** 2, scale=0.67**2 / 1.75)
    assert stats.kstest(light, gamma.cdf).pvalue > 0.001
    assert len(light) / len(trains.mass_t) == pytest.approx(0.3, abs=0.01)


def test_no_random_cut_is_longer_than_the_limit():
    traffic = Traffic(cars_per_train=500, mean_cars_per_cut=200)
    assert np.diff(draw_trains(traffic, 8, 1, 50, np.random.default_rng(1)).first_car).max() == 200


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(30, 20, 1)], "min_mass_t"),
        ([(20, 50, 1), (40, 60, 1)], "overlap"),
        ([(20, 50, 0)], "share"),
    ],
)
def test_a_senseless_fleet_is_refused(rows, cause):
    resistance = {"resistance_npkn": 1, "resistance_sd_npkn": 0}
    keys = ("min_mass_t", "max_mass_t", "share")
    fleet = [dict(zip(keys, row, strict=True)) | resistance for row in rows]
    with pytest.raises(CaseError, match=cause):
        CASE.replace(traffic={"fleet": fleet})


def estimates(*failures):
    """For trains of 30 pairs, of which these many fail on each hump."""
    blank = Counts(*np.full((len(Counts._fields), len(failures[0])), 30.0))
    return Estimates(products([blank._replace(unseparated=failed) for failed in failures]))


def test_intervals_hold_where_faults_come_in_bunches():
    """A tenth of the trains lose a third of their pairs. The true share is 1 in 30."""
    random, covered = np.random.default_rng(2), 0
    for _ in range(600):
        found = estimates(random.binomial(30, (random.random(200) < 0.1) / 3))
        low, high = found.share_interval(found.ratio(0, "unseparated", "pairs"))
        covered += low <= 1 / 30 <= high
    assert 0.92 < covered / 600 < 0.98


def test_no_fault_seen_gives_the_exact_binomial_bound():
    found = estimates(np.zeros(100))
    interval = found.share_interval(found.ratio(0, "unseparated", "pairs"))
    assert interval == pytest.approx(stats.binomtest(0, 3000).proportion_ci())


def test_a_difference_is_paired():
    """SciPy's paired t-test is the reference."""
    random = np.random.default_rng(3)
    one = random.binomial(20, random.random(100))
    other = one + random.binomial(2, 0.3, 100)
    found = estimates(one, other)
    ratios = [found.ratio(k, "unseparated", "pairs") for k in (0, 1)]
    expected = stats.ttest_rel(one / 30, other / 30).confidence_interval()
    assert found.difference_interval(*ratios, of_shares=True) == pytest.approx(expected)
