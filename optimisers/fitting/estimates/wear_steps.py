"""The steps between consecutive readings of wear, and their covariance when the readings have errors.

Over a gap Δ the true wear has mean drift·Δ and variance volatility²·Δ. A step also holds the errors of its two
readings, and shares each with a neighbour. So their covariance is tridiagonal, and quick to solve.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs

from optimisers.core.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Paths:
    """Readings, sorted by unit and then by time, with no time twice. Units count from 0."""

    unit: Integers
    time: Floats
    level: Floats
    noise: Floats
    """Each reading's error variance, as a share of reading_error²: 1/m for the mean of m, and 0 for a nominal value."""

    def of_units(self, kept: Flags) -> "Paths":
        rows = kept[self.unit]
        return Paths((np.cumsum(kept) - 1)[self.unit[rows]], self.time[rows], self.level[rows], self.noise[rows])

    @property
    def firsts(self) -> Integers:
        return np.flatnonzero(np.diff(self.unit, prepend=-1))

    @property
    def lasts(self) -> Integers:
        return np.flatnonzero(np.diff(self.unit, append=-1))


@dataclass(frozen=True)
class Steps:
    unit: Integers
    gap: Floats
    rise: Floats
    """In the direction of wear."""
    age: Floats
    """At the step's middle, from the unit's first reading."""
    noise_before: Floats
    noise_after: Floats

    @classmethod
    def of(cls, paths: Paths, direction: float) -> "Steps":
        before = np.flatnonzero(np.diff(paths.unit) == 0)
        unit, gap = paths.unit[before], np.diff(paths.time)[before]
        age = paths.time[before] + gap / 2 - paths.time[paths.firsts][unit]
        return cls(unit, gap, direction * np.diff(paths.level)[before], age, *paths.noise[[before, before + 1]])

    def __len__(self) -> int:
        return len(self.gap)

    @cached_property
    def shared_noise(self) -> Floats:
        """Between each step and the next."""
        return np.asarray(self.noise_after[:-1] * (np.diff(self.unit) == 0))


class StepCovariance:
    def __init__(self, steps: Steps, variance_rate: float, error_variance: float) -> None:
        self._diagonal = variance_rate * steps.gap + error_variance * (steps.noise_before + steps.noise_after)
        self._beside = -error_variance * steps.shared_noise
        self._pivots, self._multipliers, _ = dpttrf(self._diagonal, self._beside)

    def solve(self, values: Floats) -> Floats:
        return np.asarray(dpttrs(self._pivots, self._multipliers, values)[0])

    def log_determinant(self) -> float:
        return float(np.log(self._pivots).sum())

    def inverse_diagonal(self) -> Floats:
        """From the pivots of an elimination forwards, and of one backwards."""
        backwards = dpttrf(self._diagonal[::-1], self._beside[::-1])[0][::-1]
        return np.asarray(1 / (self._pivots + backwards - self._diagonal))
