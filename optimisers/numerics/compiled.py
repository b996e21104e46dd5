"""The one way in which numeric kernels are compiled.

Use no closure in a kernel: numba has been seen to drop array stores there.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending

from optimisers.numerics.kernel_cache import keep_on_disk
from optimisers.numerics.linking import KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(r"^from (optimisers[\w.]*) import \(?([^\n(]+|[^)]+)", re.MULTILINE)
_ROUTINE = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_compile: Any = numba.njit
_overload: Any = numba.extending.overload
_unliteral: Any = numba.types.unliteral


def kernel(function: Function) -> Function:
    """What Python calls. It is compiled on first use, and its machine code is kept on disk."""
    # numba names the cache after the function, and by itself would miss a change in a file that this one imports.
    function.__qualname__ += f"_{_sources_digest(function.__module__)}"
    # nogil lets a worker renew its lease meanwhile. Never `parallel`: it does not survive the workers' fork.
    dispatcher = _compile(nogil=True, error_model="numpy", no_cfunc_wrapper=True, pipeline_class=KernelCompiler)(
        function
    )
    keep_on_disk(dispatcher, function)
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    """What only kernels may call: it has no entry for Python, and is compiled into each of them.

    It must create no arrays, for it skips numba's reference counting, which is slow both to compile and to run.
    """
    return _routine(function)


def inlined(function: Function) -> Function:
    """A small routine, which costs no call."""
    return _routine(function, forceinline=True)


def fused(function: Function) -> Function:
    """A routine in which a product and a sum may be one instruction."""
    return _routine(function, fastmath={"contract"})


def summing(function: Function) -> Function:
    """A routine whose sums may be reordered, so that they use vector instructions. Infinities still work."""
    return _routine(function, fastmath={"reassoc", "contract", "nsz"})


def also_in_kernels(function: Callable[..., Any], version: Callable[..., Any] | None = None) -> None:
    """Let kernels call a function that Python calls too, as a routine. They run `version` of it, if that is given."""
    _overload(function, jit_options=_ROUTINE, strict=False)(lambda *types: version or function)


def _routine(function: Function, **more: object) -> Function:
    dispatcher = _compile(**_ROUTINE, **more)(function)
    # Or numba would compile it again for each constant that it is given, and for a counter's first value.
    typed_call = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: typed_call(tuple(map(_unliteral, types)), named)
    return cast(Function, dispatcher)


def load_compiler() -> None:
    """Do numba's own setting up now, which it would otherwise do at the first call of a kernel."""
    _compile(lambda: None)()


@cache
def _sources_digest(module: str) -> str:
    """Of a module, and of all that it imports from this package, directly or not."""
    sources, unread = {}, [module]
    while unread:
        path = _ROOT.joinpath(*(name := unread.pop()).split("."))
        path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
        if name not in sources and path.exists():
            sources[name] = path.read_text("utf-8")
            for source, imported in _OWN_IMPORT.findall(sources[name]):
                # What is imported from a package may be a module too.
                unread += [source, *(f"{source}.{word}" for word in re.findall(r"\w+", imported))]
    return hashlib.sha256("".join(sources.values()).encode()).hexdigest()[:8]
