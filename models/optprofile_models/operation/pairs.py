"""Two cuts that follow each other: their intervals, and whether the second catches the first."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula, in_place
from optprofile_models.hump.layout import cut_reach_m
from optprofile_models.rolling.cells import row_before
from optprofile_models.rolling.clearing import interval_s
from optprofile_models.rolling.resistance import travel_time_s
from optprofile_models.rolling.tables import Record, Table, fields

# A cut's middle at a chainage. Where it never gets, the speed is 0 and the time infinite.
TRACE = fields(start_m=float, speed_mps=float, time_s=float)
# Cuts that are still pushed touch each other, and rounding must not call that a catch-up.
_TOUCH_S = 1e-3


class Passage(NamedTuple):
    """A cut's run, real or expected, with the separating elements of its route.

    The times in `trace` count from `crest_s` on the train's clock.
    """

    trace: Table
    elements: Table
    length_m: float
    wheelbase_m: float
    crest_s: float


@in_place
def passing(trace: Table, at_m: float) -> tuple[float, float]:
    """The speed and the time at a chainage, with a constant acceleration between rows."""
    row = row_before(trace, at_m)
    here = trace[row]
    beyond_m, speed_mps = at_m - here.start_m, here.speed_mps
    if beyond_m > 0.0 and row < len(trace) - 1:
        ahead = trace[row + 1]
        part = beyond_m / (ahead.start_m - here.start_m)
        square = speed_mps * speed_mps * (1.0 - part) + ahead.speed_mps * ahead.speed_mps * part
        speed_mps = sqrt(square) if ahead.speed_mps > 0.0 else 0.0
    if speed_mps == 0.0:
        return 0.0, inf
    return speed_mps, here.time_s + travel_time_s(beyond_m, here.speed_mps, speed_mps)


@in_place
def _reach_m(cut: Passage, element: Record) -> float:
    return cut_reach_m(element.counts_the_body, cut.length_m, cut.wheelbase_m)


@in_place
def is_shared(element: Record, parting: int) -> bool:
    """Whether a pair needs an interval here. Cuts for one track need it at the retarders."""
    if parting < 0:
        return bool(element.is_retarder)
    return bool(element.first_parting <= parting <= element.last_parting)


@formula
def times_behind(leader: Passage, cut: Passage, parting: int, margin_s: float) -> Table:
    """For each element of the leader's: when the cut may reach it, by its own clock.

    That is minus infinity where the pair needs no interval, and infinity if the leader stops.
    """
    rows = np.empty(len(leader.elements), TRACE)
    for k in range(len(rows)):
        element, row = leader.elements[k], rows[k]
        row.start_m, row.time_s = element.start_m - _reach_m(cut, element), -inf
        if is_shared(element, parting):
            left_s = passing(leader.trace, element.end_m + _reach_m(leader, element))[1]
            free_s = interval_s(cut.crest_s - leader.crest_s, left_s, 0.0)
            row.time_s = element.needed_s + margin_s - free_s
    return rows


@formula
def times_ahead(cut: Passage, bad_runner_s: Floats, humping_speed_mps: float) -> Table:
    """For each element: by when the cut must have left it, for a bad runner right behind."""
    rows, tail_at_crest_s = np.empty(len(cut.elements), TRACE), cut.length_m / 2 / humping_speed_mps
    for k in range(len(rows)):
        element, row = cut.elements[k], rows[k]
        row.start_m = element.end_m + _reach_m(cut, element)
        row.time_s = interval_s(tail_at_crest_s, 0.0, bad_runner_s[k]) - element.needed_s
    return rows


@formula
def least_margin(leader: Passage, cut: Passage, parting: int) -> tuple[float, bool]:
    """The least interval less the needed one, and whether it is at a retarder."""
    free, least_s, at_retarder = times_behind(leader, cut, parting, 0.0), inf, False
    for k in range(len(free)):
        if free[k].time_s > -inf:
            margin_s = passing(cut.trace, free[k].start_m)[1] - free[k].time_s
            if free[k].time_s == inf:
                margin_s = -inf
            if margin_s < least_s:
                least_s, at_retarder = margin_s, leader.elements[k].is_retarder
    return least_s, at_retarder


@in_place
def catches_up(leader: Passage, cut: Passage, parting: int, park_m: float) -> bool:
    """Whether the cut touches its leader between the crest and the place where they part.

    Cuts for one track are watched as far as the park position; beyond it they are meant to meet.
    """
    common_m = park_m if parting < 0 else 0.0
    for k in range(len(leader.elements)):
        if is_shared(leader.elements[k], parting):
            common_m = max(common_m, leader.elements[k].end_m)
    for k in range(len(cut.trace)):
        front_m, front_s = cut.trace[k].start_m + cut.length_m / 2, cut.trace[k].time_s
        if front_m > common_m:
            # A cut that closes in is nearest at the very end of the common way.
            front_m, front_s = common_m, passing(cut.trace, common_m - cut.length_m / 2)[1]
        if front_m > 0.0 and front_s < inf:
            tail_s = passing(leader.trace, front_m + leader.length_m / 2)[1]
            if interval_s(cut.crest_s - leader.crest_s, tail_s, front_s) < -_TOUCH_S:
                return True
        if front_m == common_m:
            break
    return False
