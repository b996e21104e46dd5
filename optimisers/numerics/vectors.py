"""Arithmetic for loops that the compiler should turn into vector instructions, which any call would prevent.

Each result is rounded alike in a vector and by itself, so it does not depend on its place in the loop.
"""

import math
from typing import Any, cast

import numba
import numba.extending
import numpy as np
from llvmlite import ir

from optimisers.core.arrays import Floats
from optimisers.numerics.compiled import inlined

LANES = 8
"""The numbers in the widest vector. A loop is quickest if its length is a multiple."""
RECIPROCAL_FACTORIALS = np.array([1 / math.factorial(n) for n in range(16)])
_LOG2_HIGH, _LOG2_LOW = 0.6931471803691238, 1.9082149292705877e-10
"""Their sum is log 2, and whole multiples of the first are exact."""
_ROUNDER = 1.5 * 2.0**52
"""Adding it rounds a number to a whole one, which then stands in the last bits of the sum."""
_UNDERFLOW = 708.0


def aligned(size: int) -> Floats:
    """An empty array in which no vector straddles two lines of the cache."""
    room = np.empty(size + LANES)
    start = -room.__array_interface__["data"][0] // room.itemsize % LANES
    return room[start : start + size]


def _lowest_bit(typing_context: object, bits: object) -> Any:
    def generate(context: Any, builder: Any, signature: object, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.int64), generate


def _multiply_add(typing_context: object, a: object, b: object, c: object) -> Any:
    def generate(context: object, builder: Any, signature: object, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * 3)
        return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [ir.DoubleType()], kind), arguments)

    return numba.float64(numba.float64, numba.float64, numba.float64), generate


_intrinsic = cast(Any, numba.extending).intrinsic
lowest_bit = _intrinsic(_lowest_bit)
"""The place of the lowest bit that is set."""
multiply_add = _intrinsic(_multiply_add)
"""a·b + c, in one instruction where the processor has it."""


@inlined
def decays(x: float) -> tuple[float, float, float]:
    """exp(−x), (1 − exp(−x))/x and (x − 1 + exp(−x))/x², for x ≥ 0."""
    # Cody and Waite's reduction: x is a whole number of halvings and a small rest, for which Taylor's series is quick.
    rounded = multiply_add(x, 1 / _LOG2_HIGH, _ROUNDER)
    halvings = rounded - _ROUNDER
    power = multiply_add(halvings, _LOG2_LOW, multiply_add(halvings, _LOG2_HIGH, -x))
    # The even and the odd terms do not wait for each other.
    even, odd, square = RECIPROCAL_FACTORIALS[12], RECIPROCAL_FACTORIALS[13], power * power
    for n in range(10, 0, -2):
        even = multiply_add(even, square, RECIPROCAL_FACTORIALS[n])
        odd = multiply_add(odd, square, RECIPROCAL_FACTORIALS[n + 1])
    second = multiply_add(odd, power, even)
    first = multiply_add(power, second, 1.0)
    halved = np.int64((1023 - np.float64(rounded).view(np.int64)) << 52).view(np.float64)
    decayed, reciprocal = multiply_add(power, first, 1.0) * halved if x < _UNDERFLOW else 0.0, 1 / x
    if halvings > 0:
        first = (1 - decayed) * reciprocal
        second = (1 - first) * reciprocal
    return decayed, first, second
