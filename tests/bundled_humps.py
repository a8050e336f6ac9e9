"""An asymmetric throat, and its optimum with a profile for each bundle."""

from functools import cache

from optprofile import optimize
from tree_cases import brake, eight_branches, tree_case

DESCENT = "coordinate-descent"


def lopsided(**changes):
    """The two bundles on the left have a retarder fewer on their second positions."""
    branches = eight_branches()
    for branch in branches[3:5]:
        branch["brakes"] = [brake("second", 118, "KZ-5", 2)]
    return tree_case(branches, **changes)


@cache
def by_bundle(solver=DESCENT, **options):
    return optimize(lopsided(), solver, bundles=True, **options)


def with_offsets(case, **by_kind):
    profile = [e.replace(bundle_offsets_permille=by_kind.get(e.kind)) for e in case.profile]
    return case.replace(profile=profile)


def depths_m(case, bundle):
    """Below the crest at each element's end, straight from the case's own numbers."""
    found = [0.0]
    for element in case.profile:
        offset = (element.bundle_offsets_permille or [0] * 4)[bundle]
        found.append(found[-1] + (element.grade_permille + offset) * element.length_m / 1000)
    return found[1:]
