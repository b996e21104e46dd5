"""Ten million rows as CSV, beside the plain way with Arrow: `python -m benchmarks.csv_writing`.

Both read the result as the store keeps it, a million rows at a time and in turn. They must write the same bytes.
"""

import time
import zlib
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.report import figure
from benchmarks.workloads import sweep
from optimisers.core.grid import Grid
from optimisers.files.spelling import concatenated, joined, spelled, spelled_columns
from optimisers.files.writing import table_bytes
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import Chunk
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.validation import check_job
from tasks.results import encode_columns
from wearplan.local import solve_chunks


def plain(tables: Iterable[pa.Table], grid: Grid) -> Iterator[bytes]:
    """Spell each column, the axes and the words once for each value, and join them row by row."""
    for index, piece in enumerate(piece for table in tables for piece in table.to_batches(20_000)):
        if index == 0:
            yield (",".join(piece.column_names) + "\n").encode()
        *fields, last = spelled_columns(piece, grid, lambda column: spelled(column, str))
        yield concatenated(pc.binary_join_element_wise(*fields, joined(last, "\n"), ",", null_handling="replace"))


def own(tables: Iterable[pa.Table], grid: Grid) -> Iterator[bytes]:
    return table_bytes("csv", tables, grid, grid.size)


def compare(what: str, stored: list[tuple[int, bytes]], grid: Grid) -> None:
    seconds, options = np.zeros((2, 2)), pa.ipc.IpcReadOptions(use_threads=False)
    for first in range(0, len(stored), 10):
        sums = []
        for side, write in enumerate((plain, own)):
            read = (
                Chunk(start, pa.ipc.open_stream(encoded, options=options).read_all(), {}).with_axes(grid)
                for start, encoded in stored[first : first + 10]
            )
            seconds[side] -= time.perf_counter(), time.process_time()
            pieces = list(write(read, grid))
            seconds[side] += time.perf_counter(), time.process_time()
            sums.append(zlib.crc32(b"".join(pieces)))
        assert sums[0] == sums[1]
    for clock, (before, after) in zip(("wall", "CPU"), seconds.T, strict=True):
        figure(f"{what}, {clock} time: plain, wearplan, ratio", f"{before:.2f}, {after:.2f} s, {after / before:.2f}")


def scrambled(table: pa.Table, random: np.random.Generator) -> pa.Table:
    numbers = {field.name: random.random(len(table)) for field in table.schema if field.type == pa.float64()}
    return pa.table({name: numbers.get(name, table[name]) for name in table.column_names})


def main() -> None:
    job, random = check_job(sweep(10_000), MODELS), np.random.default_rng(0)
    solved, distinct = [], []
    for chunk in solve_chunks(job, plan_job(job)):
        solved.append((chunk.start, encode_columns(chunk.table)))
        if len(distinct) < 20:
            distinct.append((chunk.start, encode_columns(scrambled(chunk.table, random))))
    compare("a map of ten million", solved, job.grid)
    compare("20 chunks in which no answer repeats", distinct, job.grid)


if __name__ == "__main__":
    main()
