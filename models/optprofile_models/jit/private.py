"""Compiles through numba's private parts: sooner, and with a cache that sees every change."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import EnumMeta
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.typing.templates import infer_global
from numba.np.unsafe import ndarray

from optprofile_models.jit.linking import WholeKernelCompiler

to_fixed_tuple = ndarray.to_fixed_tuple
_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}"

# Every function that can end up in machine code, with the options that it is compiled with.
_options_of: dict[Callable[..., Any], dict[str, Any]] = {}
# Numba holds these only weakly.
_formulas: list[Any] = []
# What is not set here, a function would take from whichever caller is compiled first.
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": False,
    "forceinline": False,
    "_nrt": True,
    "no_cfunc_wrapper": True,
}


def register(function: Callable[..., Any], **options: Any) -> None:
    """Let kernels call a function. `register_jitable` would compile it for each kind of caller."""
    _options_of[function] = _OPTIONS | options
    infer_global(function, _as_part(function))


def _as_part(function: Callable[..., Any]) -> Any:
    options = _options_of[function] | {"no_cpython_wrapper": True}
    _formulas.append(numba.njit(**options)(function))
    return numba.types.Dispatcher(_formulas[-1])


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    @cached_property
    def _numba_type_(self) -> Any:
        """To another kernel it is a formula."""
        return _as_part(self.py_func)


def kernel(function: Callable[..., Any]) -> Any:
    _options_of[function] = _OPTIONS
    options = _OPTIONS | {"nopython": True, "nogil": True}
    compiled = _Kernel(function, {}, options, pipeline_class=WholeKernelCompiler)
    # Numba raises this where no folder is writable. Each run then compiles anew.
    with suppress(RuntimeError):
        compiled._cache = _FreshCache(function)
    return compiled


class _FreshCache(FunctionCache):  # type: ignore[misc]
    """Files named by a digest of all that a kernel uses. Numba's own watches one source file."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba always loads before it saves. By now the names below the kernel are defined too.
        function = self._py_func
        digest = hashlib.sha256("\0".join(_facts(function, set())).encode()).hexdigest()[:16]
        self._module = Path(function.__code__.co_filename).stem
        self._stem = f"{self._module}.{function.__name__}-{digest}.{_PYTHON}"
        self._cache_file = IndexDataCacheFile(self.cache_path, self._stem, digest)
        try:
            # Numba's own first imports all that it could compile, which takes longer than a solve.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:
            # A file is damaged or unreadable, so the kernel is compiled again.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)
            for path in Path(self.cache_path).glob(f"{self._module}.*.{_PYTHON}*.nb[ic]"):
                name = path.name.removeprefix(f"{self._module}.").partition("-")[0]
                is_outdated = name == self._py_func.__name__ and self._stem not in path.name
                if is_outdated or name not in self._py_func.__globals__:
                    path.unlink()

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return tuple(_facts(sig, set())), codegen.magic_tuple()


def _facts(thing: Any, seen: set[Any], names: tuple[str, ...] = ()) -> Iterator[str]:
    """Spell out all that the compiler takes from `thing`, in the same words on every run.

    Constants count by value and functions by bytecode, wherever they were defined. Of a module,
    only the attributes among `names` count.
    """
    thing = getattr(thing, "py_func", thing) if callable(thing) else thing
    parts: Any = ()
    if isinstance(thing, FunctionType) and thing in _options_of:
        yield f"{thing.__module__}.{thing.__qualname__}"
        if thing not in seen:
            seen.add(thing)
            names = _names_in(thing.__code__)
            used = {name: thing.__globals__[name] for name in names if name in thing.__globals__}
            enclosed = [cell.cell_contents for cell in thing.__closure__ or ()]
            defaults = thing.__defaults__, thing.__kwdefaults__
            parts = _options_of[thing], thing.__code__, defaults, enclosed, used
    elif isinstance(thing, CodeType):
        parts = thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames
    elif isinstance(thing, ModuleType):
        yield thing.__name__
        if (thing, names) not in seen:
            seen.add((thing, names))
            parts = [(name, vars(thing)[name]) for name in names if name in vars(thing)]
    elif isinstance(thing, numba.types.Type):
        # The name of a named tuple's type leaves out its fields.
        yield str(thing)
        parts = [getattr(thing, name, None) for name in ("instance_class", "types", "dtype")]
    elif isinstance(thing, EnumMeta):
        yield repr(thing.__members__)
    elif callable(thing) and hasattr(thing, "__qualname__"):
        yield f"{getattr(thing, '__module__', '')}.{thing.__qualname__}"
        parts = getattr(thing, "_fields", None), getattr(thing, "_field_defaults", None)
    elif isinstance(thing, np.ndarray | np.generic):
        parts = thing.dtype, thing.shape, thing.tobytes()
    elif isinstance(thing, tuple | list):
        parts = type(thing), len(thing), *thing
    elif isinstance(thing, dict):
        parts = thing.items()
    elif isinstance(thing, set | frozenset):
        parts = sorted(thing, key=repr)
    else:
        yield repr(thing)
    for part in parts:
        yield from _facts(part, seen, names)


def _names_in(code: CodeType) -> tuple[str, ...]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return code.co_names + tuple(name for nested in inner for name in _names_in(nested))
