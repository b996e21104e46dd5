"""A result as an Excel workbook: the table, and for a two-axis sweep a matrix of each column."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
import pyarrow as pa

from optimisers.core.errors import InputError
from optimisers.core.grid import Grid
from optimisers.files import xlsx
from optimisers.files.spelling import once_each, spelled_columns
from optimisers.files.xlsx import Sheet, contents

MOST_ROWS = xlsx.MOST_ROWS - 1
_BLOCK_CELLS = 100_000

Blocks = Iterator[tuple[int, pa.Array]]


def check_fits_a_sheet(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            "", f"Excel holds at most {MOST_ROWS:,} rows, and this result has {rows:,}: use CSV or Parquet"
        )


def sheets_of(pieces: Iterator[pa.RecordBatch], grid: Grid) -> Iterator[Sheet]:
    """Each sheet must be read to its end before the next is asked for."""
    first = next(pieces)
    names, kept = first.column_names, []

    def blocks() -> Blocks:
        yield len(names), contents(pa.array(names), bold=True)
        rows = 0
        for piece in chain([first], pieces):
            check_fits_a_sheet(rows := rows + piece.num_rows)
            if len(grid.axes) == 2:
                kept.append(piece.select(range(2, piece.num_columns)))
            yield len(names), _row_by_row(list(spelled_columns(piece, grid, contents)))

    yield Sheet("result", [max(12, len(name) + 2) for name in names], 0, grid.size * len(names), blocks())
    if sum(piece.num_rows for piece in kept) == grid.size:
        yield from _matrices(pa.Table.from_batches(kept), grid)


def _row_by_row(columns: Sequence[pa.Array]) -> pa.Array:
    return pa.concat_arrays(columns).take(np.arange(len(columns) * len(columns[0])).reshape(len(columns), -1).T.ravel())


def _matrices(answers: pa.Table, grid: Grid) -> Iterator[Sheet]:
    cells, (down, across) = np.arange(grid.size).reshape(grid.shape), grid.axes
    if len(across) >= xlsx.MOST_COLUMNS:
        cells, down, across = cells.T, across, down
    corner = f"{down.name} ↓ {across.name} →"
    labels, headings = (contents(axis.column(np.arange(len(axis))), bold=True) for axis in (down, across))
    width = 1 + len(across)

    def blocks(values: pa.Array) -> Blocks:
        yield width, pa.concat_arrays([contents(pa.array([corner]), bold=True), headings])
        step = _BLOCK_CELLS // width
        for start in range(0, len(down), step):
            own, inner = labels[start : start + step], values.take(cells[start : start + step].ravel())
            inner = contents(inner) if pa.types.is_floating(inner.type) else once_each(inner, contents)
            places = np.column_stack([np.arange(len(own)), len(own) + np.arange(len(inner)).reshape(len(own), -1)])
            yield width, pa.concat_arrays([own, inner]).take(places.ravel())

    for name, column in zip(answers.column_names, answers.columns, strict=True):
        if column.null_count < len(column):
            yield Sheet(name, [len(corner) + 1], 1, grid.size, blocks(column.combine_chunks()))
