"""TOML as people type it: its data, its comments, and its faults in plain words."""

import re
import tomllib
from typing import Any

from optprofile_models.errors import InputError

# Strings are matched too, so that a # within one is not taken for a comment.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|(#[^\r\n]*)',
    re.DOTALL,
)
_SHOWN_CHARACTERS = 120
_HINTS = (
    (r"\d\s*°\s*\d", "Put an angle in quotes, with two apostrophes for seconds: \"4°43'50''\"."),
    (r"=\s*1\s*[/:]\s*\d", 'Put a turnout\'s type in quotes: "1/6".'),
    (r"=\s*[-+]?\d+,\d", "Write decimals with a point, not a comma."),
    (r"=\s*[“”„«‘’]", 'Use straight quotes: "like this".'),
    (r'=\s*"[^"]*\\', "In a path, use / in place of \\, or put the path in single quotes."),
    (r"=\s*[−–—]", "Use the keyboard's hyphen for a minus sign."),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "A decimal point needs a digit on each side: 0.5."),
    (r"=\s*[-+]?[\d.]+\s*([%‰°]|[^\W\deE_])", "Write a number without its unit."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters."),
    (r"=\s*(?!true|false)[^\W\d]", "Put text in quotes."),
    ("[\u00a0\u202f]", "The line holds a non-breaking space; type an ordinary one."),
    (r"^\s*[^\s#\"'=]*[^\x00-\x7f][^=]*[=\]]", 'Put a name in Cyrillic in quotes: "КЗ-5".'),
)


def toml_data(text: str, name: object) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name}: not valid TOML: {error}.{_help(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{name}: not a case: it has a number or a nesting of absurd size."
        ) from None


def _help(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1 if place else -1].strip(" \t\r")[:_SHOWN_CHARACTERS]
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "")
    if message.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        hint = "This key or table is given twice."
    elif message.startswith("Unclosed array") and not hint:
        hint = "Is a comma or a ] missing before it?"
    return "".join(f"\n  {part}" for part in (line, hint) if part)


def comments(text: str) -> list[tuple[int, str]]:
    """Each comment from its # on, with its offset in the text."""
    return [(found.start(), found[1]) for found in _STRING_OR_COMMENT.finditer(text) if found[1]]


def as_comment(text: str) -> str:
    """Any text as one line of comment."""
    line = re.sub("[\x00-\x08\x0a-\x1f\x7f]+", " ", text)
    return line if line.startswith("#") else f"# {line}"
