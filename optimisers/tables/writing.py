"""A result as a file, written piece by piece so that it is never whole in memory."""

import io
import json
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.errors import InputError
from optimisers.sweeps.grid import Grid
from optimisers.tables.workbook import check_fits_a_sheet, write_workbook

Tables = Iterable[pa.Table]

_PIECE_ROWS = 20_000
_ROW_GROUP_ROWS = 100_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _csv(tables: Tables, grid: Grid) -> Iterator[bytes]:
    for index, piece in enumerate(_pieces(tables)):
        if index == 0:
            yield (",".join(map(_csv_text, piece.column_names)) + "\n").encode()
        fields = [_spelled(column, _csv_text) for column in piece.columns]
        lines = pc.binary_join_element_wise(*fields, ",", null_handling="replace")
        yield _concatenated(pc.binary_join_element_wise(lines, "", "\n"))


def _csv_text(text: str) -> str:
    if text.startswith(_FORMULA_STARTS) and not text[1:].replace(".", "", 1).isdecimal():
        text = "'" + text  # Or a spreadsheet would run it.
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\t\r\n') else text


def _json(tables: Tables, grid: Grid) -> Iterator[bytes]:
    for index, piece in enumerate(_pieces(tables)):
        parts: list[str | pa.Array] = []
        for name, column in zip(piece.column_names, piece.columns, strict=True):
            if pa.types.is_floating(column.type):
                column = pc.if_else(pc.is_finite(column), column, None)
            parts += [("," if parts else ",\n{") + json.dumps(name) + ":", _spelled(column, json.dumps)]
        rows = pc.binary_join_element_wise(*parts, "}", "", null_handling="replace", null_replacement="null")
        yield b"[" + _concatenated(rows)[1:] if index == 0 else _concatenated(rows)
    yield b"\n]\n"


def _pieces(tables: Tables) -> Iterator[pa.RecordBatch]:
    for table in tables:
        yield from table.to_batches(_PIECE_ROWS)


def _spelled(column: pa.Array, spell_text: Callable[[str], str]) -> pa.Array:
    """Values as text; a float in the fewest digits that read back as the same number."""
    if not pa.types.is_string(column.type):
        return column.cast(pa.string())
    coded = column.dictionary_encode()
    return pa.array([spell_text(text) for text in coded.dictionary.to_pylist()], pa.string()).take(coded.indices)


def _concatenated(texts: pa.Array) -> bytes:
    return bytes(pc.binary_join(pa.ListArray.from_arrays([0, len(texts)], texts), "")[0].as_buffer())


class _Outlet(io.RawIOBase):
    """A file that can only be appended to, and drained."""

    def __init__(self) -> None:
        self._held: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, content: bytes) -> int:  # type: ignore[override]
        self._held.append(bytes(content))
        return len(content)

    def drain(self) -> bytes:
        held, self._held = self._held, []
        return b"".join(held)


def _parquet(tables: Tables, grid: Grid) -> Iterator[bytes]:
    from pyarrow import parquet

    outlet, writer = _Outlet(), None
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
    with tempfile.TemporaryDirectory(prefix="wearplan-") as folder:
        path = Path(folder) / "result.xlsx"
        write_workbook(path, _pieces(tables), grid)
        with path.open("rb") as file:
            yield from iter(lambda: file.read(2**20), b"")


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
