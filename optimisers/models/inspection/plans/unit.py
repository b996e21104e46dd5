"""A graded unit, a plan for it, and a set of plans to choose from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers

WAIT = 0
"""The choice to leave the unit until the next inspection. Choice k above it is action k − 1."""


class Looking(NamedTuple):
    inspection_cost: float
    monitoring_cost: float
    monitoring_decay: float


@dataclass(frozen=True)
class Unit:
    """It starts in grade 0, and its last grade is failed."""

    rates: Floats
    """With 0 on the diagonal."""
    operating_cost: Floats
    downtime_cost: float
    looking: Looking
    action_cost: Floats
    action_time: Floats
    outcomes: Floats
    """By action and grade."""

    @cached_property
    def leads_to(self) -> Flags:
        """Whether one grade can become another while the unit is left alone."""
        return _closure(self.rates > 0)

    def free(self) -> "Unit":
        """The same unit where nothing costs money."""
        return replace(
            self,
            operating_cost=0 * self.operating_cost,
            downtime_cost=0.0,
            looking=Looking(0.0, 0.0, 0.0),
            action_cost=0 * self.action_cost,
        )


@dataclass(frozen=True)
class Plan:
    choices: Integers
    periods: Floats
    """For each grade. Those of grades that are acted on have no effect."""
    cost_rate: float = math.nan
    availability: float = math.nan

    @classmethod
    def each(cls, choices: Integers, periods: Floats, prices: Floats) -> list["Plan"]:
        return [cls(*plan) for plan in zip(choices, periods, *prices.tolist(), strict=True)]

    def reached(self, unit: Unit) -> Flags:
        """The grades in which the unit can ever be known to be."""
        after_wait = unit.leads_to & np.isfinite(self.periods)[:, None]
        after_action = unit.outcomes[self.choices - 1] > 0
        return np.asarray(_closure(np.where((self.choices == WAIT)[:, None], after_wait, after_action))[0])

    def regime(self, unit: Unit) -> str:
        periods = self.periods[self.reached(unit) & (self.choices == WAIT) & np.isfinite(self.periods)]
        return "never" if not periods.size else "periodic" if periods.any() else "continuous"


@dataclass(frozen=True)
class Region:
    """The plans whose choices are `allowed` (by grade and choice), with each grade's period in its bounds."""

    allowed: Flags
    shortest: Floats
    longest: Floats
    by_grade: bool = False
    """Otherwise all grades share one period."""

    @classmethod
    def of(cls, allowed: Flags, periods: Sequence[float | None], by_grade: bool = False) -> "Region":
        """A period of None is to be found."""
        given = np.array(periods, dtype=np.float64)
        return cls(allowed, np.nan_to_num(given), np.where(np.isnan(given), np.inf, given), by_grade)

    def first_choices(self) -> Integers:
        """Every search starts from these, so that ties go to waiting and then to the earlier action."""
        return np.asarray(self.allowed.argmax(axis=1))

    def allows(self, choices: Integers) -> bool:
        return bool(self.allowed[np.arange(len(choices)), choices].all())


def _closure(steps: Flags) -> Flags:
    reach = steps | np.eye(len(steps), dtype=np.bool_)
    for _ in range((len(steps) - 1).bit_length()):
        reach = reach @ reach
    return reach
