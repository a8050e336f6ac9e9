"""Two cuts that follow each other: their intervals, and whether the second catches the first."""

from math import inf
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula
from optprofile_models.operation.yard import (
    FROM_M,
    FROM_SWITCH,
    IS_RETARDER,
    NEEDED_S,
    OVERHANG,
    TO_M,
    TO_SWITCH,
    Working,
)
from optprofile_models.rolling.cut_cells import passing
from optprofile_models.rolling.integrator import TIME_S

# Cuts that are still pushed touch each other, and rounding must not call that a catch-up.
_TOUCH_S = 1e-3
_WATCH_EVERY_M = 3.0


class Passage(NamedTuple):
    """A cut's run, real or expected, with the separating elements of its route.

    The times in `states` count from `crest_s` on the train's clock.
    """

    nodes_m: Floats
    states: Floats
    elements: Floats
    half_length_m: float
    half_base_m: float
    crest_s: float


@formula
def _reach_m(cut: Passage, elements: Floats, row: int) -> float:
    return cut.half_length_m if elements[row, OVERHANG] else cut.half_base_m


@formula
def _clock_s(cut: Passage, at_m: float) -> float:
    return cut.crest_s + passing(cut.nodes_m, cut.states, at_m)[1]


@formula
def _shared(elements: Floats, row: int, parting: int) -> bool:
    """Whether a pair needs an interval here. Cuts for one track need it at the retarders."""
    if parting < 0:
        return bool(elements[row, IS_RETARDER])
    return bool(elements[row, FROM_SWITCH] <= parting <= elements[row, TO_SWITCH])


@formula
def _free_s(leader: Passage, row: int) -> float:
    """When an element is ready for the next cut."""
    elements = leader.elements
    cleared_s = _clock_s(leader, elements[row, TO_M] + _reach_m(leader, elements, row))
    free_s: float = cleared_s + elements[row, NEEDED_S]
    return free_s


@formula
def times_behind(leader: Passage, cut: Passage, parting: int, working: Working) -> Floats:
    """The chainages that a cut must not reach before its own times beside them."""
    elements = leader.elements
    rows, count = np.empty((len(elements), 2)), 0
    for row in range(len(elements)):
        if _shared(elements, row, parting):
            rows[count, 0] = elements[row, FROM_M] - _reach_m(cut, elements, row)
            rows[count, 1] = _free_s(leader, row) + working.interval_margin_s - cut.crest_s
            # No braking keeps a cut behind a leader that stops.
            count += rows[count, 1] < inf
    return rows[:count]


@formula
def times_ahead(cut: Passage, bad_runner_s: Floats, working: Working) -> Floats:
    """The chainages that a cut must reach by its own times beside them, for a bad runner behind."""
    elements = cut.elements
    rows = np.empty((len(elements), 2))
    tail_at_crest_s = cut.half_length_m / working.humping_speed_mps
    for row in range(len(elements)):
        rows[row, 0] = elements[row, TO_M] + _reach_m(cut, elements, row)
        rows[row, 1] = tail_at_crest_s + bad_runner_s[row] - elements[row, NEEDED_S]
    return rows


@formula
def least_margin(leader: Passage, cut: Passage, parting: int) -> tuple[float, float]:
    """The least interval less the needed one, and 1 if it is at a retarder."""
    elements, least_s, at_retarder = leader.elements, inf, 0.0
    for row in range(len(elements)):
        if _shared(elements, row, parting):
            free_s = _free_s(leader, row)
            arrives_s = _clock_s(cut, elements[row, FROM_M] - _reach_m(cut, elements, row))
            margin_s = arrives_s - free_s if free_s < inf else -inf
            if margin_s < least_s:
                least_s, at_retarder = margin_s, elements[row, IS_RETARDER]
    return least_s, at_retarder


@formula
def catches_up(leader: Passage, cut: Passage, parting: int, park_m: float) -> bool:
    """Whether the cut touches its leader between the crest and the place where they part.

    Cuts for one track are watched as far as the park position; beyond it they are meant to meet.
    """
    elements, common_m = leader.elements, park_m if parting < 0 else 0.0
    for row in range(len(elements)):
        if _shared(elements, row, parting):
            common_m = max(common_m, elements[row, TO_M])
    caught, seen_m = False, 0.0
    for node in range(len(cut.nodes_m)):
        front_m, front_s = cut.nodes_m[node] + cut.half_length_m, cut.states[node, TIME_S]
        if seen_m < front_m <= common_m and front_s < inf:
            tail_s = _clock_s(leader, front_m + leader.half_length_m)
            caught |= cut.crest_s + front_s < tail_s - _TOUCH_S
            seen_m = front_m + _WATCH_EVERY_M
    return caught
