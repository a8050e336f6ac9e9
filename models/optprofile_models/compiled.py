"""Numba's decorators, with the project's settings and with the types kept."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
_F = TypeVar("_F", bound=Callable[..., Any])


def formula(function: _F) -> _F:
    """Leave a function plain Python, for arrays and Pyomo, and let kernels call it too."""
    return cast(_F, register_jitable(error_model="numpy")(function))


def inlined(function: _F) -> _F:
    """A `formula` of the integrator's inner loop, where passing arrays to a call would show."""
    options = {"error_model": "numpy", "forceinline": True, "fastmath": {"contract", "arcp"}}
    return cast(_F, register_jitable(**options)(function))


def kernel(function: _F) -> _F:
    """Compile on first use and cache on disk.

    Numba notices only changes to the kernel's own file. After editing a `formula` or another
    kernel that it calls, delete the `*.nbi` files.
    """
    return cast(_F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
