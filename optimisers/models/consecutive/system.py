"""A system's shape, apart from its rates, and how many ways it has of working."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Floats
from optimisers.core.errors import InputError

Indices = NDArray[np.uint32]
"""Unsigned, which spares compiled code the test for a negative index."""

MOST_QUEUES = 500_000
_ALWAYS_TOO_MANY = 30


class System(NamedTuple):
    n: int
    k: int
    circular: bool

    def check(self, field: str) -> None:
        if self.k > self.n:
            raise InputError(field, f"must be at most n, the number of units, which is {self.n}, not {self.k}")

    def windows(self) -> Flags:
        """A row for each run of k neighbours, marking its units."""
        starts = np.arange(self.n if self.circular else self.n - self.k + 1)
        return (np.arange(self.n) - starts[:, None]) % self.n < self.k

    def can_fail(self, failure_rates: Floats) -> Flags:
        """For each row of rates (one, or one for each unit): whether some k neighbours can all fail."""
        if failure_rates.shape[1] == 1 or failure_rates.all():
            return failure_rates[:, 0] > 0
        return np.asarray(~((failure_rates == 0) @ self.windows().T).all(axis=1))

    @property
    def lumps_exactly(self) -> bool:
        """Whether, at equal rates, the number failed is all that matters."""
        return self.k in (1, self.n) or (self.circular and self.k == self.n - 1)


@lru_cache(maxsize=4096)
def queue_count(system: System) -> float:
    """How many repair queues leave the system working; infinite where that is far past `MOST_QUEUES`."""
    if system.k == 1:
        return 1
    if system.n >= _ALWAYS_TOO_MANY:
        return math.inf
    return sum(count * math.factorial(failed) for failed, count in enumerate(working_arrangements(system)))


def working_arrangements(system: System) -> list[int]:
    """M(i), the ways for i units to be down with the system up, for every i that has one."""
    n, k, circular = system
    if circular:
        # Cut the ring at one of its n − i working units.
        return [n * count // (n - failed) for failed, count in enumerate(working_arrangements(System(n - 1, k, False)))]
    if k == 1:
        return [1]
    # The w working units leave w + 1 gaps. Include and exclude the j gaps that hold k or more:
    # the sum over j of ±C(w + 1, j)·C(n − jk, w), in whole numbers, since it cancels heavily.
    by_working = [0] * (n + 1)
    for full in range((n + 1) // (k + 1) + 1):
        fewest, most = max(full - 1, 0), n - full * k
        term = (-1) ** full * math.comb(most, fewest)
        for working in range(fewest, most + 1):
            by_working[working] += term
            term = term * ((working + 2) * (most - working)) // ((working + 2 - full) * (working + 1))
    return [count for count in reversed(by_working) if count]
