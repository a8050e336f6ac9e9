"""All tracks of a levelling as one site: the rail that they share, and their profile today."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import inf

import numpy as np

from optprofile.existing.allowance import doubtful_misses, level_allowance_m
from optprofile.existing.levelled import LevelledTrack, on_route
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.stretches import bundle_groups, stretches
from optprofile_models.hump.tree.throat import branches, bundles, routes_of_tracks, track_of_route
from optprofile_models.problem.problem import Problem
from optprofile_models.regrading.rails import Rails, Span, Way
from optprofile_models.regrading.site import Site, regraded_profile
from optprofile_solvers.replay import Constraint, replay

# Two levellings of one rail that differ by more cannot be from one datum.
_MOST_APART_M = 0.5


def whole_site(designed: Case, tracks: Sequence[LevelledTrack]) -> Site:
    """Bundles get their own grades where the design has them, or where they lie apart today."""
    own = [bool(element.bundle_offsets_permille) for element in designed.profile]
    if _bundles_lie_apart(designed, tracks):
        own = [len(groups) > 1 for groups in bundle_groups(designed)]
    chains = [each.routes for each in bundles(designed)] if any(own) else []
    ways = list(_ways(designed, tracks, chains or [tuple(r.name for r in designed.routes)]))
    case = tracks[0].case if len(ways) == 1 else _mean_case(designed, tracks, ways, own)
    if case.economics:
        # The levelling of an earlier regrading is out of date.
        case = case.replace(economics=case.economics.replace(levelling=None))
    site = Site(case, designed, Rails(ways))
    for branch, at_m, apart_m in site.rails.disagreements():
        if apart_m > _MOST_APART_M:
            problem = Message(
                "The tracks {0} are one rail at {1:g} m from the crest, but their levels there "
                "differ by {2:.2f} m. Give all levels from one datum.",
                ", ".join(way.fit.track for way in branch.ways),
                at_m,
                apart_m,
            )
            raise InputError(problem)
    if np.count_nonzero(site.worked) < 2:
        raise InputError("The fixed_stretches cover the whole levelling, so nothing can be done.")
    return site


def _bundles_lie_apart(case: Case, tracks: Sequence[LevelledTrack]) -> bool:
    routes = routes_of_tracks(case)
    if case.plan is None or any(track.fit.track not in routes for track in tracks):
        return False
    bundle_of = {route: k for k, each in enumerate(bundles(case)) for route in each.routes}
    at_m = np.array(chainages_m(case.profile))
    levels_m = [(bundle_of[routes[t.fit.track][0]], t.fit.element_levels_m(at_m)) for t in tracks]
    return any(
        one != other and np.abs(one_m - other_m).max() > level_allowance_m(case)
        for (one, one_m), (other, other_m) in combinations(levels_m, 2)
    )


def _ways(
    case: Case, tracks: Sequence[LevelledTrack], chains: Sequence[Sequence[str]]
) -> Iterator[Way]:
    track_of, routes_of = track_of_route(case), routes_of_tracks(case)
    total = sum(len({track_of[route.name] for route in track.routes}) for track in tracks)
    for track in tracks:
        names = [route.name for route in track.routes]
        is_placed = track.fit.track in routes_of or (len(tracks) == 1 and len(chains) > 1)
        for chain, members in enumerate(chains):
            if not (served := tuple(name for name in names if name in members)):
                continue
            is_borrowed = served[0] != names[0]
            if case.plan and is_placed:
                path = branches(case)[routes_of[track_of[served[0]]][0]].path
                spans = tuple(Span(each.name, each.end_m) for each in path)
            else:
                spans = _spans_by_levels(case, track, tracks)
                if is_borrowed:
                    spans = (*spans[:-1], Span(f"{spans[-1].name} {chain}", inf))
            share = len({track_of[name] for name in served}) / total
            yield Way(
                on_route(case, track.fit, served[0]), spans, served, chain, share, is_borrowed
            )


def _spans_by_levels(
    case: Case, track: LevelledTrack, tracks: Sequence[LevelledTrack]
) -> tuple[Span, ...]:
    """With no plan to say so, tracks are one rail through the first switch.

    They stay so through each further switch up to which their levels are the very same.
    """
    own = Span(track.fit.track, inf)
    if len(tracks) == 1:
        return (own,)
    if case.plan:
        trunk = branches(case)[track.routes[0].name].path[0]
        return Span(trunk.name, trunk.end_m), own
    switches = sorted({each.end_m for route in case.routes for each in route.facing_switches})

    def read(each: LevelledTrack, end_m: float) -> list[list[float]]:
        return [
            values[each.fit.at_m <= end_m].tolist() for values in (each.fit.at_m, each.fit.level_m)
        ]

    ends_m = {", ".join(each.fit.track for each in tracks): switches[0] if switches else 0.0}
    for end_m in switches[1:]:
        same = [each.fit.track for each in tracks if read(each, end_m) == read(track, end_m)]
        if len(same) > 1:
            ends_m[", ".join(same)] = end_m
    return (*(Span(*each) for each in ends_m.items()), own)


def _mean_case(
    designed: Case, tracks: Sequence[LevelledTrack], ways: Sequence[Way], own: Sequence[bool]
) -> Case:
    """A case has one set of breaks and radii, so these are the medians. Grades are means."""
    cases = [track.case for track in tracks]
    ends_m = np.median([chainages_m(case.profile) for case in cases], axis=0)
    count = 1 + max(way.chain for way in ways)
    profile = [
        element.replace(bundle_offsets_permille=[0.0] * count if has_own else None)
        for element, has_own in zip(designed.profile, own, strict=True)
    ]
    found, by_way = stretches(designed.replace(profile=profile)), [_grades(w, ends_m) for w in ways]
    grades = []
    for k, stretch in enumerate(found.each):
        element = stretch.element
        # A levelling that does not reach an element counts only where none does.
        weights = [
            way.share * (k in found.chains[way.chain]) * (1.0 if is_measured else 1e-9)
            for way in ways
            for is_measured in [way.fit.measured[way.fit.elements.grades[element + 1]]]
        ]
        grades.append(round(float(np.average([g[element] for g in by_way], weights=weights)), 2))
    laid = regraded_profile(designed.replace(profile=profile), designed, grades)
    lengths_m = np.diff(ends_m).round(9).tolist()
    changes: dict[str, object] = {
        "profile": [e.replace(length_m=m) for e, m in zip(laid, lengths_m, strict=True)],
        "crest_level_m": round(float(np.mean([case.crest_level_m or 0.0 for case in cases])), 3),
    }
    levelled = (t.case for t in tracks if t.fit.measured[t.fit.elements.grades[0]])
    if approaches := [case.approach_grade_permille or 0.0 for case in levelled]:
        changes["approach_grade_permille"] = round(float(np.mean(approaches)), 2)
    radii_m = {
        key: float(np.median([getattr(case.vertical_curves, key) for case in cases]))
        for key in ("crest_radius_m", "radius_m")
    }
    curves = designed.vertical_curves
    changes["vertical_curves"] = curves.replace(
        **{key: m for key, m in radii_m.items() if m != getattr(curves, key)}
    )
    return cases[0].replace(**changes)


def _grades(way: Way, ends_m: Floats) -> Floats:
    """Between the breaks that all tracks share."""
    elements, values = way.fit.elements, way.fit.values
    own_m = np.hstack([0.0, values[elements.breaks[1:]], elements.end_m])
    falls_mm = np.append(0.0, np.cumsum(values[elements.grades[1:]] * np.diff(own_m)))
    return np.asarray(np.diff(np.interp(ends_m, own_m, falls_mm)) / np.diff(ends_m))


def track_misses(tracks: Sequence[LevelledTrack]) -> Iterator[Constraint]:
    """The rules of the profile that each of several tracks misses beyond doubt, as in a survey."""
    for track in tracks if len(tracks) > 1 else ():
        problem = Problem(track.case.replace(routes=track.routes[:1], margins=None))
        missed = [miss for miss in replay(problem, problem.given).misses if miss.unit == "‰"]
        doubtful = doubtful_misses(problem.case, track.fit, missed) if missed else ()
        yield from (replace(m, route=track.routes[0].name) for m in missed if m not in doubtful)
