"""The one way in which numeric kernels are compiled.

Use no closure in a kernel: numba has been seen to drop array stores there. Its cache does not notice a change to a
function in another file, so delete the `.nbi` files in `__pycache__` after making one.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# nogil lets a worker renew its lease meanwhile. Never `parallel`: it does not survive the workers' fork.
_SETTINGS = {"cache": True, "nogil": True, "error_model": "numpy"}
_compile: Any = numba.njit


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk."""
    return cast(Function, _compile(**_SETTINGS)(function))


def summing_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so that they use vector instructions. Infinities still work."""
    return cast(Function, _compile(**_SETTINGS, fastmath={"reassoc", "contract", "nsz"})(function))


def inlined(function: Function) -> Function:
    """A small helper of kernels, which costs no call."""
    return cast(Function, _compile(error_model="numpy", forceinline=True)(function))


def load_compiler() -> None:
    """Do numba's own setting up now, which it would otherwise do at the first call of a kernel."""
    _compile(lambda: None)()


def leaf_kernel(function: Function) -> Function:
    """A kernel that creates no arrays, and so skips numba's reference counting, which dominates short calls."""
    return cast(Function, _compile(**_SETTINGS, _nrt=False, fastmath={"contract"})(function))
