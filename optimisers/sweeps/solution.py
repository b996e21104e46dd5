"""A solved job, read one chunk at a time, wherever its chunks are kept."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from optimisers.core.arrays import Integers
from optimisers.core.cell import Column, Shown
from optimisers.core.figures import Explanation
from optimisers.core.grid import Grid
from optimisers.core.job import Job
from optimisers.sweeps.chunks import Chunk
from optimisers.sweeps.explaining import explain_row, rows_of_cell, shown_row


class Solution(ABC):
    grid: Grid
    columns: Sequence[Column]
    """As they were declared when the job was solved."""

    @property
    @abstractmethod
    def job(self) -> Job[Any, Any]: ...

    @property
    @abstractmethod
    def _cell_starts(self) -> Integers:
        """The first cell of each chunk."""

    @property
    @abstractmethod
    def _row_starts(self) -> Integers:
        """The first row of each chunk, and then the number of rows."""

    @abstractmethod
    def _chunk(self, index: int) -> Chunk: ...

    @abstractmethod
    def _attachment(self, index: int, within: int) -> bytes | None: ...

    @property
    def rows(self) -> int:
        return int(self._row_starts[-1])

    def tables(self) -> Iterator[pa.Table]:
        """The rows as users get them, in order."""
        for index in range(len(self._cell_starts)):
            yield self._chunk(index).with_axes(self.grid)

    def numbered_tables(self, one_per_cell: bool = False) -> Iterator[tuple[Integers, pa.Table]]:
        """The same, with the rows' numbers. A cell's first row is its answer, and any others are alternatives."""
        for index in range(len(self._cell_starts)):
            chunk = self._chunk(index)
            table, rows = chunk.with_axes(self.grid), np.arange(chunk.table.num_rows)
            if one_per_cell and self.rows > self.grid.size:
                rows = np.unique(chunk.cells, return_index=True)[1]
                table = table.take(rows)
            yield rows + self._row_starts[index], table

    def first_rows(self, cells: Integers) -> tuple[Integers, pa.Table]:
        """The number and the answers of the first row of each of some cells."""
        order = np.argsort(cells)
        homes = np.searchsorted(self._cell_starts, cells[order], side="right") - 1
        numbers, tables = [], []
        for index in np.unique(homes):
            chunk = self._chunk(int(index))
            rows = np.searchsorted(chunk.cells, cells[order][homes == index])
            numbers.append(rows + self._row_starts[index])
            tables.append(chunk.answers.take(rows))
        back = np.argsort(order)
        return np.concatenate(numbers)[back], pa.concat_tables(tables).take(back)

    def take(self, rows: Integers) -> pa.Table:
        """Some rows as users get them, in the order asked for."""
        order = np.argsort(rows)
        homes = np.searchsorted(self._row_starts, rows[order], side="right") - 1
        tables = [
            self._chunk(int(index)).with_axes(self.grid).take(rows[order][homes == index] - self._row_starts[index])
            for index in np.unique(homes)
        ]
        return pa.concat_tables(tables).take(np.argsort(order)) if tables else next(self.tables()).slice(0, 0)

    def slice(self, offset: int, limit: int) -> list[dict[str, Any]]:
        return list(self.take(np.arange(offset, min(offset + limit, self.rows))).to_pylist())

    def attachment(self, row: int) -> bytes | None:
        """The packed state that goes with a row, such as its policy."""
        return self._attachment(*self._locate(row))

    def explain(self, row: int) -> tuple[int, range, Explanation]:
        """A row's cell, all the rows of that cell, and the row in words and figures."""
        chunk, within = self._chunk_of(row)
        cell = int(chunk.cells[within])
        siblings, first = rows_of_cell(chunk, cell), row - within
        return cell, range(first + siblings.start, first + siblings.stop), explain_row(self.job, chunk, within)

    def shown(self, row: int) -> Shown[Any, Any]:
        """For the files that a model writes itself."""
        return shown_row(self.job, *self._chunk_of(row))

    def in_brief(self, row: int) -> Explanation:
        """For its sentence, and whether its plan was imposed."""
        return explain_row(self.job, *self._chunk_of(row), brief=True)

    def _chunk_of(self, row: int) -> tuple[Chunk, int]:
        index, within = self._locate(row)
        packed = self._attachment(index, within)
        return replace(self._chunk(index), attachments={within: packed} if packed else {}), within

    def _locate(self, row: int) -> tuple[int, int]:
        index = int(np.searchsorted(self._row_starts, row, side="right")) - 1
        return index, row - int(self._row_starts[index])


class SolutionInMemory(Solution):
    def __init__(self, job: Job[Any, Any], chunks: Sequence[Chunk]) -> None:
        self._job, self._chunks, self.grid, self.columns = job, chunks, job.grid, job.columns

    @property
    def job(self) -> Job[Any, Any]:
        return self._job

    @cached_property
    def _cell_starts(self) -> Integers:
        return np.array([chunk.start for chunk in self._chunks])

    @cached_property
    def _row_starts(self) -> Integers:
        return np.cumsum([0, *(chunk.table.num_rows for chunk in self._chunks)])

    def _chunk(self, index: int) -> Chunk:
        return self._chunks[index]

    def _attachment(self, index: int, within: int) -> bytes | None:
        return self._chunks[index].attachments.get(within)
