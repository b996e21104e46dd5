"""A plan of inspections, and its price."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from optimisers.lifetimes.renewal import Costs, Price
from optimisers.models.delay_time.inputs import MOST_STEPS
from optimisers.models.delay_time.part import Part


@dataclass(frozen=True)
class Schedule:
    period: float
    """From 0, a constant watch, to infinity. In a sequence it is the unit of the gaps."""
    count: float = math.inf
    """The part is replaced at the end of this many periods or gaps."""
    gaps: tuple[float, ...] = ()
    """A sequence's gaps, as multiples of `period`. With an infinite `count`, the part then runs to failure."""

    @classmethod
    def sequence(cls, gaps: list[float], replaced: bool) -> "Schedule":
        unit = float(np.median(gaps))
        return cls(unit, len(gaps) if replaced else math.inf, tuple(gap / unit for gap in gaps))

    def with_period(self, period: float) -> "Schedule":
        return replace(self, period=period) if 0 < period < math.inf else Schedule(period, self.count)

    @property
    def regime(self) -> str:
        if self.period == math.inf:
            return "never"
        if self.count == 1:
            return "age"
        if self.gaps:
            return "sequential"
        if self.period == 0:
            return "continuous"
        return "periodic" if self.count == math.inf else "periodic_with_replacement"

    @property
    def replacement_age(self) -> float:
        if math.inf in (self.count, self.period):
            return math.inf
        return self.period * (math.fsum(self.gaps) if self.gaps else self.count)

    def times(self, part: Part, most: int) -> list[float]:
        """The ages at each inspection and at the replacement. A period is repeated while any part may still run."""
        if self.gaps:
            return [self.period * total for total in accumulate(self.gaps)]
        if not 0 < self.period < math.inf:
            return []
        count = min(self.count if self.count < math.inf else part.longest / self.period + 20 / part.finds_failure, most)
        return [self.period * step for step in range(1, int(count) + 1)]

    def price(self, part: Part, costs: Costs) -> Price:
        if self.period == math.inf:
            return costs.price(part.left_alone)
        if self.period == 0:
            return self._price_in_the_limit(part, costs)
        if self.gaps:
            last = [] if self.count < math.inf else [part.end]
            return costs.price(part.replaced_after(np.append(self.period * np.array(self.gaps), last)))
        if self.count == math.inf:
            return costs.price(part.periodic(self.period))
        return costs.price(part.replaced_after(np.full(int(min(self.count, MOST_STEPS)), self.period)))

    def _price_in_the_limit(self, part: Part, costs: Costs) -> Price:
        brief = 1e-3 * part.shortest
        if self.count < math.inf:
            cycle = part.replaced_after(np.full(int(min(self.count, 100)), brief))
            work = costs.preventive_cost + cycle.inspections * costs.inspection_cost
            time = costs.preventive_time + cycle.inspections * costs.inspection_time
            price = costs.price(cycle._replace(failed=0.0))
            return price._replace(cost_rate=math.inf) if work and not time else price
        cycle = part.periodic(brief)
        if part.delay and part.misses_defect < 1:
            cycle = cycle._replace(planned=1.0, failures=0.0)
        if part.hidden and part.finds_failure <= 1e-100 and cycle.failures:
            return costs.price(cycle)
        price = costs.price_of_constant_watch(cycle)
        condemned_at_once = part.passes < 1 and costs.preventive_cost and not costs.inspection_time
        return price._replace(cost_rate=math.inf) if condemned_at_once and not costs.preventive_time else price


NEVER = Schedule(math.inf)
