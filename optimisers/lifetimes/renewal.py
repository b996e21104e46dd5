"""What inspecting a part costs in the long run, by the renewal-reward theorem. A cycle runs from new to new."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from optimisers.core.arrays import Floats


class Cycle(NamedTuple):
    """Expected amounts in one cycle. Only their ratios matter."""

    running: float
    failed: float
    """The time for which a failure stays hidden."""
    inspections: float
    planned: float
    """Replacements of a part that still works."""
    failures: float


LEFT_FAILED = Cycle(0.0, 1.0, 0.0, 0.0, 0.0)
"""A hidden failure that nobody looks for."""


class Price(NamedTuple):
    cost_rate: float
    unavailability: float
    failure_frequency: float


class Costs(NamedTuple):
    inspection_cost: float
    preventive_cost: float
    corrective_cost: float
    inspection_time: float
    preventive_time: float
    corrective_time: float
    downtime_cost: float
    """It includes the risk of a demand that finds the part down."""

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> "Costs":
        given = cls(*(parameters[name] or 0.0 for name in cls._fields))
        return given.penalised(parameters["demand_rate"] * parameters["consequence_cost"])

    def penalised(self, penalty: float) -> "Costs":
        return Costs(*self[:6], self.downtime_cost + penalty)

    def price(self, cycle: Cycle) -> Price:
        running, failed, inspections, planned, failures = cycle
        down = failed + inspections * self.inspection_time
        down += planned * self.preventive_time + failures * self.corrective_time
        cost = inspections * self.inspection_cost + planned * self.preventive_cost + failures * self.corrective_cost
        length = running + down
        return Price(cost / length + self.downtime_cost * (down / length), down / length, failures / length)

    def rate(self, cycle: Cycle) -> float:
        return self.price(cycle).cost_rate

    def price_of_constant_watch(self, brief: Cycle) -> Price:
        """The limit as the period goes to 0, from the cycle at a very short period."""
        price = self.price(brief._replace(failed=0.0))
        often = brief.running < 1e-6 * brief.inspections * self.inspection_time
        return price if often or not self.inspection_cost else price._replace(cost_rate=math.inf)

    def floor(self, cycle: Cycle) -> float:
        """The cost rate if a failure cost no more than a planned replacement. Shorter periods only raise it."""
        (_, _, inspection, planned, failure), lengths = self.linear().tolist()
        length = sum(amount * each for amount, each in zip(cycle, lengths, strict=True))
        return float((cycle.inspections * inspection + min(planned, failure)) / length)

    def linear(self) -> Floats:
        """Two rows: what one of each amount in a `Cycle` adds to its cost, and to its length."""
        price, times = self.downtime_cost, self[3:6]
        work = [cost + price * time for cost, time in zip(self[:3], times, strict=True)]
        return np.array([[0.0, price, *work], [1.0, 1.0, *times]])
