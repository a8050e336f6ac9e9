"""Which route serves a sorting track, and at which switch the ways to two tracks part.

A case draws only a few routes. The tracks, counted across the yard, are taken to hang on a
symmetric ladder that halves them at every switch, and each route stands for a block of them.
"""

from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Ints
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import RouteLayout, route_layouts

_MOST_GUESSED_TRACKS = 64


class Destinations(NamedTuple):
    """Each track's place among the `layouts`, and `parting_switches`."""

    layouts: list[RouteLayout]
    route_of_track: Ints
    parting_switch: Ints


def destinations(case: Case) -> Destinations:
    layouts = list(route_layouts(case).values())
    return Destinations(layouts, blocks(track_count(case), len(layouts)), parting_switches(case))


def track_count(case: Case) -> int:
    """The case's `tracks`, or as many as the switches of its longest ladder can reach."""
    switches = max(len(route.switches) for route in case.routes)
    reached = min(2**switches, _MOST_GUESSED_TRACKS)
    return case.tracks or max(reached, len(case.routes), 2)


def blocks(tracks: int, holders: int) -> Ints:
    """For each track, which of the routes or workers has it. Each has neighbouring tracks."""
    return np.arange(tracks) * holders // tracks


def parting_switches(case: Case) -> Ints:
    """For a leader's track and a follower's, the switch of the leader's route that parts them.

    Switches count from 0. It is -1 for one and the same track.
    """
    tracks = track_count(case)
    levels = _parting_levels(tracks)
    deepest = max(int(levels.max()), 1)
    switches = np.array([len(route.switches) for route in case.routes])
    last = np.maximum(switches - 1, 0)[blocks(tracks, len(case.routes)), np.newaxis]
    # A short route takes the deeper levels at its last switch; a long one spreads them out.
    spread = np.where(levels == levels.max(), last, np.rint(levels * last / deepest))
    switch = np.where(last <= levels.max(), np.minimum(levels, last), spread)
    return np.where(levels < 0, -1, switch).astype(np.int64)


def _parting_levels(tracks: int) -> Ints:
    """How many halvings two tracks go through together."""
    if tracks == 1:
        return np.full((1, 1), -1)
    half = (tracks + 1) // 2
    levels = np.zeros((tracks, tracks), np.int64)
    levels[:half, :half] = _parting_levels(half) + 1
    levels[half:, half:] = _parting_levels(tracks - half) + 1
    np.fill_diagonal(levels, -1)
    return levels
