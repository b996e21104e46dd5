"""A run of consecutive cells, and the columns that a model makes of it."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Integers
from optimisers.core.cell import Answer, Cell, Column, O, P, Row
from optimisers.core.errors import InputError, Unsolvable
from optimisers.core.grid import as_array
from optimisers.core.job_inputs import JobInputs, section_of
from optimisers.core.packing import State
from optimisers.core.run import Run

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Batch(Generic[P, O]):
    job: JobInputs[P, O]
    start: int
    stop: int
    columns: Sequence[Column]
    check: Callable[[Cell[P, O]], None]
    """Raises InputError for a cell whose inputs do not fit together, or that is too large."""

    def __len__(self) -> int:
        return self.stop - self.start

    @cached_property
    def numbers(self) -> Integers:
        return np.arange(self.start, self.stop)

    def of_one(self, cell: Cell[P, O], changes: Sequence[Mapping[str, Any]] = ()) -> "Batch[P, O]":
        """A batch of this cell alone; or of one copy for each of `changes`, which give new values by dotted path."""
        return replace(self, job=JobInputs.of_one(self.job.model, cell, changes), start=0, stop=len(changes) or 1)

    def values(self, name: str) -> NDArray[Any]:
        """One scalar parameter or option in every cell. Numbers are floats, and NaN where not given."""
        job = self.job
        for index, axis in enumerate(job.grid.axes):
            if axis.name == name:
                values = job.grid.values(index, self.numbers)
                return values.astype(np.float64) if values.dtype.kind == "i" else values
        common = job.document[section_of(job.model, name)].get(name)
        if name not in job.varied:
            return np.repeat(as_array([common]), len(self))
        positions = job.grid.positions(0, self.numbers)
        scenarios = job.document["scenarios"][positions[0] : positions[-1] + 1]
        given = as_array([scenario.get(name, common) for scenario in scenarios])
        return np.asarray(given[positions - positions[0]])


@dataclass(frozen=True)
class Coded:
    """A text column as an index into `words` for each row; a negative index leaves the row empty."""

    codes: NDArray[np.integer[Any]]
    words: Sequence[str]

    @classmethod
    def where(cls, rows: Flags, text: str) -> "Coded":
        """`text` in some rows, and nothing in the others."""
        return cls(rows.astype(np.int8) - 1, [text])


@dataclass(frozen=True)
class Solved:
    """A batch's rows, column by column."""

    columns: Mapping[str, NDArray[Any] | Sequence[Any] | Coded]
    """An empty value is None in a list, or masked in an array. NaN is not: it turns its row into an error.

    A row with a message in the column `error` is emptied. A column that is left out is empty.
    """
    cells: Sequence[int] | None = None
    """The number of each row's cell, where a cell may have several rows."""
    attachments: Mapping[int, State] = field(default_factory=dict)
    """By row of this batch."""

    def row(self, at: int) -> Row:
        return {name: _value(column, at) for name, column in self.columns.items()}


def _value(column: NDArray[Any] | Sequence[Any] | Coded, at: int) -> Any:
    if isinstance(column, Coded):
        return column.words[column.codes[at]] if column.codes[at] >= 0 else None
    return column[at : at + 1].tolist()[0] if isinstance(column, np.ndarray) else column[at]


def cell_by_cell(
    solve: Callable[[Cell[P, O], Run], Row | Answer],
) -> Callable[[Batch[P, O], Run], Solved]:
    """Make a model's `solve` from a function of one cell, which may raise Unsolvable."""

    def solve_batch(batch: Batch[P, O], run: Run) -> Solved:
        rows: list[Row] = []
        cells: list[int] = []
        attachments: dict[int, State] = {}
        for done, number in enumerate(range(batch.start, batch.stop)):
            cell_run = run if len(batch) == 1 else run.within(done / len(batch), 1 / len(batch))
            cell_run.progress(0.0)
            answer = _answer(solve, batch, number, cell_run)
            attachments |= {len(rows) + row: state for row, state in answer.attachments.items()}
            rows += answer.rows
            cells += [number] * len(answer.rows)
        columns = {column.name: [row.get(column.name) for row in rows] for column in batch.columns}
        return Solved(columns, cells, attachments)

    return solve_batch


def _answer(solve: Callable[[Cell[P, O], Run], Row | Answer], batch: Batch[P, O], number: int, run: Run) -> Answer:
    try:
        cell = batch.job.cell(number)
        batch.check(cell)
        answer = solve(cell, run)
    except (InputError, Unsolvable) as error:
        return Answer([{"error": str(error)}])
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        log.exception("cell %d of a %s job broke down", number, batch.job.document["model"])
        return Answer([{"error": f"the calculation broke down for these inputs: {error}"}])
    return answer if isinstance(answer, Answer) else Answer([answer])
