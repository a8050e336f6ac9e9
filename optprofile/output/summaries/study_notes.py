"""What a study must say of the cases that it was given."""

from collections.abc import Iterator

from optprofile.base.language import _
from optprofile.output.document import Text
from optprofile_models.hump.case import Case
from optprofile_models.hump.stretches import has_bundle_profiles


def study_notes(*cases: Case) -> Iterator[Text]:
    # A study solves too many profiles to check each of them with real cars as well.
    if not all(case.on_axles for case in cases):
        sentence = _(
            "Cars roll as points here, so these profiles may fail with real cars. "
            "Add --rolling axles to design for real cars."
        )
        yield Text(sentence, "warning")
    if any(map(has_bundle_profiles, cases)):
        sentence = _(
            "Each bundle has its own grades. Any grades that this study lists are their mean, "
            "and are not for building."
        )
        yield Text(sentence, "warning")
