"""How far ahead to look, so that the chance of a longer wait between visits is negligible under any policy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.models.multi_component.exact.kinds import Kind

BLOCK = 16
"""So many yellow periods are worked on side by side."""
ROUGH = 3e-3
"""The chance of passing the horizon that serves the first improvements, and the equations for every correction."""
MARGIN = 0.02
"""A forced visit distorts the choices before it. So the work goes on until the chance is this much smaller still."""

_DOUBLINGS = 40


@dataclass(frozen=True)
class Horizon:
    """The histories with at most `green` green periods, `yellow` yellow ones and `total` in all."""

    green: int
    yellow: int
    total: int
    chance: float
    """From any start, the chance of reaching each of the three limits before a failure is at most this."""
    chances: tuple[float, float, float]
    """Closer bounds on those three chances."""

    def chance_beyond(self, discount: float) -> float:
        """A bound on the discounted chance of reaching any limit."""
        limits = self.green, self.yellow, self.total
        return sum(chance * discount**periods for chance, periods in zip(self.chances, limits, strict=True))

    @property
    def rows(self) -> list[int]:
        """For each block of yellow periods, how many counts of green periods it is worked out for."""
        return [min(self.green, self.total - first) + 1 for first in range(0, self.yellow + 1, BLOCK)]


class Survival:
    """The chances of going on without a failure, from the start that makes them highest."""

    def __init__(self, kinds: Sequence[Kind]) -> None:
        levels = np.arange(max(kind.failure_level for kind in kinds))
        self._counts = np.array([kind.count for kind in kinds])
        self._green = levels < np.array([[kind.defect_level] for kind in kinds])
        self._working = levels < np.array([[kind.failure_level] for kind in kinds])
        wear = np.zeros((len(kinds), len(levels), len(levels)))
        for matrix, kind in zip(wear, kinds, strict=True):
            matrix[: kind.failure_level, : kind.failure_level] = kind.matrix[:-1, :-1]
        self._powers = [wear]
        while len(self._powers) < _DOUBLINGS and self._of_all(self._powers[-1].sum(axis=2)) > 1e-30:
            self._powers.append(self._powers[-1] @ self._powers[-1])

    def horizon(self, chance: float) -> Horizon:
        green, past_green = self._periods(self._green, self._of_all, chance)
        after_first, past_yellow = self._periods(self._working, self._from_yellow, chance)
        total, past_total = self._periods(self._working, self._of_all, chance)
        total = max(total, green + 1, after_first + 1)
        return Horizon(green, after_first + 1, total, chance, (past_green, past_yellow, past_total))

    def _periods(self, allowed: Flags, joint: Callable[[Floats], float], chance: float) -> tuple[int, float]:
        """The first period in which the `joint` chance of still being at `allowed` levels is at most `chance`."""
        periods, chances = 0, allowed.astype(float)
        for doubling, power in reversed(list(enumerate(self._powers))):
            later = np.einsum("kij,kj->ki", power, chances)
            if joint(later) > chance:
                periods, chances = periods + 2**doubling, later
        return periods + 1, joint(np.einsum("kij,kj->ki", self._powers[0], chances))

    def _of_all(self, chances: Floats) -> float:
        return float(np.prod(chances.max(axis=1) ** self._counts))

    def _from_yellow(self, chances: Floats) -> float:
        best, defective = chances.max(axis=1), (chances * ~self._green).max(axis=1)
        return self._of_all(chances) * float((defective / best).max()) if best.all() else 0.0
