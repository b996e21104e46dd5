"""A planner for plans too rich for a row of slots, such as a sequence of any length or a table of waits.

Such plans are kept in a library. The analyses see one slot: its choice is a place in the library, and its period
stretches all the plan's times together.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from optimisers.analyses.plans import Plan, Planner, Region
from optimisers.core.arrays import Floats, Integers


class Stretchable(Protocol):
    @property
    def period(self) -> float: ...

    @property
    def regime(self) -> str: ...

    def with_period(self, period: float) -> Self: ...


Rich = TypeVar("Rich", bound=Stretchable)
EVERY_PLAN = Region.of(np.ones((1, 1), np.bool_), [None])


class Library(Generic[Rich]):
    """The planners of one decision share it, so that each can price what another has found."""

    def __init__(self) -> None:
        self._kept: list[Rich] = []

    def add(self, plan: Rich) -> Plan:
        self._kept.append(plan)
        return Plan(np.array([len(self._kept) - 1]), np.array([plan.period]))

    def read(self, choices: Integers, periods: Floats) -> Rich:
        return self._kept[int(choices[0])].with_period(float(periods[0]))


class LibraryPlanner(Planner, Generic[Rich]):
    tolerance, keeps_to_regions = 1e-4, False

    def __init__(self, library: Library[Rich]) -> None:
        self.library = library

    @abstractmethod
    def optimum(self, penalty: float) -> Rich:
        """The plan with the least cost_rate + penalty · unavailability."""

    @abstractmethod
    def price(self, plan: Rich) -> tuple[float, float]:
        """The cost rate and the unavailability."""

    def prices(self, choices: Integers, periods: Floats) -> Floats:
        return np.array([self.price(self.library.read(*plan)) for plan in zip(choices, periods, strict=True)]).T

    def cheapest(self, regions: Sequence[Region], penalty: float = 0.0) -> Plan:
        found = self.library.add(self.optimum(penalty))
        return self.priced(found.choices, found.periods)

    def kind_of(self, plan: Plan) -> bytes:
        return self.library.read(plan.choices, plan.periods).regime.encode()
