"""What is played must be what was judged. The expected values are the replay's own."""

import numpy as np
import pytest

import optprofile
from optprofile.operation.motion import moment_of, runner_motions
from optprofile.output.figures.plan_runs import is_under
from optprofile_models.hump.layout import route_layout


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
