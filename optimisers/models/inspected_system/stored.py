"""The arrays of a policy file, checked before a kernel indexes with them."""

from collections.abc import Sequence

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.packing import State

Shape = Sequence[int | None]
"""None stands for any length."""


def numbers(state: State, key: str, shape: Shape, precision: type = np.float64) -> Floats:
    array = np.asarray(state[key])
    if array.ndim != len(shape) or any(size not in (None, own) for size, own in zip(shape, array.shape, strict=True)):
        raise ValueError(f"'{key}' does not have the size that the system needs")
    if array.dtype.kind not in "iuf" or not array.size or not np.isfinite(array).all():
        raise ValueError(f"'{key}' must hold finite numbers")
    return np.asarray(array, precision, order="C")


def whole_numbers(state: State, key: str, shape: Shape, stop: Integers | float = 2**31, start: int = 0) -> Integers:
    array = numbers(state, key, shape)
    if not ((array >= start) & (array < stop) & (array == array.round())).all():
        raise ValueError(f"'{key}' has a value that is out of range")
    return array.astype(np.int64)


def beliefs_in(state: State, shape: Shape) -> Floats:
    chances = numbers(state, "chances", shape)
    if chances.min() < 0 or np.abs(chances.sum(axis=-1) - 1).max() > 1e-6:
        raise ValueError("a belief's chances do not sum to 1")
    return chances
