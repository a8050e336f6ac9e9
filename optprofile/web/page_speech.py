"""Messages as the page says them: by the labels of its fields, with no key and no option."""

from pydantic.fields import FieldInfo

from optprofile.base import words
from optprofile.base.error_words import error_text, translated
from optprofile.base.language import N_, _
from optprofile.web.schema import Shape, path_of, shape_of
from optprofile_models.errors import CaseError, Fault
from optprofile_models.hump.case import Case

TOP = "case"
PART_TITLES = {
    TOP: N_("Hump"),
    "profile": N_("Elements"),
    "levels": N_("Held levels"),
    "fixed_stretches": N_("Fixed stretches"),
    "weather": N_("Weather"),
    "runners": N_("Design runners"),
    "limits": N_("Limits"),
    "rules": N_("Design rules"),
    "retarders": N_("Retarders"),
    "routes": N_("Routes"),
    "plan": N_("Plan"),
    "robust": N_("Further conditions"),
    "skates": N_("Skates"),
    "vertical_curves": N_("Vertical curves"),
    "coefficients": N_("Rolling equation"),
    "bodies": N_("Car bodies"),
    "customary_height": N_("Customary height"),
    "traffic": N_("Simulated trains"),
    "margins": N_("Margins of building and wear"),
    "service": N_("Limits in service"),
    "economics": N_("Economics"),
    "provenance": N_("Origin of the values"),
}


def about(field: FieldInfo) -> str:
    return words.capitalised(translated(field.description or ""))


def refusal_text(error: Exception) -> str:
    """The faults of a file keep its keys, since that is where they are mended."""
    if isinstance(error, CaseError) and error.file is None:
        return "\n".join(map(fault_text, error.faults))
    return for_page(error_text(error))


def fault_text(fault: Fault) -> str:
    return f"{label_of(fault.field)}: {problem_text(fault)}"


def problem_text(fault: Fault) -> str:
    return for_page(translated(fault.problem))


def for_page(text: str) -> str:
    return text


def label_of(field: str) -> str:
    """The way to a field through the forms."""
    labels: list[str] = []
    shape: Shape | None = Shape("table", section=Case)
    for part in path_of(field):
        known = shape.section.model_fields.get(str(part)) if shape and shape.section else None
        if known:
            labels.append(
                _(PART_TITLES[part]) if not labels and part in PART_TITLES else about(known)
            )
            shape = shape_of(known.annotation, {})
        else:
            labels.append(str(part + 1) if isinstance(part, int) else part)
            shape = shape.item if shape else None
    return _(PART_TITLES[TOP]) if field == TOP else " › ".join(labels)
