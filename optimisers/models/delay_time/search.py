"""The best periodic plan, with or without a replacement after a whole number of periods."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from optimisers.lifetimes.renewal import Costs
from optimisers.models.delay_time.part import Part
from optimisers.models.delay_time.schedule import NEVER, Schedule
from optimisers.numerics.scan import lowest, lowest_count, nearest_dip

MOST_PERIODS = 20_000
"""The most periods before a replacement that a search considers."""
_MOST_WORK = 2e6
_LEAST_GAIN = 1e-9
"""A plan must save this share of the cost to be preferred to a simpler one."""


class Bounds(NamedTuple):
    shortest: float = 0.0
    longest: float = math.inf
    fewest: float = 1
    most: float = math.inf
    """The first two bound the period, and the last two the number of periods before the replacement."""


class Search:
    def __init__(self, part: Part, costs: Costs, bounds: Bounds) -> None:
        self.part, self.costs, self.bounds = part, costs, bounds
        self.best, self.rate = NEVER, math.inf
        self._rates: dict[tuple[float, float], float] = {}
        self._least_counts: dict[float, tuple[float, float]] = {}
        self._too_short = 0.0

    def cheapest(self) -> Schedule:
        shortest, longest, fewest, most = self.bounds
        if longest == math.inf:
            self._offer(math.inf, math.inf)
        if most == math.inf:
            self._scan_with_count(math.inf)
        if fewest == 1:
            self._scan_with_count(1)
        if most > 1 and fewest < math.inf and shortest < math.inf:
            self._scan_all_counts()
        return self.best

    def cheapest_with_age(self, age: float) -> Schedule:
        """The best whole number of periods in a given replacement age."""
        fewest, most = int(min(self.bounds.fewest, MOST_PERIODS)), int(min(self.bounds.most, MOST_PERIODS))

        def rate(count: int) -> float:
            return self._rate(age / count, count)

        count = best = fewest
        while count <= most and self._floor(age / count, count) <= rate(best):
            best = min(best, count, key=rate)
            count = max(count + 1, round(count * math.exp(self.part.step(age / count))))
        best = lowest_count(rate, best, fewest, most, _LEAST_GAIN)
        return Schedule(age / best, best)

    def _rate(self, period: float, count: float) -> float:
        if (rate := self._rates.get((period, count))) is None:
            rate = self._rates[period, count] = Schedule(period, count).price(self.part, self.costs).cost_rate
        return rate

    def _offer(self, period: float, count: float, gain: float = _LEAST_GAIN) -> None:
        if not math.isnan(period) and (rate := self._rate(period, count)) < self.rate * (1 - gain):
            self.best, self.rate = Schedule(period, count), rate

    def _floor(self, period: float, count: float) -> float:
        """No plan with this count costs less, at this period or a shorter one."""
        if period > self.part.typical_life / 2:
            return 0.0
        if count == math.inf:
            return self.costs.floor(self.part.periodic(period))
        (_, _, inspection, *replacements), (_, _, inspection_time, *times) = self.costs.linear().tolist()
        inspections = min(count - 1, 1)
        length = period + inspections * (period + inspection_time)
        first = min((inspections * inspection + c) / (length + t) for c, t in zip(replacements, times, strict=True))
        return float(first if count == 1 else min(first, self._floor(period, math.inf)))

    def _scan_with_count(self, count: float) -> None:
        periods = self.part.periods(*self.bounds[:2])
        found = lowest(lambda at: self._rate(at, count), periods, lambda at: self._floor(at, count), self.rate)
        self._offer(found.at, count)
        if self.bounds.shortest == 0 and self._limit_may_be_cheapest(count):
            self._offer(0.0, count, -_LEAST_GAIN if self.best.count == count and self.best != NEVER else _LEAST_GAIN)

    def _limit_may_be_cheapest(self, count: float) -> bool:
        """As the period goes to 0, the work of each period is all that is left, unless that work is free."""
        costs, condemned = self.costs, 1.0 if count == 1 else 1 - self.part.passes
        work = condemned * costs.preventive_cost + (count > 1) * costs.inspection_cost
        time = condemned * costs.preventive_time + (count > 1) * costs.inspection_time
        return not work or (time > 0 and work / time + costs.downtime_cost < self.rate * (1 + 1e-6))

    def _scan_all_counts(self) -> None:
        """Each period has its best count. The best of those is then compared with its neighbouring counts."""
        shortest, longest, fewest, most = self.bounds
        found = lowest(
            lambda at: self._least_count(at)[0], self._walkable(), lambda at: self._floor(at, 2), 1.1 * self.rate
        )
        if math.isnan(found.at):
            return
        by_rate = sorted((*best, period) for period, best in self._least_counts.items() if best[1] < math.inf)
        starts = {
            count: period for rate, count, period in reversed(by_rate) if rate < 1.1 * min(found.value, self.rate)
        }
        tried: dict[int, float] = {}

        @cache
        def best_rate(count: int) -> float:
            near = min(tried, key=lambda other: abs(other - count), default=count)
            period = starts.get(count) or tried[near] * near / count
            step = min(0.1, 0.25 * self.part.life.spread, 2 / count)
            rate, tried[count] = nearest_dip(lambda at: self._rate(at, count), period, step, shortest, longest)
            self._offer(tried[count], count)
            return rate

        # With few periods, or a narrow life, each count is a dip of its own. With many they merge into one.
        rivals = [int(count) for count in dict.fromkeys(count for _, count, _ in by_rate) if count in starts]
        if rivals := rivals[:1] + [count for count in rivals[1:8] if count * self.part.life.spread < 3]:
            start = min(rivals, key=best_rate)
            lowest_count(best_rate, start, int(max(fewest, 2)), int(min(most, MOST_PERIODS)), 1e-8)

    def _walkable(self) -> Iterator[float]:
        for period in self.part.periods(*self.bounds[:2]):
            if self._too_short:
                return
            yield period

    def _least_count(self, period: float) -> tuple[float, float]:
        """The lowest cost rate at this period, and its count."""
        if period not in self._least_counts:
            fewest, most = int(max(self.bounds.fewest, 2)), int(min(self.bounds.most, MOST_PERIODS))
            gaps = np.full(max(fewest, min(most, int(min(self.part.longest / period, most)) + 1000)), period)
            rates, unfinished = self.part.rates_by_count(gaps, self.costs, fewest, 1e-10, _MOST_WORK)
            if unfinished and most == MOST_PERIODS:
                self._too_short = period
            at = fewest - 1 + int(rates[fewest - 1 :].argmin()) if len(rates) >= fewest else len(rates) - 1
            best = float(rates[at]), float(max(at + 1, fewest))
            if self.bounds.most == math.inf and self._rate(period, math.inf) * (1 - _LEAST_GAIN) <= best[0]:
                best = self._rate(period, math.inf), math.inf
            self._least_counts[period] = best
        return self._least_counts[period]
