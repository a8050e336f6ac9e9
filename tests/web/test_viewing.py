"""What the page is sent. The expected values are those of `check`."""

import numpy as np
import pytest

import optprofile
from optprofile.output.figures.plan_runs import plan_run
from optprofile.web import edits
from optprofile.web.desk import Desk
from optprofile.web.opening import draft_of
from optprofile.web.viewing import Viewer
from tree_cases import tree_case


def viewer_of(case):
    return Viewer(Desk(draft_of(case)))


def test_every_track_is_judged_after_each_move():
    case = tree_case()
    viewer, said = viewer_of(case), []
    for up_m in (0.0, 0.02, 0.4, 0.02):
        moved = edits.nudged(case, 1, 0, up_m)
        verdict, whole = (
            viewer.view(moved)["verdict"],
            optprofile.check(moved, "coordinate-descent"),
        )
        assert viewer.result_of(moved).constraints == whole.constraints
        said.append(verdict["status"])
    assert said == ["pass", "pass", "fail", "pass"]


def test_the_thinned_curves_are_those_of_the_report():
    case = optprofile.load_case("large-32")
    run = plan_run(case, optprofile.check(case, "coordinate-descent").plans[0], "good")
    drawn = viewer_of(case).view(case)["runs"][0]
    assert np.interp(run.at_m, drawn["at"], drawn["speed"]) == pytest.approx(
        run.speed_mps, abs=0.02
    )


def test_a_miss_stands_at_its_place():
    case = edits.filled(optprofile.load_case("small-12"), 3, "grade", [["3"]])
    misses = {miss["text"][:27]: miss["at"] for miss in viewer_of(case).view(case)["misses"]}
    # The switch zone runs from 78 to 174 m.
    assert misses["Greatest grade of element 4"] == 126


def test_a_route_alone_is_drawn_from_its_turns():
    case = optprofile.load_case("small-12")
    (track,) = viewer_of(case).view(case)["plan"]
    # Behind its last curve the route runs straight, at the sum of its turns.
    slope = np.diff(np.interp([180, 230], track["at"], track["left"]))[0] / 50
    assert np.degrees(np.arcsin(slope)) == pytest.approx(2 * 4.73 + 3 - 10, abs=0.05)
