"""Uncertain inputs, for many units whose plan is one choice and one period.

The mean cost over a unit's draws is one more curve, and so the plan that is cheapest on average is found by a scan.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from optimisers.analyses.batch_plans import Curves, Plans, Units
from optimisers.core.arrays import Floats, Integers
from optimisers.numerics.lattice import Spans


class Averages(Curves):
    """Each unit's curves, averaged over its draws."""

    def __init__(self, units: Units, draws: Sequence[Mapping[str, Floats]]) -> None:
        self.allowed, self.given_periods = units.allowed, units.given_periods
        self._drawn = units.drawn(draws)
        self._count = len(self._drawn) // len(units)

    def prices(self, which: Integers, choices: Integers, periods: Floats) -> Floats:
        return self._drawn.mean_prices(which * self._count, self._count, choices, periods)

    def spans(self) -> Spans:
        shortest, scale, longest = (values.reshape(len(self), -1) for values in self._drawn.spans())
        return Spans(shortest.min(axis=1), scale.min(axis=1), longest.max(axis=1))

    def each_price(self, choices: Integers, periods: Floats) -> Floats:
        """The prices of one plan for each unit, as [cost rate or unavailability, unit, draw]."""
        each = np.arange(len(self._drawn))
        prices = self._drawn.prices(each, choices.repeat(self._count)[None], periods.repeat(self._count))
        return prices.reshape(2, len(self), -1)

    def each_cheapest(self) -> Plans:
        """Each draw's own best plan, by unit and draw."""
        return Plans._make(np.reshape(values, (len(self), -1)) for values in self._drawn.cheapest())
