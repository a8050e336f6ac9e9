"""Progress and warnings. The command line listens; in Python, warnings go to `warnings`."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class OptprofileWarning(UserWarning):
    """Something that a user should know, though the work goes on."""


class Listener:
    def progress(self, task: str, done: int = 0, total: int | None = None) -> None:
        """Hear what is being done, and how much of it when that is known."""

    def warn(self, message: str) -> None:
        warnings.warn(message, OptprofileWarning, stacklevel=3)


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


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
    (_listener.get() or Listener()).warn(message)
