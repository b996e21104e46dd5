"""A result as a file, written piece by piece so that it is never whole in memory."""

import json
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.errors import InputError
from optimisers.core.grid import Grid
from optimisers.files.lines import lines
from optimisers.files.outlet import Outlet
from optimisers.files.spelling import concatenated, joined, spelled, spelled_columns
from optimisers.files.workbook import check_fits_a_sheet, sheets_of
from optimisers.files.xlsx import xlsx_bytes

Tables = Iterable[pa.Table]

_PIECE_VALUES = 160_000
_CSV_PIECE_VALUES, _CSV_THREADS = 400_000, 2
_ROW_GROUP_ROWS = 100_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _csv(tables: Tables, grid: Grid) -> Iterator[bytes]:
    """Arrow lets other threads run, so a few pieces are spelled while the one before them is sent."""
    ahead: deque[Future[bytes]] = deque()
    with ThreadPoolExecutor(_CSV_THREADS) as threads:
        for index, piece in enumerate(_pieces(tables, _CSV_PIECE_VALUES)):
            if index == 0:
                yield (",".join(map(_csv_text, piece.column_names)) + "\n").encode()
            ahead.append(threads.submit(_csv_lines, piece))
            if len(ahead) > _CSV_THREADS:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()


def _csv_lines(piece: pa.RecordBatch) -> bytes:
    return lines(piece, lambda column: spelled(column, _csv_text), "," * (piece.num_columns - 1) + "\n")


def _csv_text(text: str) -> str:
    if text.startswith(_FORMULA_STARTS) and not text[1:].replace(".", "", 1).isdecimal():
        text = "'" + text  # Or a spreadsheet would run it.
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\t\r\n') else text


def _json(tables: Tables, grid: Grid) -> Iterator[bytes]:
    for index, piece in enumerate(_pieces(tables)):
        parts: list[str | pa.Array] = []
        for name, values in zip(piece.column_names, spelled_columns(piece, grid, _json_values), strict=True):
            parts += [("," if parts else ",\n{") + json.dumps(name) + ":", values]
        rows = concatenated(joined(*parts, "}", empty="null"))
        yield b"[" + rows[1:] if index == 0 else rows
    yield b"\n]\n"


def _json_values(column: pa.Array) -> pa.Array:
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_finite(column), column, None)
    return spelled(column, json.dumps)


def _pieces(tables: Tables, values: int = _PIECE_VALUES) -> Iterator[pa.RecordBatch]:
    for table in tables:
        yield from table.to_batches(max(1, values // table.num_columns))


def _parquet(tables: Tables, grid: Grid) -> Iterator[bytes]:
    from pyarrow import parquet

    outlet, writer = Outlet(), None
    for group in _row_groups(tables):
        if writer is None:
            repetitive = [axis.name for axis in grid.axes] + [f.name for f in group.schema if f.type != pa.float64()]
            writer = parquet.ParquetWriter(outlet, group.schema, compression="zstd", use_dictionary=repetitive)
        writer.write_table(group)
        yield outlet.drain()
    if writer is not None:
        writer.close()
    yield outlet.drain()


def _row_groups(tables: Tables) -> Iterator[pa.Table]:
    held, rows = [], 0
    for table in tables:
        held.append(table)
        rows += table.num_rows
        if rows >= _ROW_GROUP_ROWS:
            yield pa.concat_tables(held)
            held, rows = [], 0
    if held:
        yield pa.concat_tables(held)


def _xlsx(tables: Tables, grid: Grid) -> Iterator[bytes]:
    return xlsx_bytes(sheets_of(_pieces(tables), grid))


class Format(NamedTuple):
    media_type: str
    write: Callable[[Tables, Grid], Iterator[bytes]]


FORMATS = {
    "csv": Format("text/csv", _csv),
    "parquet": Format("application/vnd.apache.parquet", _parquet),
    "xlsx": Format("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", _xlsx),
    "json": Format("application/json", _json),
}


def format_of(path: Path) -> str:
    if (ending := path.suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError("", f"cannot tell the format of '{path.name}': end it in .{', .'.join(FORMATS)}")
    return ending


def table_bytes(ending: str, tables: Tables, grid: Grid, rows: int) -> Iterator[bytes]:
    """The file's content. A table too long for the format is refused now, before any of it is made."""
    if ending == "xlsx":
        check_fits_a_sheet(rows)
    return FORMATS[ending].write(tables, grid)
