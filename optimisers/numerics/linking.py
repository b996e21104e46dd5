"""Quicker compiling: only what Python calls is optimised and turned into machine code.

By itself numba does both for every function that a kernel calls, and then again for the copy that it links into each
caller. Only the last copy ever runs.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler

_Library: Any = codegen.JITCodeLibrary
_Compiler: Any = compiler.Compiler

_FUNCTION, _ENTRIES, _ENVIRONMENT = "_ZN", ("_ZN7cpython", "cfunc."), "_ZN08NumbaEnv"
"""How numba's symbols begin."""
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _LinkedLibrary(_Library):  # type: ignore[misc]
    """One function's code. If it has no entry for Python, it stays in LLVM's language for its callers to link in."""

    _is_only_linked = False

    def finalize(self) -> None:
        names = [function.name for function in self.get_defined_functions()]
        has_entry = any(name.startswith(_ENTRIES) for name in names)
        self._is_only_linked = not has_entry and any(name.startswith(_FUNCTION) for name in names)
        super().finalize()

    def _optimize_final_module(self) -> None:
        if not self._is_only_linked:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if not self._is_only_linked:
            super()._finalize_final_module()
            return
        self._finalize_dynamic_globals()
        # numba goes on to write to the function's environment pointer, so that alone must exist.
        pointers = binding.parse_assembly(str(self._codegen._create_empty_module(self.name)) + self._environments())
        self._codegen._add_module(pointers)
        self._codegen._engine.finalize_object()
        self._finalized = True

    def _environments(self) -> str:
        variables = self._final_module.global_variables
        return "".join(f"\n{variable}" for variable in variables if variable.name.startswith(_ENVIRONMENT))


class KernelCompiler(_Compiler):  # type: ignore[misc]
    """numba's own pipeline. Other users of numba in this process get its usual libraries."""

    def compile_extra(self, function: Any) -> Any:
        with _linked_libraries(self.state.targetctx.codegen()), _rare_collections():
            return super().compile_extra(function)


@contextmanager
def _linked_libraries(generator: Any) -> Iterator[None]:
    """numba holds its compiler's lock meanwhile."""
    usual, generator._library_class = generator._library_class, _LinkedLibrary
    try:
        yield
    finally:
        generator._library_class = usual


@contextmanager
def _rare_collections() -> Iterator[None]:
    """The compiler makes millions of objects, and Python would search all of memory for garbage again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and _OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
