"""A pattern search over places on a few ladders of values, for costs that have to be simulated."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

Places = tuple[int, ...]


def pattern_search(cost: Callable[[Places], float], best: Places, moves: Sequence[Any], sizes: Sequence[int]) -> Places:
    """Takes the first move, forwards or backwards, that lowers the cost, until none does. `cost` should be cached."""
    last = np.subtract(sizes, 1)
    while True:
        near = (np.add(best, np.multiply(sign, move)).clip(0, last) for move in moves for sign in (1, -1))
        if (better := next((at for each in near if cost(at := tuple(each.tolist())) < cost(best)), None)) is None:
            return best
        best = better
