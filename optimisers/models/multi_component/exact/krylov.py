"""Solves linear equations by GMRES, which needs only the product of their matrix with a vector."""

from collections.abc import Callable

import numpy as np

from optimisers.core.arrays import Floats

_MOST_DIRECTIONS = 400
_MOST_STORED_VALUES = 20_000_000


class RecycledGmres:
    """Least squares over a growing set of directions (simpler GMRES).

    SciPy's solvers start afresh for each right-hand side. This keeps its directions, so later ones are nearly free.
    """

    def __init__(self, size: int) -> None:
        self._used = 0
        room = min(size, _MOST_DIRECTIONS, max(20, _MOST_STORED_VALUES // size))
        self._directions, self._images = np.empty((room, size)), np.empty((room, size))

    def solve(self, apply: Callable[[Floats], Floats], target: Floats, accuracy: float) -> Floats:
        """Stops when the residual is the share `accuracy` of `target`, or there is no room for more directions."""
        if len(self._images) == self._used < len(target):
            self._used = 0
        enough = accuracy * np.linalg.norm(target)
        weights = self._images[: self._used] @ target
        solution, residual = weights @ self._directions[: self._used], target - weights @ self._images[: self._used]
        before = np.inf
        while (left := float(np.linalg.norm(residual))) > enough and self._used < len(self._images):
            # When the residual stalls, it no longer offers a new direction, but the last image does.
            direction = residual / left if left < 0.9 * before else self._images[self._used - 1].copy()
            if not self._extend(direction, apply(direction)):
                break
            weight = self._images[self._used - 1] @ residual
            solution += weight * self._directions[self._used - 1]
            residual -= weight * self._images[self._used - 1]
            before = left
        return np.asarray(solution)

    def _extend(self, direction: Floats, image: Floats) -> bool:
        for _ in range(2):
            overlap = self._images[: self._used] @ image
            image -= overlap @ self._images[: self._used]
            direction -= overlap @ self._directions[: self._used]
        if (length := np.linalg.norm(image)) < 1e-14:
            return False
        self._images[self._used], self._directions[self._used] = image / length, direction / length
        self._used += 1
        return True
