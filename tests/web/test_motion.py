"""What is played must be what was judged. The expected values are the replay's own."""

from itertools import pairwise

import numpy as np
import pytest

import optprofile
from optprofile.operation.motion import moment_of, runner_motions, train_run
from optprofile.output.figures.plan_runs import is_under
from optprofile_models.hump.layout import route_layout
from tree_cases import tree_case


@pytest.mark.parametrize("rolling", ["point", "axles"])
def test_the_played_runners_have_the_intervals_of_the_check(rolling):
    case = optprofile.load_case("large-32", rolling=rolling)
    result = optprofile.check(case, "coordinate-descent")
    elements = {e.place.at_m: e for e in route_layout(case, case.route()).separating}
    intervals = [c for c in result.constraints if c.kind == "interval"]
    assert len(intervals) > 40
    for plan in result.plans:
        motions = runner_motions(case, plan)
        for interval in (c for c in intervals if is_under(c, plan)):
            follower = motions[2 if interval.runner == "good" else 1]
            from_m = elements[interval.at_m].occupied_m(follower.length_m, follower.wheelbase_m)[0]
            arrives_s = np.interp(from_m, follower.at_m, follower.time_s)
            cleared_s = moment_of(case, interval, motions).time_s
            assert arrives_s - cleared_s == pytest.approx(interval.value, abs=0.02)


def test_the_park_position_slows_the_good_runner_to_its_exit_speed():
    case = optprofile.load_case("large-32")
    plan = optprofile.check(case, "coordinate-descent").plans[0]
    good, park = runner_motions(case, plan)[1], case.retarders_on(case.route())[-1]
    assert good.braked_m[-1] == (park.start_m, park.end_m)
    # A braked car meets less air than the open run that gave its need, and so keeps a little more.
    exit_mps = np.interp(park.end_m + 1, good.at_m, good.speed_mps)
    assert exit_mps == pytest.approx(case.limits.park_exit_speed_mps, abs=0.2)


def test_runners_that_part_for_two_tracks_have_the_interval_of_the_check():
    case = tree_case()
    result = optprofile.check(case, "coordinate-descent")
    between = [c for c in result.constraints if c.other_route and c.runner == "bad"]
    assert between
    for interval in between[:6]:
        plan = next(plan for plan in result.plans if is_under(interval, plan))
        motions = bad, good, _ = runner_motions(case, plan, interval.other_route)
        assert (bad.route, good.route) == (interval.other_route, interval.route)
        arrives_s = np.interp(interval.at_m - good.length_m / 2, good.at_m, good.time_s)
        cleared_s = moment_of(case, interval, motions).time_s
        assert arrives_s - cleared_s == pytest.approx(interval.value, abs=0.02)


def test_a_played_train_is_that_of_the_simulator():
    case = tree_case()
    run = train_run(case, "favourable", seed=3)
    assert sum(cut.cars for cut in run.cuts) == case.traffic.cars_per_train
    assert len({cut.route for cut in run.cuts}) > 4
    # Until they leave the train, the cuts are pushed end to end.
    for ahead, behind in pairwise(run.cuts):
        apart_s = (ahead.length_m + behind.length_m) / 2 / case.humping_speed_mps
        crest_s = [c.time_s[0] - c.at_m[0] / case.humping_speed_mps for c in (ahead, behind)]
        assert crest_s[1] - crest_s[0] == pytest.approx(apart_s, abs=0.05)
    follower = run.cuts[run.follower - 1]
    front_m = (
        np.interp(run.tightest.time_s, follower.time_s, follower.at_m) + follower.wheelbase_m / 2
    )
    assert front_m == pytest.approx(run.tightest.at_m)
    assert run.cuts[run.follower - 2].route != follower.route
