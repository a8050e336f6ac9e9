"""Has LLVM work on each kernel once, as a whole. That takes a third off the wait of a first run.

Left alone, numba optimises every function and makes its machine code, and then does both again
within each caller. Here a function that Python cannot call is only translated, and its kernel
does the rest.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """A function's code. It is a *part* if it lacks the entry that Python would call."""

    _is_part = False

    def get_pointer_to_function(self, name: str) -> Any:
        if not self._finalized:
            self._is_part = all(each.name != name for each in self._final_module.functions)
        return super().get_pointer_to_function(name)

    @property
    def codegen(self) -> Any:
        # A part has no address at which numba could note its environment.
        return SimpleNamespace(set_env=lambda *_: None) if self._is_part else self._codegen

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        if self._is_part:
            return
        # What is internal leaves no copy behind once it is inlined.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        passes, builder = self._codegen._module_pass_manager(opt=2)
        passes.run(self._final_module, builder)

    def _finalize_final_module(self) -> None:
        if self._is_part:
            self._finalized = True
        else:
            super()._finalize_final_module()


class WholeKernelCompiler(Compiler):  # type: ignore[misc]
    """Numba compiles one thing at a time, so all that it compiles meanwhile is for this kernel."""

    def compile_extra(self, func: Any) -> Any:
        codegen = self.state.targetctx.codegen()
        codegen._library_class = _Library
        try:
            return super().compile_extra(func)
        finally:
            del codegen._library_class
