"""A part with its inspections, apart from their costs: the cycle that any plan gives it."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.lifetimes.distribution import FAMILIES, LifetimeDistribution
from optimisers.lifetimes.panels import knots
from optimisers.lifetimes.renewal import LEFT_FAILED, Costs, Cycle
from optimisers.models.delay_time.periodic import periodic_cycle
from optimisers.models.delay_time.walk import walk
from optimisers.numerics.scan import WIDEST_STEP, descending

_NO_COSTS = np.ones((2, 5))
_TO_THE_END, _WHILE_IT_MATTERS = np.array([0, math.inf, math.inf, 0]), np.array([1e-16, math.inf, math.inf, 0])
_REMEMBERED = 2000
_Frozen = tuple[tuple[str, Any], ...]


class Spell(NamedTuple):
    """A life or a delay, with the ages that guide a search."""

    distribution: LifetimeDistribution
    knots: Floats
    mean: float
    early: float
    typical: float
    late: float
    spread: float
    """The width of the distribution, in the logarithm of the age. For a Weibull life it is one over the shape."""

    def step(self, period: float) -> float:
        """The cost can dip wherever a whole number of periods fits a narrow distribution."""
        if period < 0.5 * self.spread * self.typical:
            return WIDEST_STEP
        between_dips = period / self.typical / 3 if self.spread < 0.25 else WIDEST_STEP
        return max(min(WIDEST_STEP, 0.8 * self.spread, between_dips), 0.002)


@lru_cache(maxsize=256)
def _spell(life: _Frozen) -> Spell:
    distribution = LifetimeDistribution.of(dict(life))
    early, typical, old, late = distribution.age_at(np.array([0.1, 0.8, 2.0, 12.0])).tolist()
    mean, spread = float(distribution.mean()), math.log(old / early) / 3
    return Spell(distribution, knots(distribution), mean, early, typical, late, spread)


class Part:
    def __init__(
        self, life: _Frozen, delay: _Frozen | None, false_alarm: float, defect: float, failure: float, hidden: bool
    ) -> None:
        self.life, self.delay, self.hidden = _spell(life), _spell(delay) if delay else None, hidden
        self.passes, self.misses_defect = 1 - false_alarm, 1 - defect if delay else 0.0
        self.finds_failure = max(failure, 1e-100)
        times = [*_numbers(self.life), *(_numbers(self.delay) if self.delay else (-1, 1, 1))]
        numbers = np.array([*times, self.passes, self.misses_defect, self.finds_failure, hidden], np.float64)
        self._arguments = numbers, self.life.knots, (self.delay or self.life).knots
        self._spells = [self.life, self.delay] if self.delay else [self.life]
        self.mean_life = sum(spell.mean for spell in self._spells)
        self.typical_life = sum(spell.typical for spell in self._spells)
        self.longest = sum(spell.late for spell in self._spells)
        self.shortest = 1e-9 * min(spell.typical for spell in self._spells)
        self.periodic = lru_cache(_REMEMBERED)(self._periodic)

    @staticmethod
    def of(parameters: Mapping[str, Any]) -> "Part":
        """Cells that differ only in their costs get the same object, and so share the cycles that it remembers."""
        life, delay = (given and tuple(given.items()) for given in (parameters["life"], parameters["delay"]))
        chances = (parameters[name] for name in ("false_alarm", "defect_detection", "failure_detection"))
        return _part(life, delay, *chances, parameters["failure"] == "hidden")

    @cached_property
    def left_alone(self) -> Cycle:
        return LEFT_FAILED if self.hidden else Cycle(self.mean_life, 0.0, 0.0, 0.0, 1.0)

    @property
    def end(self) -> float:
        """The age by which every part has failed."""
        return float(sum(spell.knots[-1] for spell in self._spells))

    def _periodic(self, period: float) -> Cycle:
        return Cycle(*periodic_cycle(*self._arguments, period))

    def replaced_after(self, gaps: Floats) -> Cycle:
        return Cycle(*walk(*self._arguments, gaps, _NO_COSTS, _WHILE_IT_MATTERS, False)[-1, :5].tolist())

    def walk_with_slopes(self, gaps: Floats) -> Floats:
        return walk(*self._arguments, gaps, _NO_COSTS, _TO_THE_END, True)

    def rates_by_count(self, gaps: Floats, costs: Costs, least: int, chance: float, work: float) -> tuple[Floats, bool]:
        """The cost rate with a replacement at each time in turn, until no later one can be cheaper than all so far.

        Times before the `least`th do not count. Also returns whether it stopped for lack of times or of `work`.
        """
        linear, peak = costs.linear(), 1.5 * self.typical_life
        found = walk(*self._arguments, gaps, linear, np.array([chance, work, least, peak]), False)
        cost, length = linear @ found[:, :5].T
        unfinished = found[-1, 5:8].sum() >= chance and gaps[: len(found)].sum() <= peak
        return cost / length, bool(unfinished and (cost / length).argmin() == len(found) - 1)

    def periods(self, shortest: float, longest: float) -> Iterator[float]:
        return descending(self.longest, self.shortest, self.step, shortest, longest)

    def step(self, period: float) -> float:
        step = self.life.step(period)
        return min(step, self.delay.step(period)) if self.delay and period < 2 * self.delay.late else step


_part = lru_cache(maxsize=16)(Part)


def _numbers(spell: Spell) -> tuple[float, float, float]:
    life = spell.distribution
    return list(FAMILIES).index(life.name), life.shape, life.scale
