"""Keeps what was prepared for a hump, so that its next solve or edit starts at once.

Only models and layouts are kept, never an answer.
"""

import threading
import weakref
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, Generic, TypeVar

_A = TypeVar("_A")
_T = TypeVar("_T")


def once_for_each(function: Callable[[_A], _T]) -> Callable[[_A], _T]:
    """Keep the result for as long as its immutable argument lives. It must not refer back to it."""
    kept: dict[int, _T] = {}

    @wraps(function)
    def remembering(argument: _A) -> _T:
        if id(argument) not in kept:
            kept[id(argument)] = function(argument)
            weakref.finalize(argument, kept.pop, id(argument), None).atexit = False
        return kept[id(argument)]

    return remembering


class Recent(threading.local, Generic[_T]):
    """The things last asked for. Each thread has its own, so they may be worked on."""

    def __init__(self, most: int) -> None:
        self._most, self._kept = most, dict[Hashable, Any]()

    def get(self, key: Hashable, make: Callable[[], _T]) -> _T:
        found: _T = self._kept.pop(key) if key in self._kept else make()
        self._kept[key] = found
        if len(self._kept) > self._most:
            del self._kept[next(iter(self._kept))]
        return found

    def clear(self) -> None:
        self._kept.clear()
