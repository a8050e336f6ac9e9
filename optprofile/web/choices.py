"""The values that a form offers, in words. A case file has them as keywords."""

from collections.abc import Callable
from typing import Any

from optprofile.base import words
from optprofile.base.language import N_, _
from optprofile.output.report.sources import source_name
from optprofile.web.schema import as_typed
from optprofile_models.hump.laws import LAWS
from optprofile_models.hump.rule_set import RULE_SET_NAMES

NAMED_CHOICES = {"rules": RULE_SET_NAMES, "based_on": RULE_SET_NAMES, "resistance_law": tuple(LAWS)}
# Their descriptions list the keywords.
OWN_LABELS = {
    "rules": N_("Design rules"),
    "resistance_law": N_("The law of resistance"),
    "rolling": N_("How a car rolls"),
}
_NAMED_ELSEWHERE: dict[str, Callable[[str], str]] = {
    "kind": words.kind_name,
    "position": words.position_name,
    "status": source_name,
}
_WORDS = {
    "point": N_("a point from a sharp crest"),
    "axles": N_("real cars on their axles"),
    "left": N_("to the left"),
    "right": N_("to the right"),
    "straight": N_("straight on"),
    "1520": N_("1520 mm railways"),
    "china": N_("China"),
    "china-losses": N_("China, with fixed losses"),
    "us": N_("United States"),
    "germany": N_("Germany"),
    "ohar-2002": N_("Ohar, 2002"),
    "customary-1520": N_("customary 1520 mm practice"),
}


def choice_name(key: str, choice: Any) -> str:
    if key in _NAMED_ELSEWHERE:
        return _NAMED_ELSEWHERE[key](choice)
    return _(_WORDS[choice]) if choice in _WORDS else as_typed(choice)
