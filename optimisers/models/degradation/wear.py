"""A part's wear as a gamma process, and what a rule for measuring it costs."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.lifetimes.renewal import LEFT_FAILED, Costs, Cycle, Price
from optimisers.models.degradation.inputs import STEADIEST
from optimisers.models.degradation.lattice import lattice_of
from optimisers.numerics.scan import WIDEST_STEP, descending

_FEWEST_CELLS, _MOST_CELLS = 96, 700


@dataclass(frozen=True)
class Rule:
    """Readings are counted as wear: their distance from the new level."""

    period: float
    """The wait of a new part. With no `bands`, it is every wait."""
    threshold: float
    bands: tuple[tuple[float, float], ...] = ()
    """The wear below which each holds, and its wait as a multiple of `period`. The last ends at the threshold."""

    def with_period(self, period: float) -> "Rule":
        return replace(self, period=period) if 0 < period < math.inf else Rule(period, self.threshold)

    @property
    def regime(self) -> str:
        if self.period in (0, math.inf):
            return "never" if self.period else "continuous"
        return "by_reading" if self.bands else "periodic"


class Wear:
    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self.allowed: float = abs(parameters["failure_level"] - parameters["new_level"])
        drift, self.hidden = abs(parameters["drift"]), parameters["failure"] == "hidden"
        self.level_unit: float = max(parameters["volatility"] ** 2 / drift, self.allowed / STEADIEST)
        self.time_unit: float = self.level_unit / drift
        """In these units the wear over a time t has the mean and the variance t."""
        self.length, self.error = self.allowed / self.level_unit, parameters["reading_error"] / self.level_unit
        cells = max(20 * math.sqrt(self.length), _FEWEST_CELLS)
        if self.error:
            cells = min(max(cells, 0.6 * self.length / self.error), 3 * cells)
        cells = min(math.ceil(cells), _MOST_CELLS)
        # With this count, every edge of the coarse lattice is an edge of the fine one.
        self.coarse, self.fine = (lattice_of(self.length, count, self.hidden) for count in (cells, 3 * cells - 1))
        self.longest = self.length + 7 * math.sqrt(self.length) + 10
        """In the process's units, the time by which every part has failed."""

    @property
    def mean_life(self) -> float:
        return self._extrapolated(*(one.wait(2 * self.longest).amounts[:, 0] for one in (self.coarse, self.fine)))[0]

    def periods(self, shortest: float, longest: float) -> Iterator[float]:
        spread, life = 1 / math.sqrt(self.length), self.length * self.time_unit

        def step(period: float) -> float:
            """Steady wear gives a dip for each whole number of periods in a life."""
            if period < 0.5 * spread * life or spread > 0.5:
                return WIDEST_STEP
            return min(0.9 * spread, period / life / 3)

        return descending(self.longest * self.time_unit, 1e-7 * life, step, shortest, longest)

    def cycle(self, rule: Rule) -> Cycle:
        time, threshold = rule.period / self.time_unit, min(rule.threshold / self.level_unit, self.length)
        if rule.bands or self.error:
            tops, multiples = np.array(rule.bands or [(rule.threshold, 1.0)]).T
            plan = time, np.minimum(tops / self.level_unit, self.length), (time * multiples).tolist(), self.error
            return self._extrapolated(self.coarse.banded(*plan), self.fine.banded(*plan))
        return self._extrapolated(self.coarse.exactly_read(time, threshold), self.fine.exactly_read(time, threshold))

    def price(self, rule: Rule, costs: Costs) -> Price:
        if rule.period == math.inf:
            return costs.price(LEFT_FAILED if self.hidden else Cycle(self.mean_life, 0.0, 0.0, 0.0, 1.0))
        if rule.period == 0:
            return costs.price_of_constant_watch(self.cycle(rule.with_period(1e-10 * self.length * self.time_unit)))
        return costs.price(self.cycle(rule))

    def linear(self, costs: Costs) -> Floats:
        """`Costs.linear`, for cycles in the process's units."""
        return np.asarray(costs.linear() * [self.time_unit, self.time_unit, 1, 1, 1])

    def in_job_units(self, amounts: Floats) -> Cycle:
        running, failed, inspections, _, failures = np.maximum(amounts, 0.0).tolist()
        failures = min(failures, 1.0)
        return Cycle(running * self.time_unit, failed * self.time_unit, inspections, 1 - failures, failures)

    def _extrapolated(self, coarse: Floats, fine: Floats) -> Cycle:
        return self.in_job_units(np.maximum(fine + (fine - coarse) / 8, fine / 2))
