"""What the analyses know of a model that solves many units at once, and whose plan is one choice and one period."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers

if TYPE_CHECKING:
    from optimisers.numerics.lattice import Spans


class Plans(NamedTuple):
    """Priced plans, each for one unit. A period of infinity leaves the unit alone, whatever the choice."""

    unit: Integers
    choice: Integers
    period: Floats
    cost_rate: Floats
    unavailability: Floats

    @classmethod
    def joined(cls, parts: Sequence["Plans"]) -> "Plans":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def some(self, which: Flags | Integers) -> "Plans":
        return Plans._make(np.asarray(values)[which] for values in self)

    def put(self, where: Flags | Integers, others: "Plans") -> None:
        own: Any
        for own, values in zip(self[1:], others[1:], strict=True):
            own[where] = values


class Curves(ABC):
    """For each of many units and each choice, the cost and the downtime against the period."""

    allowed: Flags
    """[choice, unit]"""
    given_periods: Floats
    """NaN where the period is to be found."""

    def __len__(self) -> int:
        return len(self.given_periods)

    @abstractmethod
    def prices(self, which: Integers, choices: Integers, periods: Floats) -> Floats:
        """The prices, as [cost rate or unavailability, row of `choices`, plan]. `which` gives each plan's unit."""

    @abstractmethod
    def spans(self) -> "Spans": ...

    def priced(self, which: Integers, choices: Integers, periods: Floats) -> Plans:
        cost_rate, unavailability = self.prices(which, choices[None], periods)[:, 0]
        return Plans(which, choices, periods, cost_rate, unavailability)


class Units(Curves):
    """Units whose numbers are all known. No unit's results may depend on the others."""

    @abstractmethod
    def mean_prices(self, first: Integers, count: int, choices: Integers, periods: Floats) -> Floats:
        """Like `prices`, but each is the mean over `count` units in a row."""

    @abstractmethod
    def cheapest(self) -> Plans:
        """One for each unit. Ties go to leaving it alone, and then to the earlier choice."""

    @abstractmethod
    def some(self, which: Integers) -> Self: ...

    @abstractmethod
    def drawn(self, draws: Sequence[Mapping[str, Floats]]) -> Self:
        """For each unit in turn, a copy for each of its draws. All have equally many."""

    def prices(self, which: Integers, choices: Integers, periods: Floats) -> Floats:
        return self.mean_prices(which, 1, choices, periods)
