"""A hump as one of its leads sees it."""

from collections import Counter

import numpy as np

from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.hump.stretches import has_bundle_profiles, route_grades_permille
from optprofile_models.hump.tree.leads import lead_tree, lead_trees, name_from_lead
from optprofile_models.hump.tree.throat import bundles, lead_count, lead_of_route


def level_step_m(case: Case) -> float:
    """The most by which the profile puts one trailing turnout at different depths below two crests.

    Each lead has the profile from its own crest, so ways of unequal length meet at unequal levels.
    """
    trees = lead_trees(case.plan) if case.plan else ()
    joined = [part for tree in trees for parts in tree.parts.values() for part in parts[1:]]
    places_m = [(part.from_m, part.from_m + part.shift_m) for part in joined] or [(0.0, 0.0)]
    depths_m = np.interp(places_m, chainages_m(case.profile), drops_m(case.profile))
    return float(np.abs(np.diff(depths_m)).max())


def widest_lead(case: Case) -> int:
    """The first of the leads that reach most tracks."""
    reached = Counter(lead_of_route(case).values())
    return max(reached, key=reached.__getitem__, default=1)


def from_lead(case: Case, number: int) -> Case:
    """The case of that lead alone, whose name says so. Its routes are named as the tracks."""
    count = lead_count(case)
    if isinstance(number, bool) or not isinstance(number, int) or not 1 <= number <= count:
        raise InputError(Message("There is no crest {0!r}: this hump has {1}.", number, count))
    if case.plan is None or count == 1:
        return case
    shared = [element.replace(bundle_offsets_permille=None) for element in case.profile]
    alone = case.replace(
        name=name_from_lead(case.name[:490], number),
        plan=lead_tree(case.plan, number, says_lead=False).plan,
        profile=shared,
    )
    if not has_bundle_profiles(case):
        return alone
    firsts = (name_from_lead(bundle.routes[0], number) for bundle in bundles(alone))
    by_element = zip(*(route_grades_permille(case, route) for route in firsts), strict=True)
    return alone.replace(
        profile=[
            e.replace(bundle_offsets_permille=[round(i - e.grade_permille, 6) for i in grades])
            if e.bundle_offsets_permille
            else e
            for e, grades in zip(case.profile, by_element, strict=True)
        ]
    )
