"""A result that lives as long as the immutable thing that it was worked out from."""

import weakref
from collections.abc import Callable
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
