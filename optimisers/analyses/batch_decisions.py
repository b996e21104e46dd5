"""A batch of cells as arrays, for a model whose own solver is far quicker than going cell by cell in Python."""

from abc import ABC, abstractmethod
from typing import Any, Generic

from optimisers.analyses.batch_plans import Plans, Units
from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.batch import Batch
from optimisers.core.cell import O, P

Columns = dict[str, Any]
"""Columns by name, in any of the forms that `Solved` takes."""


class Decisions(ABC, Generic[P, O]):
    """What it takes to price today's practice in every cell of a batch. `rows` are always places in the batch."""

    def __init__(self, batch: Batch[P, O]) -> None:
        self.batch = batch

    @abstractmethod
    def doubtful(self) -> Flags:
        """The cells whose inputs may not fit together. They go one by one, and so get the model's own messages."""

    @abstractmethod
    def todays_prices(self, rows: Integers) -> Floats:
        """The cost rate and the unavailability, as two rows."""


class PeriodDecisions(Decisions[P, O]):
    """Where a plan is one choice and one period, targets, uncertain inputs and the tornado chart follow too."""

    units: Units

    @abstractmethod
    def todays_plans(self, rows: Integers) -> tuple[Integers, Floats]:
        """The choices and the periods."""

    @abstractmethod
    def columns_of(self, plans: Plans) -> Columns:
        """The model's own columns, for priced plans."""

    @abstractmethod
    def words_of(self, choice: int | None) -> str:
        """A choice in words. None stands for leaving the unit alone."""

    def columns_under_targets(self, rows: Integers, ceilings: Floats) -> Columns:
        """The model's further columns, if a ceiling on unavailability changes any."""
        return {}

    def columns_of_winners(self, shares: Floats) -> Columns:
        """`shares` is [unit, choice]: how often each is best. The last choice is leaving the unit alone."""
        return {}

    def todays_prices(self, rows: Integers) -> Floats:
        choices, periods = self.todays_plans(rows)
        return self.units.prices(rows, choices[None], periods)[:, 0]
