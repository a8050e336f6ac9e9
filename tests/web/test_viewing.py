"""What the page is sent. The expected values are those of `check`."""

import numpy as np
import pytest

import optprofile
from optprofile.output.figures.plan_runs import plan_run
from optprofile.web import edits
from optprofile.web.office import Desk
from optprofile.web.opening import draft_of
from optprofile.web.viewing import Viewer
from tree_cases import tree_case


def viewer_of(case):
    return Viewer(Desk(draft_of(case), case))


def test_a_few_routes_can_show_a_failure_but_never_a_pass():
    case = tree_case()
    viewer = viewer_of(case)
    assert viewer.view(case)["verdict"]["status"] == "pass"
    near, far = (edits.nudged(case, 1, 0, up_m) for up_m in (0.001, 0.4))
    moving = viewer.view(near, is_moving=True)
    assert (moving["isPartial"], moving["verdict"]["status"]) == (True, "partial")
    assert viewer.view(far, is_moving=True)["verdict"]["status"] == "fail"
    whole = viewer.view(near)
    assert "isPartial" not in whole
    assert (
        whole["verdict"]["power"]
        == f"{optprofile.check(near, 'coordinate-descent').park_power_m:.3f}"
    )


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
