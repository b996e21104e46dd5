"""A job that has been checked."""

from dataclasses import dataclass, replace
from functools import cached_property

from optimisers.core.batch import Batch
from optimisers.core.cell import Cell, Column, O, P
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model

ERROR_COLUMN = Column("error", "Error", "text")


@dataclass(frozen=True)
class Job(JobInputs[P, O]):
    model: Model[P, O]

    @cached_property
    def columns(self) -> list[Column]:
        """The model's columns, and `error`."""
        own = [replace(column, unit=self.time_unit.label(column.unit)) for column in self.model.columns(self)]
        return [*own, ERROR_COLUMN]

    def batch(self, start: int, stop: int) -> Batch[P, O]:
        return Batch(self, start, stop, self.columns, self._check)

    def _check(self, cell: Cell[P, O]) -> None:
        self.model.check(cell)
        self.model.estimate(cell)
