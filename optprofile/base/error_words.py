"""The errors and field descriptions of the models and readers, in the user's language.

Those layers write English. locale/*/templates/errors.po has each of their sentences, with {0}, {1}
where a value is filled in. A message is matched against these, and so is each value.
A number gets the language's decimal sign, unless the translation asks for it as written: {0!s}.
"""

import logging
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from io import BytesIO
from itertools import islice
from string import Formatter
from typing import NamedTuple

from babel.messages.pofile import read_po

from optprofile.base.language import _, language
from optprofile_models.errors import Message, OptprofileError

_HOLE = re.compile(r"{(\d+)(!s)?}")
_NUMBER = re.compile(r"[-+]?\d+\.\d+")
# A quoted value, or a file.
_NAME = re.compile(r"'[^']*'|\"[^\"]*\"|[^:,]*\.[a-z]{3,4}")
# Where messages are put together: after a file or a key, and between sentences.
_JOINT = re.compile(r": |(?<=[.?]) | \[|\]$|; |\.$|^ +")
_LONGEST, _MOST_JOINTS = 1500, 12
# How many letters were recognised, and the translation.
_Reading = tuple[int, str]


class _Pattern(NamedTuple):
    fixed: list[str]
    regex: re.Pattern[str]
    own: str


@cache
def templates(code: str) -> dict[str, str]:
    """They are apart from the other catalogues, which every command would have to read."""
    parts = files("optprofile").joinpath("locale", code, "templates").iterdir()
    entries = (entry for part in parts for entry in read_po(BytesIO(part.read_bytes())))
    return {str(entry.id): str(entry.string) for entry in entries if entry.id}


@cache
def _patterns(code: str) -> list[_Pattern]:
    return [
        _Pattern(fixed, re.compile("(.*?)".join(map(re.escape, fixed))), own)
        for english, own in templates(code).items()
        if (fixed := re.split(r"{\d+(?:!r)?}", english))
    ]


def error_text(error: Exception) -> str:
    if isinstance(error, OptprofileError):
        return translated(str(error))
    logging.getLogger(__name__).exception(error)
    inside = _("Something went wrong inside optprofile ({cause}). Your work is kept.")
    return inside.format(cause=f"{type(error).__name__}: {error}")


def translated(text: str) -> str:
    """What no template matches stays as it is, such as a name."""
    if language() == "en":
        return text
    if isinstance(text, Message):
        return _filled(text)
    return "\n".join(_line(line, language()) for line in text.split("\n"))


def _filled(message: Message) -> str:
    """The English template says how each value is written, so a translation only names it."""
    formatter, said = Formatter(), {}
    for _text, name, spec, conversion in formatter.parse(message.template):
        if name is not None:
            value = formatter.get_field(name, message.values, message.named)[0]
            text = format(formatter.convert_field(value, conversion), spec or "")
            if isinstance(value, str) and not conversion:
                text = translated(value)
            said[name] = text, text.replace(".", ",") if isinstance(value, float) else text
    own = templates(language()).get(message.template) or message.template
    return "".join(
        text + ("" if name is None else said[name][conversion != "s"])
        for text, name, _spec, conversion in formatter.parse(own)
    )


@lru_cache(maxsize=1024)
def _line(line: str, code: str) -> str:
    """Of all ways to read the line as templates, that which leaves the least English."""
    patterns = [p for p in _patterns(code) if all(part in line for part in p.fixed)]

    @cache
    def best(text: str, is_value: bool) -> _Reading:
        return max(readings(text, is_value), key=lambda reading: reading[0])

    def readings(text: str, is_value: bool) -> Iterator[_Reading]:
        yield 0, text
        if _NAME.fullmatch(text):
            return
        # A lone word is translated only where a sentence takes it. Elsewhere it is a key.
        for pattern in patterns if is_value or " " in text else ():
            if found := pattern.regex.fullmatch(text):
                yield filled(pattern, found.groups())
        for joint in islice(_JOINT.finditer(text), _MOST_JOINTS):
            before, after = best(text[: joint.start()], False), best(text[joint.end() :], False)
            yield before[0] + after[0], before[1] + joint[0] + after[1]

    def filled(pattern: _Pattern, values: tuple[str, ...]) -> _Reading:
        read = [best(value, True) for value in values]

        def value(hole: re.Match[str]) -> str:
            given = values[int(hole[1])]
            if _NUMBER.fullmatch(given):
                return given if hole[2] else given.replace(".", ",")
            return read[int(hole[1])][1]

        known = len("".join(pattern.fixed)) + sum(letters for letters, _text in read)
        return known, _HOLE.sub(value, pattern.own)

    return best(line, True)[1] if len(line) <= _LONGEST else line
