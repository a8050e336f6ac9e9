"""The language of summaries, figures and documents, through gettext catalogues."""

import gettext
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib.resources import files
from io import BytesIO
from typing import TYPE_CHECKING

from optprofile_models.errors import InputError, Message, suggest

if TYPE_CHECKING:
    from babel.messages.catalog import Catalog

LANGUAGES = ("en", "uk")
_language: ContextVar[str] = ContextVar("language", default="en")


def language() -> str:
    return _language.get()


def set_language(code: str) -> None:
    if code not in LANGUAGES:
        raise InputError(Message("There is no language {0!r}. {1}", code, suggest(code, LANGUAGES)))
    _language.set(code)


@contextmanager
def speaking(code: str) -> Iterator[None]:
    before = language()
    set_language(code)
    try:
        yield
    finally:
        set_language(before)


def catalogues(code: str) -> "list[Catalog]":
    """A language has a file for each subject."""
    from babel.messages.pofile import read_po

    parts = sorted(files("optprofile").joinpath("locale", code).iterdir(), key=lambda p: p.name)
    return [read_po(BytesIO(part.read_bytes())) for part in parts if part.name.endswith(".po")]


@cache
def translations(code: str) -> gettext.NullTranslations:
    """A catalogue is compiled on first use, so no binary copy can fall out of date."""
    if code == "en":
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo

    whole, *others = catalogues(code)
    for message in (message for other in others for message in other if message.id):
        whole[message.id] = message
    compiled = BytesIO()
    write_mo(compiled, whole)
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
