"""Errors that a user can act on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial, reduce
from typing import Any, Self


class Message(str):
    """English text that keeps its template and values, so that it can be translated.

    A value that is a `Message` or an error is translated too. Other text, such as a name, stays.
    """

    template: str
    values: tuple[object, ...]
    named: dict[str, object]

    def __new__(cls, template: str, /, *values: object, **named: object) -> Self:
        values = tuple(fixed_text(str(v)) if isinstance(v, Exception) else v for v in values)
        message = super().__new__(cls, template.format(*values, **named))
        message.template, message.values, message.named = template, values, named
        return message

    def __str__(self) -> str:
        return self

    def __add__(self, other: str) -> "Message":
        return joined("", (self, other))

    def __radd__(self, other: str) -> "Message":
        return joined("", (other, self))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Message, self.template, *self.values, **self.named), ()


def fixed_text(text: str) -> Message:
    """Text that is ours or a library's, never a user's: it is its own template."""
    if isinstance(text, Message):
        return text
    return Message(text.replace("{", "{{").replace("}", "}}"))


def with_names(text: str, renamed: Callable[[str], str]) -> str:
    """The same message with other names in it, such as keys or files."""
    if not isinstance(text, Message):
        return renamed(text)
    values = (with_names(v, renamed) if isinstance(v, str) else v for v in text.values)
    return Message(text.template, *values, **text.named)


def joined(separator: str, parts: Iterable[object]) -> Message:
    """`str.join` that keeps each part translatable."""
    values = tuple(parts)
    return Message(separator.join(f"{{{k}}}" for k in range(len(values))), *values)


def either(choices: Iterable[str]) -> str:
    return reduce(lambda one, other: Message("{0} or {1}", one, other), choices)


class OptprofileError(Exception):
    """Base of every error that optprofile raises on purpose."""


class InputError(OptprofileError, ValueError):
    """A file, an argument or a case is wrong. The message names the cause."""


class SolverError(OptprofileError, RuntimeError):
    """A solver could not run."""


@dataclass(frozen=True)
class Fault:
    """One wrong value: where it stands, and what would be right."""

    field: str
    problem: str
    value: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "problem", fixed_text(self.problem))

    def __str__(self) -> str:
        shown = self.field if self.value is None else joined(" = ", (self.field, self.value))
        return joined(": ", (shown, self.problem))


class CaseError(InputError):
    """Every fault found in a case."""

    def __init__(self, faults: Iterable[Fault], file: str | None = None) -> None:
        self.faults = tuple(faults)
        self.file = file
        # Passing the arguments on lets the error cross to another process.
        super().__init__(self.faults, file)

    def __str__(self) -> str:
        prefix = f"{self.file}: " if self.file else ""
        return joined("\n", (prefix + str(fault) for fault in self.faults))


def suggest(wrong: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid word, or lists them when none is near."""
    by_folded = {word.casefold(): word for word in valid}
    nearest = get_close_matches(wrong.casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return Message("Did you mean {0!r}?", by_folded[nearest[0]])
    return Message("Use one of: {0}.", ", ".join(by_folded.values()))
