"""Solving one chunk of a job. `wearplan.solve` and the workers both come through here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.arrays import Integers
from optimisers.core.batch import Coded
from optimisers.core.cell import Column
from optimisers.core.grid import Grid
from optimisers.core.job import ERROR_COLUMN, Job
from optimisers.core.packing import pack
from optimisers.core.run import Run

CELL_COLUMN = "#cell"
"""Each row's cell. It is kept only in chunks where some cell has several rows, and is never shown."""

ARROW_TYPES = {"number": pa.float64(), "integer": pa.int64(), "text": pa.string(), "flag": pa.bool_()}
_NOT_A_NUMBER = "the calculation gave no number for these inputs; try other units, nearer to 1"


@dataclass(frozen=True)
class Chunk:
    """The model's columns for the cells from `start` on. The axes' columns are not kept: they follow."""

    start: int
    table: pa.Table
    attachments: Mapping[int, bytes]
    """Packed, by row of this chunk."""

    @property
    def cells(self) -> Integers:
        if CELL_COLUMN in self.table.column_names:
            return np.asarray(self.table[CELL_COLUMN])
        return np.arange(self.start, self.start + self.table.num_rows)

    @property
    def answers(self) -> pa.Table:
        return self.table.select([name for name in self.table.column_names if name != CELL_COLUMN])

    @property
    def errors(self) -> int:
        return int(self.table.num_rows - self.table[ERROR_COLUMN.name].null_count)

    def with_axes(self, grid: Grid) -> pa.Table:
        """The rows as users get them. An input that is swept and reported, as `period` is, stands once."""
        axes, answers = grid.columns(self.cells), self.answers
        for name in axes.keys() & set(answers.column_names):
            if axes[name].type == answers[name].type:  # Where the axis leaves it to be found, show what was.
                axes[name] = pc.coalesce(axes[name], answers[name])
        return pa.table(axes | {name: answers[name] for name in answers.column_names if name not in axes})


def solve_chunk(job: Job[Any, Any], start: int, stop: int, run: Run) -> Chunk:
    solved = job.model.solve(job.batch(start, stop), run)
    rows = stop - start if solved.cells is None else len(solved.cells)
    columns = {column.name: _array(column, solved.columns.get(column.name), rows) for column in job.columns}
    columns = _with_failures_emptied(columns)
    if rows != stop - start:
        columns[CELL_COLUMN] = pa.array(solved.cells, pa.int64())
    errors = columns[ERROR_COLUMN.name]
    attachments = {row: pack(state) for row, state in solved.attachments.items() if not errors[row].is_valid}
    return Chunk(start, pa.table(columns), attachments)


def _array(column: Column, values: Any, rows: int) -> pa.Array:
    if values is None:
        return pa.nulls(rows, ARROW_TYPES[column.kind])
    if isinstance(values, Coded):
        return pa.array(values.words, pa.string()).take(pa.array(values.codes, mask=values.codes < 0))
    return pa.array(values, ARROW_TYPES[column.kind])


def _with_failures_emptied(columns: dict[str, pa.Array]) -> dict[str, pa.Array]:
    errors = columns[ERROR_COLUMN.name]
    for values in columns.values():
        if pa.types.is_floating(values.type) and pc.any(broken := pc.is_nan(values)).as_py():
            errors = pc.coalesce(errors, pc.if_else(broken, _NOT_A_NUMBER, None))
    if errors.null_count == len(errors):
        return columns
    emptied = {name: pc.if_else(errors.is_valid(), None, values) for name, values in columns.items()}
    return emptied | {ERROR_COLUMN.name: errors}
