"""The sketched plan, measured by shapely on the case's own coordinates."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

from optprofile_models.hump.retarders import CATALOGUE
from optprofile_models.hump.rule_set import bundled_rules
from optprofile_models.hump.tree.branches import Plan
from optprofile_models.hump.tree.clearances import lay_out
from optprofile_models.sketch.fan import bundle_sizes
from optprofile_models.sketch.throat import Equipment, throat


def test_the_bundles():
    assert [bundle_sizes(n) for n in (7, 12, 32)] == [[7], [6, 6], [8] * 4]
    assert bundle_sizes(38) == [6, 6, 7, 7, 6, 6]


@pytest.mark.parametrize(
    ("tracks", "hump_type"), [(4, 2), (7, 1), (9, 2), (16, 2), (17, 2), (32, 2), (43, 2), (64, 1)]
)
def test_the_throat_can_be_built(tracks, hump_type):
    descent, park = Equipment(CATALOGUE["KZ-5"], 2), Equipment(CATALOGUE["RNZ-2"], 3)
    rules, second = bundled_rules("customary-1520"), descent if tracks > 16 else None
    sketched = throat(tracks, hump_type, rules, descent, second, park)
    # This refuses tracks that cross.
    laid = lay_out(Plan.from_data(sketched.plan))
    ends = [track.stations[-1] for track in laid.tracks]
    spacings_m = [m for size in bundle_sizes(tracks) for m in (6.5, *[5.3] * (size - 1))][1:]
    assert [a.y_m - b.y_m for a, b in pairwise(ends)] == pytest.approx(spacings_m, abs=0.02)
    assert [end.heading_deg for end in ends] == pytest.approx([0] * tracks, abs=0.001)
    assert np.ptp([end.x_m for end in ends]) < 0.05
    assert max(laid.clear_of_all_m.values()) < sketched.park["start_m"]

    breaks_m = np.cumsum([length_m for _, length_m in sketched.elements])
    retarders = []
    for each in laid.branches.values():
        if each.branch.turnout:
            assert not any(each.end_m - 12.2 < at_m < each.end_m for at_m in breaks_m)
        assert all(piece.length_m >= 10 for piece in each.branch.pieces if not piece.turn_deg)
        assert not any(a.turn_deg and b.turn_deg for a, b in pairwise(each.branch.pieces))
        for start, piece in each.pieces():
            if piece.turn_deg:
                assert (piece.radius_m, abs(piece.turn_deg) >= 1) == (200, True)
                # No curve lies in a turnout, whose frog ends 10.6 m behind its centre.
                assert each.start_m + 10.6 < start.at_m < each.end_m - piece.length_m - 12.1
        for brake in each.branch.brakes:
            end_m = brake.start_m + brake.count * CATALOGUE[brake.retarder].length_m
            first, last = each.station(brake.start_m), each.station(end_m)
            assert first.heading_deg == pytest.approx(last.heading_deg)
            retarders.append(shapely.LineString([first[1:3], last[1:3]]))
    assert len(shapely.STRtree(retarders).query(retarders, "dwithin", 4.1).T) == len(retarders)
