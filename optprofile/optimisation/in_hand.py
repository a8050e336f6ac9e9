"""Whether a search has come back with something worse than the profile that it was given."""

from optprofile.checks.result import Design
from optprofile.optimisation.bundle_search import park_retarders
from optprofile_models.hump.stretches import has_bundle_profiles

# Less does not show in the reported power.
_WORSE_M = 5e-4


def is_worse(found: Design, given: Design) -> bool:
    """Bundles are judged by the whole hump's retarders, which is what their search lessens."""
    if not _works(given) or not _works(found):
        return _works(given)
    if has_bundle_profiles(given.case) or has_bundle_profiles(found.case):
        return park_retarders(found) > park_retarders(given)
    return found.park_power_m > given.park_power_m + _WORSE_M


def _works(design: Design) -> bool:
    """An optimisation sizes the park position, so what is installed does not count."""
    return all(miss.kind == "park_power" for miss in design.misses)
