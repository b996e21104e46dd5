"""SciPy's special functions, callable from kernels.

Each is linked by name and not by address, so that a kernel which calls one can still be kept on disk.
"""

import ctypes
from functools import cache
from typing import Any

import numba
import scipy.special
from llvmlite.binding import add_symbol
from numba.extending import get_cython_function_address
from scipy.special import cython_special

from optimisers.numerics.compiled import also_in_kernels

_signature_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
_numba: Any = numba


def allow_in_kernels(*names: str) -> None:
    """`names` are those of functions in `scipy.special` that take one or two real numbers."""
    for name in names:
        _link(name)


@cache
def _link(name: str) -> None:
    ufunc = getattr(scipy.special, name)
    # Cython exports a version for each type of number, and adds an argument of its own, which is 0 here.
    signature = f"double ({'double, ' * ufunc.nin}int __pyx_skip_dispatch)".encode()
    exported = next(
        exported
        for exported, capsule in cython_special.__pyx_capi__.items()
        if exported.removeprefix("__pyx_fuse_").lstrip("0123456789_") == name and _signature_of(capsule) == signature
    )
    address: Any = get_cython_function_address
    add_symbol(f"wearplan_{name}", address(cython_special.__name__, exported))
    call = _numba.types.ExternalFunction(f"wearplan_{name}", numba.float64(*[numba.float64] * ufunc.nin, numba.intc))
    also_in_kernels(ufunc, (lambda x: call(x, 0)) if ufunc.nin == 1 else (lambda a, x: call(a, x, 0)))
