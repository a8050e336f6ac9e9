"""What a study with point cars must say of them."""

from optprofile.base.language import _
from optprofile.output.document import Text
from optprofile_models.hump.case import Case


def point_note(*cases: Case) -> list[Text]:
    """A study solves too many profiles to check each of them with real cars as well."""
    sentence = _(
        "Cars roll as points here, so these profiles may fail with real cars. "
        "Add --rolling axles to design for real cars."
    )
    return [] if all(case.on_axles for case in cases) else [Text(sentence, "warning")]
