"""How long objects live: a result beside its immutable argument, and garbage during a solve."""

import gc
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TypeVar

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


@contextmanager
def without_collecting() -> Iterator[None]:
    """For work that makes many objects which all stay alive. Searching them can take a third."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
