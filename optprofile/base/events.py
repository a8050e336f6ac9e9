"""Progress, warnings and failures. The command line listens; Python users get `warnings`."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from optprofile.base.language import language


class OptprofileWarning(UserWarning):
    """Something that a user should know, though the work goes on."""


class Listener:
    def progress(self, task: str, done: int = 0, total: int | None = None) -> None:
        """Hear what is being done, and how much of it when that is known."""

    def warn(self, message: str) -> None:
        # Plain text, since tools that pass warnings on cannot carry a `Message`.
        warnings.warn(str.__str__(message), OptprofileWarning, stacklevel=3)


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_failures: ContextVar[list[str] | None] = ContextVar("failures", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def progress(task: str, done: int = 0, total: int | None = None) -> None:
    (_listener.get() or Listener()).progress(task, done, total)


def warn(message: str) -> None:
    if language() != "en":
        from optprofile.base.error_words import translated

        message = translated(message)
    (_listener.get() or Listener()).warn(message)


@contextmanager
def noting_failures() -> Iterator[list[str]]:
    """Collect the names of the parts of the work that failed while the rest went on."""
    failures: list[str] = []
    token = _failures.set(failures)
    try:
        yield failures
    finally:
        _failures.reset(token)


def note_failure(name: str) -> None:
    if (failures := _failures.get()) is not None:
        failures.append(name)


def raise_if_interrupted(error: BaseException | None) -> None:
    """Compiled libraries may wrap Ctrl-C in another error, such as `SystemError`. Unwrap it."""
    while error is not None:
        if isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt
        error = error.__cause__ or error.__context__
