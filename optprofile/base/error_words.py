"""The errors and field descriptions of the models and readers, in the user's language.

Those layers write English. locale/*/templates/ has each of their templates, with {0}, {1} where a
value is filled in. A number gets the language's decimal sign, unless the translation asks for it
as written: {0!s}.
"""

import logging
from functools import cache
from importlib.resources import files
from io import BytesIO
from string import Formatter

from babel.messages.pofile import read_po

from optprofile.base.language import _, language
from optprofile_models.errors import Message, OptprofileError, fixed_text


@cache
def templates(code: str) -> dict[str, str]:
    """They are apart from the other catalogues, which every command would have to read."""
    parts = files("optprofile").joinpath("locale", code, "templates").iterdir()
    entries = (entry for part in parts for entry in read_po(BytesIO(part.read_bytes())))
    return {str(entry.id): str(entry.string) for entry in entries if entry.id}


def error_text(error: Exception) -> str:
    if isinstance(error, OptprofileError):
        return translated(str(error))
    logging.getLogger(__name__).exception(error)
    inside = _("Something went wrong inside optprofile ({cause}). Your work is kept.")
    return inside.format(cause=f"{type(error).__name__}: {error}")


def translated(text: str) -> str:
    """Plain text is looked up whole, and stays as it is if it is not known."""
    return text if language() == "en" else _filled(fixed_text(text))


def _filled(message: Message) -> str:
    """The English template says how each value is written, so a translation only names it."""
    formatter, said = Formatter(), {}
    for _text, name, spec, conversion in formatter.parse(message.template):
        if name is not None:
            value = formatter.get_field(name, message.values, message.named)[0]
            text = format(formatter.convert_field(value, conversion), spec or "")
            if isinstance(value, Message):
                text = format(formatter.convert_field(_filled(value), conversion))
            elif "," in (spec or ""):
                # A comma between thousands would be read as the decimal sign.
                text = text.replace(",", "\N{NO-BREAK SPACE}")
            said[name] = text, text.replace(".", ",") if isinstance(value, float) else text
    # The summaries' catalogues have the few phrases that both use. In them, "" is the header.
    own = message.template and (templates(language()).get(message.template) or _(message.template))
    return "".join(
        text + ("" if name is None else said[name][conversion != "s"])
        for text, name, _spec, conversion in formatter.parse(own)
    )
