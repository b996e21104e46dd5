"""Roots in one variable, of many functions at once. For a single root, use SciPy's `brentq`."""

from collections.abc import Callable

import numpy as np

from optimisers.core.arrays import Flags, Floats

_HALVINGS = 100


def bisect(is_below_root: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    """The highest value found to lie below each root. So the result never overshoots, as a bound must not."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        below = is_below_root(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return low
