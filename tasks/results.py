"""A finished job's columns in Redis, read one chunk at a time."""

from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from optimisers.core.arrays import Integers
from optimisers.core.cell import Column
from optimisers.core.grid import Grid
from optimisers.core.job import Job
from optimisers.registry import RUNNABLE
from optimisers.sweeps.chunks import Chunk
from optimisers.sweeps.solution import Solution
from tasks.database import Database, job_key
from tasks.errors import NotFound
from tasks.status import JobStatus


def encode_columns(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression=pa.Codec("zstd", 1), use_threads=False)
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue())


class StoredResult(Solution):
    def __init__(self, database: Database, status: JobStatus, stored: dict[str, Any]) -> None:
        self._redis = database.redis
        self.status = status
        self.document: dict[str, Any] = stored["job"]
        self.columns = [Column(**column) for column in stored["columns"]]
        self.grid = Grid.of(self.document)
        chunk_cells = self._redis.hget(job_key(status.id), "chunk_cells")
        self._chunk_cells = int(chunk_cells or status.cells)
        self._last_read: Chunk | None = None

    @cached_property
    def job(self) -> Job[Any, Any]:
        return Job(RUNNABLE[self.status.model], self.document)

    @cached_property
    def _cell_starts(self) -> Integers:
        return np.arange(0, self.status.cells, self._chunk_cells)

    @cached_property
    def _row_starts(self) -> Integers:
        rows = np.minimum(self._chunk_cells, self.status.cells - self._cell_starts)
        for index, count in self._redis.hgetall(job_key(self.status.id, "rows")).items():
            rows[int(index)] = int(count)
        return np.concatenate([[0], np.cumsum(rows)])

    def _locate(self, row: int) -> tuple[int, int]:
        if not 0 <= row < self.status.rows:
            raise NotFound(f"There is no such row: the result has {self.status.rows:,}, counted from 0.")
        return super()._locate(row)

    def _chunk(self, index: int) -> Chunk:
        if self._last_read is None or self._last_read.start != index * self._chunk_cells:
            if (encoded := self._redis.hget(job_key(self.status.id, "results"), index)) is None:
                raise NotFound("The job was deleted while its result was being read.")
            table = pa.ipc.open_stream(encoded, options=pa.ipc.IpcReadOptions(use_threads=False)).read_all()
            self._last_read = Chunk(index * self._chunk_cells, table, {})
        return self._last_read

    def _attachment(self, index: int, within: int) -> bytes | None:
        packed: bytes | None = self._redis.hget(job_key(self.status.id, "attachments"), f"{index}/{within}")
        return packed
