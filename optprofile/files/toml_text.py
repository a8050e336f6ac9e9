"""TOML as people type it: its data, its comments, and its faults in plain words."""

import re
import tomllib
from typing import Any

from optprofile_models.errors import InputError, Message, fixed_text, joined

# Strings are matched too, so that a # within one is not taken for a comment.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|(#[^\r\n]*)',
    re.DOTALL,
)
_SHOWN_CHARACTERS = 120
_HINTS = (
    (
        r"\d\s*°\s*\d",
        Message("Put an angle in quotes, with two apostrophes for seconds: \"4°43'50''\"."),
    ),
    (r"=\s*1\s*[/:]\s*\d", Message('Put a turnout\'s type in quotes: "1/6".')),
    (r"=\s*[-+]?\d+,\d", Message("Write decimals with a point, not a comma.")),
    (r"=\s*[“”„«‘’]", Message('Use straight quotes: "like this".')),
    (
        r'=\s*"[^"]*\\',
        Message("In a path, use / in place of \\, or put the path in single quotes."),
    ),
    (r"=\s*[−–—]", Message("Use the keyboard's hyphen for a minus sign.")),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", Message("A decimal point needs a digit on each side: 0.5.")),
    (r"=\s*[-+]?[\d.]+\s*([%‰°]|[^\W\deE_])", Message("Write a number without its unit.")),
    (r"=\s*(True|False|TRUE|FALSE)\b", Message("Write true and false in small letters.")),
    (r"=\s*(?!true|false)[^\W\d]", Message("Put text in quotes.")),
    ("[\u00a0\u202f]", Message("The line holds a non-breaking space; type an ordinary one.")),
    (
        r"^\s*[^\s#\"'=]*[^\x00-\x7f][^=]*[=\]]",
        Message('Put a name in Cyrillic in quotes: "КЗ-5".'),
    ),
)


def toml_data(text: str, name: object) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        problem = Message(
            "{0}: not valid TOML: {1}.{2}", name, _cause(str(error)), _help(text, str(error))
        )
        raise InputError(problem) from None
    except (RecursionError, ValueError):
        problem = Message("{0}: not a case: it has a number or a nesting of absurd size.", name)
        raise InputError(problem) from None


def _cause(said: str) -> str:
    """tomllib gives only English text, so its place and its value are taken out of that."""
    if found := re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", said):
        return Message("{0} (at line {1}, column {2})", _cause(found[1]), found[2], found[3])
    if found := re.fullmatch(r"(.*) \(at end of document\)", said):
        return Message("{0} (at end of document)", _cause(found[1]))
    if found := re.fullmatch("(Illegal character|Duplicate inline table key) (.*)", said):
        return joined(" ", (fixed_text(found[1]), found[2]))
    if found := re.fullmatch("Cannot declare (.*) twice", said):
        return Message("Cannot declare {0} twice", found[1])
    return fixed_text(said)


def _help(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1 if place else -1].strip(" \t\r")[:_SHOWN_CHARACTERS]
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "")
    if message.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        hint = Message("This key or table is given twice.")
    elif message.startswith("Unclosed array") and not hint:
        hint = Message("Is a comma or a ] missing before it?")
    return joined("\n  ", ["", *filter(None, (line, hint))])


def comments(text: str) -> list[tuple[int, str]]:
    """Each comment from its # on, with its offset in the text."""
    return [(found.start(), found[1]) for found in _STRING_OR_COMMENT.finditer(text) if found[1]]


def as_comment(text: str) -> str:
    """Any text as one line of comment."""
    line = re.sub("[\x00-\x08\x0a-\x1f\x7f]+", " ", text)
    return line if line.startswith("#") else f"# {line}"
