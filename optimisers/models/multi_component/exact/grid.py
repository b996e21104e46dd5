"""Cuts the periods between two visits into cells, in each of which a polynomial stands for the chances of wear.

A cell has eight nodes, one stride apart. The polynomial through them is written in the discrete Bernstein basis, so
its value in each period is a weighted mean of eight control points. With a stride of 1, those are the periods.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from optimisers.core.arrays import Floats
from optimisers.core.errors import Unsolvable
from optimisers.models.multi_component.exact.horizon import Horizon
from optimisers.models.multi_component.exact.kinds import Kind

POINTS = 8
DEGREE = POINTS - 1
MIDDLE = DEGREE // 2
"""The control point whose choices a policy takes for the whole cell."""
COARSEST = 0.4
"""The `fineness` that is tried first: a stride, as a share of the time in which the chances of wear change."""
GAP_OF_THE_COARSEST = 1e-3
"""Its bounds are mostly within this share of each other."""
LEBESGUE = 7.0
"""Interpolation at eight equally spaced nodes magnifies an error in them by less than this."""

_LONGEST_SHARE = 0.8
"""Of that same time. It keeps the advice sound in histories that are too rare to matter to the cost."""
_CELLS_SHARING_THE_ERROR = 8
_MOST_CELLS = 2000
_NODAL = Polynomial.fromroots(range(POINTS))
_PEAKS = abs(_NODAL(_NODAL.deriv().roots().real)) / math.factorial(POINTS)
"""The factor of the remainder at its largest between each two nodes, for a stride of 1."""
_FACTORIALS = np.array([math.factorial(order) for order in range(POINTS + 1)])


def likely_fineness(components: int, tolerance: float) -> float:
    """With one component, the choices seldom change within a cell, and the first grid is enough."""
    halvings = 0 if components == 1 else max(0, math.ceil(math.log(GAP_OF_THE_COARSEST / tolerance, 4)))
    return float(COARSEST / 2**halvings)


class TooManyCells(Unsolvable):
    def __init__(self) -> None:
        super().__init__("wear is too slow for so narrow a tolerance; choose a wider one, or a longer period")


class Cell(NamedTuple):
    start: int
    stride: int

    @property
    def length(self) -> int:
        return DEGREE * self.stride + 1


@dataclass(frozen=True)
class Grid:
    green: list[Cell]
    yellow: list[Cell]
    """These count from the first yellow period."""
    error: float
    """Under any policy, the polynomials misprice the next visit by at most this share of the range of its costs."""

    def rows(self, horizon: Horizon) -> list[int]:
        """For each yellow cell that `horizon` reaches, how many green cells it is worked out for."""
        starts = np.array([cell.start for cell in self.green])
        limits = [min(horizon.green, horizon.total - y - 1) for y, _ in self.yellow if y < horizon.yellow]
        return list(np.searchsorted(starts, limits, side="right").tolist())


def grid_of(
    kinds: Sequence[Kind], horizon: Horizon, discount: float, allowed: float, fineness: float, split: int = 1
) -> Grid:
    """Its `error` comes to about `allowed`, or less. The likely yellow cells are cut `split` times finer still."""
    in_green = _Smoothness(kinds, [kind.defect_level for kind in kinds], max(kind.defect_level for kind in kinds))
    green, green_error, turning = in_green.cells(0, horizon.green, discount, allowed, fineness)
    # The error of the yellow periods is met once for each green one that can end, with its interpolated chance.
    weight = LEBESGUE * (turning + any(kind.sensor for kind in kinds))
    yellow_levels = max(kind.failure_level - kind.defect_level for kind in kinds)
    working = _Smoothness(kinds, [kind.failure_level for kind in kinds], yellow_levels)
    # Many policies visit on the first yellows, which therefore get choices of their own.
    yellow, yellow_error, _ = working.cells(POINTS, horizon.yellow - 1, discount, allowed / weight, fineness, split)
    return Grid(green, yellow, green_error + max(1.0, weight) * yellow_error)


@lru_cache(maxsize=32)
def basis(stride: int) -> Floats:
    """[period of a cell, control point]: hypergeometric chances, so no weight is negative and each row sums to 1."""
    last = DEGREE * stride
    periods, weights = np.arange(last + 1.0), np.empty((last + 1, POINTS))
    for point in range(POINTS):
        factors = [*(periods - k for k in range(point)), *(last - periods - k for k in range(DEGREE - point))]
        weights[:, point] = math.comb(DEGREE, point) * abs(np.prod(factors, axis=0)) / math.perm(last, DEGREE)
    return weights


@lru_cache(maxsize=32)
def to_control_points(stride: int) -> Floats:
    """[node, control point]."""
    return np.ascontiguousarray(np.linalg.inv(basis(stride)[::stride]).T, float)


class _Smoothness:
    """How well a polynomial follows the chances of the states in which each kind is below its one of `limits`."""

    def __init__(self, kinds: Sequence[Kind], limits: Sequence[int], levels_to_pass: int) -> None:
        self._levels_to_pass = levels_to_pass
        self._counts = [kind.count for kind in kinds]
        self._wear, same = np.zeros((2, len(kinds), max(limits), max(limits)))
        stays = 1.0
        for number, (kind, limit) in enumerate(zip(kinds, limits, strict=True)):
            self._wear[number, :limit, :limit] = kind.matrix[:limit, :limit]
            same[number, :limit, :limit] = np.eye(limit)
            stays *= (1 - kind.matrix[:limit, limit:].sum(axis=1).max()) ** kind.count
        self._leaving = max(1 - stays, 1e-15)
        """The highest chance of leaving these states in one period."""
        self._differences = np.array([np.linalg.matrix_power(self._wear - same, k) @ same for k in range(POINTS + 1)])

    def cells(
        self, exact: int, last: int, discount: float, allowed: float, fineness: float, split: int = 1
    ) -> tuple[list[Cell], float, float]:
        """Cells through the period `last`, with a stride of 1 before `exact`; their error; and `_leaving` summed.

        A policy's cost is linear in the chances. It weighs the remainder of each period by the chance of leaving,
        and in addition by the chance that it stops in that period, which sums to 1 at most.
        """
        cells: list[Cell] = []
        differences, start, summed, largest, left = self._differences, 0, 0.0, 0.0, 0.0
        leaps: dict[int, Floats] = {}
        while start <= last or not cells:
            if len(cells) == _MOST_CELLS * split:
                raise TooManyCells
            survival, roughness = self._norms(differences)
            worth = max(discount**start, 1e-200)
            stride = 1 if start < exact else self._stride(survival, roughness, allowed / worth, fineness, last)
            stride = max(1, stride >> int(math.log2(max(1, 1.5 * split * survival**0.25))))
            while self._levels_to_pass > MIDDLE and stride > max(1, start / self._levels_to_pass):
                # The chance of an early signal rises as a high power of time. In a long cell, the middle control
                # point would hold next to none of it, and so give no advice.
                stride //= 2
            cells.append(cell := Cell(start, stride))
            remainder = (stride > 1) * float(stride) ** POINTS * roughness * worth
            summed += self._leaving * stride * _PEAKS.sum() * remainder
            largest = max(largest, _PEAKS.max() * remainder)
            left += self._leaving * cell.length * survival
            if stride not in leaps:
                leaps[stride] = np.linalg.matrix_power(self._wear, cell.length)
            differences, start = differences @ leaps[stride], start + cell.length
        return cells, float(summed + largest), left

    def _norms(self, differences: Floats) -> tuple[float, float]:
        """From any start, bounds on the sum of the chances and on the 1-norm of their eighth difference in time.

        Leibniz's rule joins the components. Wear shrinks a 1-norm, so the bounds hold for all later periods too.
        """
        series = abs(differences).sum(axis=3).max(axis=2).T / _FACTORIALS
        joint = np.ones(1)
        for own in np.repeat(series, self._counts, axis=0):
            joint = np.convolve(joint, own)[: POINTS + 1]
        return float(joint[0]), float(joint[-1] * _FACTORIALS[-1])

    def _stride(self, survival: float, roughness: float, allowed: float, fineness: float, last: int) -> int:
        """A power of two, so that few powers of the wear are needed."""
        # The loss from one choice for a whole cell goes with its chance times the square of its length.
        share = min(_LONGEST_SHARE, fineness / max(survival, 1e-300) ** (1 / 3))
        stride = 1
        while DEGREE * stride < last:
            remainder = (2.0 * stride) ** POINTS * roughness
            error = (self._leaving * 2 * stride * _PEAKS.sum() + _PEAKS.max()) * remainder
            if remainder > share**POINTS * survival or error > allowed / _CELLS_SHARING_THE_ERROR:
                break
            stride *= 2
        return stride
