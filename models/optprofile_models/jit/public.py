"""Compiles with numba's documented interface alone. It starts more slowly, and gives the same."""

import hashlib
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.extending import overload, register_jitable

_PREFIX = "kernels-"


def register(function: Callable[..., Any], *, fastmath: Any = False, **_private: Any) -> None:
    """Let kernels call a function."""
    register_jitable(error_model="numpy", fastmath=fastmath)(function)


def to_fixed_tuple(array: Any, length: int) -> tuple[Any, ...]:
    return tuple(array[:length])


@overload(to_fixed_tuple, prefer_literal=True)
def _to_fixed_tuple(array, length):  # type: ignore[no-untyped-def]
    """A tuple's length is part of its type, so it is built up one item at a time."""
    if (last := length.literal_value - 1) == 0:
        return lambda array, length: (array[0],)
    return lambda array, length: to_fixed_tuple(array, last) + (array[last],)  # noqa: RUF005


def kernel(function: Callable[..., Any]) -> Any:
    """Numba's cache watches a kernel's own file only, so each state of the source gets a folder."""
    options = {"error_model": "numpy", "fastmath": False, "nogil": True}
    # Whatever goes wrong here, compiling in each run is right.
    with suppress(Exception):
        users_own = numba.config.CACHE_DIR
        folder = _cache_folder(function, users_own)
        numba.config.CACHE_DIR = str(folder)
        try:
            compiled = numba.njit(cache=True, **options)(function)
        finally:
            numba.config.CACHE_DIR = users_own
        # Where that folder cannot be written, numba takes another, which may be stale.
        if Path(compiled.stats.cache_path).is_relative_to(folder):
            return compiled
    return numba.njit(**options)(function)


def _cache_folder(function: Callable[..., Any], users_own: str) -> Path:
    """It is named by a digest of the function's package and of the models."""
    own, models = (_package_folder(name) for name in (function.__module__, __name__))
    digest = hashlib.sha256()
    for path in sorted({*own.rglob("*.py"), *models.rglob("*.py")}):
        digest.update(b"\0".join([bytes(path), path.read_bytes(), b""]))
    name = _PREFIX + digest.hexdigest()[:16]
    if users_own:
        # Other installations may share this folder, so nothing in it is outdated.
        return Path(users_own, name).absolute()
    for other in (own / "__pycache__").glob(f"{_PREFIX}*"):
        if other.name != name:
            shutil.rmtree(other, ignore_errors=True)
    return own / "__pycache__" / name


def _package_folder(module: str) -> Path:
    return Path(sys.modules[module.partition(".")[0]].__path__[0]).absolute()
