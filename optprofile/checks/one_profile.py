"""The guard of calculations that know one profile only."""

from optprofile.base.language import _
from optprofile.checks.solving import checked
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.stretches import has_bundle_profiles


def with_one_profile(case: Case) -> Case:
    """`checked`. Where bundles have their own grades, `profile` is a mean that no track has."""
    case = checked(case)
    if has_bundle_profiles(case):
        raise InputError(
            _(
                "This calculation needs one profile for all tracks, but the bundles have their "
                "own. Remove bundle_offsets_permille from the profile."
            )
        )
    return case
