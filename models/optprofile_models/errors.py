"""Errors that a user can act on."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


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

    def __str__(self) -> str:
        shown = self.field if self.value is None else f"{self.field} = {self.value}"
        return f"{shown}: {self.problem}"


class CaseError(InputError):
    """Every fault found in a case."""

    def __init__(self, faults: Iterable[Fault], file: str | None = None) -> None:
        self.faults = tuple(faults)
        self.file = file
        # Passing the arguments on lets the error cross to another process.
        super().__init__(self.faults, file)

    def __str__(self) -> str:
        prefix = f"{self.file}: " if self.file else ""
        return "\n".join(f"{prefix}{fault}" for fault in self.faults)


def suggest(wrong: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid word, or lists them when none is near."""
    by_folded = {word.casefold(): word for word in valid}
    nearest = get_close_matches(wrong.casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    return f"Use one of: {', '.join(by_folded.values())}."
