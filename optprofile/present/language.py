"""The language of summaries, figures and documents, through gettext catalogues."""

import gettext
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib.resources import files
from io import BytesIO

from optprofile_models.errors import InputError, suggest

LANGUAGES = ("en", "uk")
_language: ContextVar[str] = ContextVar("language", default="en")


def language() -> str:
    return _language.get()


def set_language(code: str) -> None:
    if code not in LANGUAGES:
        raise InputError(f"There is no language {code!r}. {suggest(code, LANGUAGES)}")
    _language.set(code)


@contextmanager
def speaking(code: str) -> Iterator[None]:
    before = language()
    set_language(code)
    try:
        yield
    finally:
        set_language(before)


@cache
def translations(code: str) -> gettext.NullTranslations:
    """A catalogue is compiled on first use, so no binary copy can fall out of date."""
    if code == "en":
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = BytesIO()
    with files("optprofile").joinpath("locale", f"{code}.po").open("rb") as catalogue:
        write_mo(compiled, read_po(catalogue))
    return gettext.GNUTranslations(BytesIO(compiled.getvalue()))


def _(message: str) -> str:
    return translations(language()).gettext(message)


def ngettext(singular: str, plural: str, count: int) -> str:
    return translations(language()).ngettext(singular, plural, count)


def N_(message: str) -> str:
    """Mark a constant for the catalogue. It is translated where it is used."""
    return message


def number(value: float, decimals: int, *, trim: bool = False) -> str:
    """A number with the language's decimal sign. `trim` drops trailing zeros."""
    text = f"{value:z.{decimals}f}"
    if trim and decimals:
        text = text.rstrip("0").rstrip(".")
    return text if language() == "en" else text.replace(".", ",")
