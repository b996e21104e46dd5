"""Whole columns as text, so that no file is written one value at a time."""

from collections.abc import Callable, Iterator

import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.grid import Grid

Speller = Callable[[pa.Array], pa.Array]


def spelled(column: pa.Array, spell_text: Callable[[str], str]) -> pa.Array:
    """A float gets the fewest digits that read back as the same number. An empty value stays null."""
    if not pa.types.is_string(column.type):
        return column.cast(pa.string())
    return pa.array([None if text is None else spell_text(text) for text in column.to_pylist()], pa.string())


def spelled_columns(piece: pa.RecordBatch, grid: Grid, spell: Speller) -> Iterator[pa.Array]:
    swept = {axis.name for axis in grid.axes if len(axis) < grid.size}
    for name, column in zip(piece.column_names, piece.columns, strict=True):
        repeats = name in swept or not pa.types.is_floating(column.type)
        yield once_each(column, spell) if repeats else spell(column)


def once_each(column: pa.Array, spell: Speller) -> pa.Array:
    """Spells each distinct value once."""
    coded = column.dictionary_encode()
    return spell(coded.dictionary).take(coded.indices)


def joined(*parts: str | pa.Array, empty: str = "") -> pa.Array:
    """Row by row, with `empty` in place of a null."""
    return pc.binary_join_element_wise(*parts, "", null_handling="replace", null_replacement=empty)


def concatenated(texts: pa.Array) -> bytes:
    return bytes(pc.binary_join(pa.ListArray.from_arrays([0, len(texts)], texts), "")[0].as_buffer())
