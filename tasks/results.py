"""A finished job's columns in Redis, read one chunk at a time."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from optimisers.core.arrays import Integers
from optimisers.core.cell import Column
from optimisers.core.figures import Explanation
from optimisers.core.grid import Grid
from optimisers.core.job import Job
from optimisers.registry import RUNNABLE
from optimisers.sweeps.chunks import Chunk
from optimisers.sweeps.explaining import explain_row, rows_of_cell
from tasks.database import Database, job_key
from tasks.errors import NotFound
from tasks.status import JobStatus


def encode_columns(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression=pa.Codec("zstd", 1), use_threads=False)
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue())


class StoredResult:
    def __init__(self, database: Database, status: JobStatus, stored: dict[str, Any]) -> None:
        self._redis = database.redis
        self.status = status
        self.document: dict[str, Any] = stored["job"]
        self.columns = [Column(**column) for column in stored["columns"]]
        self.grid = Grid.of(self.document)
        chunk_cells = self._redis.hget(job_key(status.id), "chunk_cells")
        self._chunk_cells = int(chunk_cells or status.cells)

    @cached_property
    def job(self) -> Job[Any, Any]:
        return Job(RUNNABLE[self.status.model], self.document)

    def tables(self) -> Iterator[pa.Table]:
        """The rows as users get them, in order."""
        for index in range(len(self._first_rows) - 1):
            yield self._chunk(index).with_axes(self.grid)

    def first_rows(self, cells: Integers) -> tuple[Integers, pa.Table]:
        """The number and the answers of the first row of each of some cells, given in ascending order."""
        numbers, tables = [], []
        for index in np.unique(cells // self._chunk_cells):
            chunk = self._chunk(int(index))
            rows = np.searchsorted(chunk.cells, cells[cells // self._chunk_cells == index])
            numbers.append(rows + self._first_rows[index])
            tables.append(chunk.answers.take(rows))
        return np.concatenate(numbers), pa.concat_tables(tables)

    def slice(self, offset: int, limit: int) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = []
        while len(rows) < limit and offset + len(rows) < self.status.rows:
            index, within = self._locate(offset + len(rows))
            rows += self._chunk(index).with_axes(self.grid).slice(within, limit - len(rows)).to_pylist()
        return rows

    def attachment(self, row: int) -> bytes | None:
        """The packed state that goes with a row, such as its policy."""
        index, within = self._locate(row)
        packed: bytes | None = self._redis.hget(job_key(self.status.id, "attachments"), f"{index}/{within}")
        return packed

    def explain(self, row: int) -> tuple[int, range, Explanation]:
        """A row's cell, all the rows of that cell, and the row in words and figures."""
        index, within = self._locate(row)
        packed = self.attachment(row)
        chunk = self._chunk(index, {within: packed} if packed else {})
        cell = int(chunk.cells[within])
        siblings, first = rows_of_cell(chunk, cell), row - within
        return cell, range(first + siblings.start, first + siblings.stop), explain_row(self.job, chunk, within)

    @cached_property
    def _first_rows(self) -> Integers:
        """Of each chunk, and then the number of rows."""
        starts = np.arange(0, self.status.cells, self._chunk_cells)
        rows = np.minimum(self._chunk_cells, self.status.cells - starts)
        for index, count in self._redis.hgetall(job_key(self.status.id, "rows")).items():
            rows[int(index)] = int(count)
        return np.concatenate([[0], np.cumsum(rows)])

    def _locate(self, row: int) -> tuple[int, int]:
        if not 0 <= row < self.status.rows:
            raise NotFound(f"There is no such row: the result has {self.status.rows:,}, counted from 0.")
        index = int(np.searchsorted(self._first_rows, row, side="right")) - 1
        return index, row - int(self._first_rows[index])

    def _chunk(self, index: int, attachments: dict[int, bytes] | None = None) -> Chunk:
        if (encoded := self._redis.hget(job_key(self.status.id, "results"), index)) is None:
            raise NotFound("The job was deleted while its result was being read.")
        table = pa.ipc.open_stream(encoded, options=pa.ipc.IpcReadOptions(use_threads=False)).read_all()
        return Chunk(index * self._chunk_cells, table, attachments or {})
