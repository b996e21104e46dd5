"""A result as an Excel workbook: the table, and for a two-axis sweep a matrix of each column."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from optimisers.core.errors import InputError
from optimisers.sweeps.grid import Grid

MOST_ROWS = 1_048_575
_MOST_COLUMNS = 16_383
_LONGEST_SHEET_NAME = 31


def check_fits_a_sheet(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            "", f"Excel holds at most {MOST_ROWS:,} rows, and this result has {rows:,}: use CSV or Parquet"
        )


def write_workbook(path: Path, pieces: Iterable[pa.RecordBatch], grid: Grid) -> None:
    from xlsxwriter import Workbook

    with Workbook(path, {"constant_memory": True, "tmpdir": path.parent, "use_zip64": True}) as book:
        bold = book.add_format({"bold": True})
        sheet, rows, kept = book.add_worksheet("result"), 0, []
        for piece in pieces:
            check_fits_a_sheet(rows + piece.num_rows)
            if rows == 0:
                sheet.freeze_panes(1, 0)
                for index, name in enumerate(piece.column_names):
                    sheet.set_column(index, index, max(12, len(name) + 2))
                _write_row(sheet, 0, piece.column_names, bold)
            for values in zip(*(column.to_pylist() for column in piece.columns), strict=True):
                rows += 1
                _write_row(sheet, rows, values)
            if len(grid.axes) == 2:
                kept.append(piece.select(range(2, piece.num_columns)))
        if kept and rows == grid.size:
            _write_matrices(book, pa.Table.from_batches(kept), grid, bold)


def _write_matrices(book: Any, answers: pa.Table, grid: Grid, bold: Any) -> None:
    cells, (down, across) = np.arange(grid.size).reshape(grid.shape), grid.axes
    if len(across) > _MOST_COLUMNS:
        cells, down, across = cells.T, across, down
    down_values, across_values = (axis.column(np.arange(len(axis))).to_pylist() for axis in (down, across))
    for name, column in zip(answers.column_names, answers.columns, strict=True):
        if column.null_count == len(column):
            continue
        sheet, values = book.add_worksheet(_sheet_name(book, name)), column.combine_chunks()
        sheet.freeze_panes(1, 1)
        sheet.set_column(0, 0, len(down.name) + len(across.name) + 6)
        _write_row(sheet, 0, [f"{down.name} ↓ {across.name} →", *across_values], bold)
        for row, (label, line) in enumerate(zip(down_values, cells, strict=True), start=1):
            _write_row(sheet, row, [label], bold)
            _write_row(sheet, row, [None, *values.take(line).to_pylist()])


def _sheet_name(book: Any, column: str) -> str:
    name = re.sub(r"[^\w .-]", "_", column)[:_LONGEST_SHEET_NAME]
    taken = [sheet.name.lower() for sheet in book.worksheets()]
    return f"{name[: _LONGEST_SHEET_NAME - 5]} {len(taken)}" if name.lower() in taken else name


def _write_row(sheet: Any, row: int, values: Sequence[Any], style: Any = None) -> None:
    for column, value in enumerate(values):
        if value is None:
            continue
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value, style)
        elif isinstance(value, str) or math.isinf(value):
            # Never `write`, which would take text that starts with = for a formula.
            sheet.write_string(row, column, str(value), style)
        else:
            sheet.write_number(row, column, value, style)
