"""The distribution of the number of spares that a lead time takes."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from optimisers.core.arrays import Floats

_NEGLIGIBLE = 1e-13


class Demand(NamedTuple):
    least: int
    chances: Floats
    """Of `least`, one more, and so on."""

    @classmethod
    def of(cls, chances: Floats, least: int = 0) -> "Demand":
        first, last = np.flatnonzero(chances > _NEGLIGIBLE)[[0, -1]]
        return cls(least + int(first), chances[first : last + 1])

    @classmethod
    def poisson(cls, mean: float) -> "Demand":
        reach = 9 * mean**0.5 + 15
        counts = np.arange(int(max(0, mean - reach)), int(mean + reach))
        return cls.of(np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1)), int(counts[0]))

    @classmethod
    def total(cls, demands: Iterable["Demand"]) -> "Demand":
        """Of independent demands."""

        def both(one: "Demand", other: "Demand") -> "Demand":
            return cls.of(np.asarray(np.convolve(one.chances, other.chances), np.float64), one.least + other.least)

        return reduce(both, demands, cls(0, np.ones(1)))

    def stock(self, service_level: float) -> int:
        """The least that covers the demand with this chance."""
        return self.least + int(np.searchsorted(self.chances.cumsum(), service_level * self.chances.sum()))
