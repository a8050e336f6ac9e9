"""Which route serves a sorting track, and where the ways to two tracks part.

A plan tells both. A case with `routes` draws only a few of them: its tracks, counted across the
yard, are taken to hang on a symmetric ladder that halves them at every switch, and each route
stands for a block of them.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Ints
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import (
    RouteLayout,
    partings,
    route_layouts,
)
from optprofile_models.hump.tree.throat import forks, tracks_per_route

_MOST_GUESSED_TRACKS = 64


class Destinations(NamedTuple):
    """Each track's place among the `layouts`, and `parting_switches`."""

    layouts: list[RouteLayout]
    route_of_track: Ints
    parting_switch: Ints


def destinations(case: Case) -> Destinations:
    """For a case with one lead, since a train is humped over one."""
    layouts = list(parting_layouts(case).values())
    return Destinations(layouts, _route_of_track(case), parting_switches(case))


def parting_layouts(case: Case) -> Mapping[str, RouteLayout]:
    """`route_layouts`. With a plan, each turnout has its own fouling point."""
    found = dict(route_layouts(case))
    for name, own in partings(case).items() if case.plan else ():
        elements = [each for each in found[name].separating if not each.counts_the_body]
        elements += [parting.fouling for parting in own]
        in_order = tuple(sorted(elements, key=lambda element: element.start_m))
        found[name] = replace(found[name], separating=in_order)
    return found


def route_across(case: Case, route: str, switch: int) -> str:
    """The nearest route that parts from this one at its switch, counted from 0.

    Without a plan, the route itself stands for it.
    """
    own = (each for each in partings(case)[route] if switch in each.fouling.partings)
    return next((parting.others[0] for parting in own), route)


def track_count(case: Case) -> int:
    """The case's `tracks`, or as many as the switches of its longest ladder can reach."""
    switches = max(len(route.switches) for route in case.routes)
    reached = min(2**switches, _MOST_GUESSED_TRACKS)
    return case.tracks or max(reached, len(case.routes), 2)


def _route_of_track(case: Case) -> Ints:
    counts = list(tracks_per_route(case, track_count(case)).values())
    return np.repeat(np.arange(len(counts)), counts)


def blocks(tracks: int, holders: int) -> Ints:
    """For each track, which of the workers has it. Each has neighbouring tracks."""
    return np.arange(tracks) * holders // tracks


def parting_switches(case: Case) -> Ints:
    """For a leader's track and a follower's, the switch of the leader's route that parts them.

    Switches count from 0. It is -1 for one and the same track.
    """
    return _guessed_partings(case) if case.plan is None else _partings_of_plan(case)


def _partings_of_plan(case: Case) -> Ints:
    track = {route.name: k for k, route in enumerate(case.routes)}
    switch = np.full((len(track), len(track)), -1, np.int64)
    for fork in forks(case):
        left, right = ([track[name] for name in side] for side in (fork.left, fork.right))
        switch[np.ix_(left, right)] = switch[np.ix_(right, left)] = fork.index
    return switch


def _guessed_partings(case: Case) -> Ints:
    tracks = track_count(case)
    levels = _parting_levels(tracks)
    deepest = max(int(levels.max()), 1)
    switches = np.array([len(route.switches) for route in case.routes])
    last = np.maximum(switches - 1, 0)[_route_of_track(case), np.newaxis]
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
