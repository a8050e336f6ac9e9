"""Numbers as people type them, with a decimal point or a decimal comma."""

import re
from math import inf

from optprofile.base.language import _, language
from optprofile_models.errors import InputError

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_THOUSANDS_BY_SPACES = re.compile(r"[-+]?\d{1,3}(\s\d{3})+([.,]\d*)?")
_THOUSANDS_BY_COMMAS = re.compile(r"[-+]?[1-9]\d{0,2}((,\d{3})+\.\d*|(,\d{3}){2,})")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_LONGEST = 40


def _plain(text: str) -> str:
    text = re.sub(r"^[-−–]\s*", "-", text.strip())
    if _THOUSANDS_BY_SPACES.fullmatch(text):
        text = re.sub(r"\s", "", text)
    return text.replace(",", "" if _THOUSANDS_BY_COMMAS.fullmatch(text) else ".")


def is_number(text: str) -> bool:
    return len(text) < _LONGEST and bool(_NUMBER.fullmatch(_plain(text)))


def typed_number(text: str, most: float = inf) -> float:
    """In English, 25,000 may mean two numbers. It is refused, unless one is above `most`."""
    text = text.strip()
    if not is_number(text):
        raise InputError(_("“{text}” is not a number.").format(text=text[:_LONGEST]))
    value = float(_plain(text))
    if language() == "en" and _EITHER.fullmatch(text.lstrip("−–")) and 1000 * abs(value) <= most:
        problem = _("“{text}” can be read in two ways. Write {small} or {large}.")
        raise InputError(problem.format(text=text, small=f"{value:g}", large=f"{1000 * value:g}"))
    return value
