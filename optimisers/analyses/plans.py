"""What the analyses know of a model: its plans, how to price one, and how to find the cheapest."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.run import Run

NEVER = b"never"
"""The kind of plan that leaves the unit alone for ever."""

OVERRIDING = 1e9
"""A penalty on downtime this many times the cost makes the cost matter only in a tie."""


@dataclass(frozen=True)
class Plan:
    """A row of slots, each with a whole-numbered choice and a period, from 0 to infinity.

    An inspection plan has a slot for each grade. Replacement by age has one slot, whose period is the age.
    """

    choices: Integers
    periods: Floats
    cost_rate: float = math.nan
    unavailability: float = math.nan
    """The share of time down. Unlike its complement, it keeps its digits for a very reliable unit."""

    @classmethod
    def each(cls, choices: Integers, periods: Floats, prices: Floats) -> list["Plan"]:
        return [cls(*plan) for plan in zip(choices, periods, *prices.tolist(), strict=True)]

    @property
    def availability(self) -> float:
        return 1 - self.unavailability


@dataclass(frozen=True)
class Region:
    """The plans whose choices are `allowed` (by slot and choice), with each slot's period in its bounds."""

    allowed: Flags
    shortest: Floats
    longest: Floats
    separate_periods: bool = False
    """Otherwise all slots share one period."""

    @classmethod
    def of(cls, allowed: Flags, periods: Sequence[float | None], separate_periods: bool = False) -> "Region":
        """A period of None is to be found."""
        given = np.array(periods, dtype=np.float64)
        return cls(allowed, np.nan_to_num(given), np.where(np.isnan(given), np.inf, given), separate_periods)

    def first_choices(self) -> Integers:
        """Every search starts from these, so that a tie goes to the earlier choice."""
        return np.asarray(self.allowed.argmax(axis=1))

    def allows(self, choices: Integers) -> bool:
        return bool(self.allowed[np.arange(len(choices)), choices].all())


class Planner(ABC):
    """One unit whose numbers are all known. Only the first three members must be written."""

    tolerance = 1e-8
    """The share of the cost within which `cheapest` finds the optimum."""
    keeps_to_regions = True
    """False where `cheapest` searches all plans, whatever the regions. Only penalties can then steer it."""
    slows_with_penalty = False
    """True where a search under an overriding penalty takes far longer than one under a mild one."""

    @abstractmethod
    def prices(self, choices: Integers, periods: Floats) -> Floats:
        """The cost rate and the unavailability, as two rows, of plans that are given one to a row."""

    @abstractmethod
    def cheapest(self, regions: Sequence[Region], penalty: float = 0.0) -> Plan:
        """The plan with the least cost_rate + penalty · unavailability, priced without the penalty."""

    @property
    @abstractmethod
    def span(self) -> tuple[float, float]:
        """A period that is short for this unit, and one past which the cost only tends to its limit."""

    def priced(self, choices: Integers, periods: Floats) -> Plan:
        return Plan.each(choices[None], periods[None], self.prices(choices[None], periods[None]))[0]

    def most_available(self, regions: Sequence[Region]) -> Plan:
        """Whatever it costs. Its cost rate is infinite if the limit can only be approached."""
        return self.cheapest_at_least_downtime(regions, self.cheapest(regions))

    def cheapest_at_least_downtime(self, regions: Sequence[Region], typical: Plan) -> Plan:
        """`typical` gives the size of the cost and the downtime."""
        return self.cheapest(regions, OVERRIDING * (typical.cost_rate or 1.0) / (typical.unavailability or 1.0))

    def steps_from(self, plan: Plan) -> list[Floats]:
        """The periods of nearby plans that no small change reaches, as where a slot holds a whole number."""
        return []

    def timed(self, plan: Plan) -> Flags:
        """The slots whose choice makes use of their period."""
        return np.ones(len(plan.periods), np.bool_)

    def reached(self, plan: Plan) -> Flags:
        """The slots that ever come into play."""
        return np.ones(len(plan.periods), np.bool_)

    def endless(self, slots: int) -> Flags:
        """The slots whose period is infinite even where the others share one."""
        return np.zeros(slots, np.bool_)

    def kind_of(self, plan: Plan) -> bytes:
        """Equal for plans that differ only in their periods."""
        return NEVER if plan.periods[0] == math.inf and self.timed(plan)[0] else plan.choices.tobytes()


class Ensemble:
    """Many units, one for each draw of the uncertain inputs. A model may subclass it to work on all at once."""

    def __init__(self, planners: Sequence[Planner]) -> None:
        self._planners = planners

    def prices(self, choices: Integers, periods: Floats) -> Floats:
        """By draw; cost rate and unavailability; and plan."""
        return np.array([planner.prices(choices, periods) for planner in self._planners])

    def each_cheapest(self, regions: Sequence[Region], run: Run) -> list[Plan]:
        plans = []
        for done, planner in enumerate(self._planners):
            run.progress(done / len(self._planners))
            plans.append(planner.cheapest(regions))
        return plans
