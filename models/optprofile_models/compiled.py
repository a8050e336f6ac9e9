"""Numba's decorators, with the project's settings, the types kept, and a cache that stays fresh."""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
_F = TypeVar("_F", bound=Callable[..., Any])
# The releases of numba with which its private parts were tried.
_TRIED = tuple(f"0.{minor}." for minor in range(62, 69))


def _choose_compiler() -> ModuleType:
    """The one guard on numba's private parts, which any release may change."""
    if numba.__version__.startswith(_TRIED):
        with suppress(Exception):
            return import_module("optprofile_models.jit.private")
    return import_module("optprofile_models.jit.public")


_compiler = _choose_compiler()
# For kernels: an array's first items as a tuple. Their number must be a constant.
to_fixed_tuple = _compiler.to_fixed_tuple


def formula(function: _F) -> _F:
    """Leave a function plain Python, for arrays and Pyomo, and let kernels call it too."""
    return _for_kernels(function)


def in_place(function: _F) -> _F:
    """A `formula` that neither makes an array nor calls what returns one.

    It need not count references to arrays, so it compiles and runs faster.
    """
    return _for_kernels(function, _nrt=False)


def inlined(function: _F) -> _F:
    """An `in_place` formula of the integrator's inner loop, where a call would show."""
    return _for_kernels(function, _nrt=False, forceinline=True, fastmath={"contract", "arcp"})


def summing(function: _F) -> _F:
    """An `in_place` formula whose long sum may be taken in any order, and so side by side."""
    return _for_kernels(function, _nrt=False, fastmath={"contract", "reassoc"})


def _for_kernels(function: _F, **options: Any) -> _F:
    _compiler.register(function, **options)
    return function


def kernel(function: _F) -> _F:
    """Compile on first use, and keep the code on disk until anything that it uses changes."""
    return cast(_F, _compiler.kernel(function))
