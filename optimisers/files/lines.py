"""Rows as lines of text, quickly.

Most of a sweep's values repeat. So each distinct one is spelled once, with the mark that follows it, and the lines
are gathered from these texts in one pass.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from optimisers.files.spelling import Speller, joined

_SAMPLE_SHARE, _LONG_RUN, _MOSTLY_DISTINCT = 16, 4, 0.9
_ROWS_A_PAIR = 16


class _Field(NamedTuple):
    texts: pa.Array
    codes: NDArray[np.int32]
    """Which of them each row has."""


def lines(piece: pa.RecordBatch, spell: Speller, marks: Sequence[str]) -> bytes:
    """`marks` follow the columns' values. An empty value is left out."""
    if not piece.num_rows:
        return b""
    fields: list[_Field] = []
    for column, mark in zip(piece.columns, marks, strict=True):
        values, codes = _distinct(column)
        field = _Field(joined(spell(values), mark), codes)
        if fields and _ROWS_A_PAIR * len(fields[-1].texts) * len(values) <= len(column):
            field = _paired(fields.pop(), field)
        fields.append(field)
    order, start = np.empty((piece.num_rows, len(fields)), np.int32), 0
    for place, field in enumerate(fields):
        np.add(field.codes, start, out=order[:, place])
        start += len(field.texts)
    gathered = pa.concat_arrays([field.texts for field in fields]).take(pa.array(order.ravel()))
    _, ends, content = gathered.buffers()
    return bytes(content[: np.frombuffer(ends, np.int32)[len(gathered)]].to_pybytes())


def _distinct(column: pa.Array) -> tuple[pa.Array, NDArray[np.int32]]:
    """The values, and each row's place among them. Where few repeat, looking for them would cost more than it saves."""
    if column.null_count == len(column):
        return column[:1], np.zeros(len(column), np.int32)
    bits = column.view(pa.int64()) if pa.types.is_float64(column.type) else column  # Or −0 might count as 0.
    sample = bits[: len(bits) // _SAMPLE_SHARE]
    if len(pc.run_end_encode(sample).values) < len(sample) / _LONG_RUN:
        runs = pc.run_end_encode(bits)
        coded = runs.values.dictionary_encode(null_encoding="encode")
        codes = np.repeat(coded.indices.to_numpy(), np.diff(runs.run_ends.to_numpy(), prepend=0))
        return coded.dictionary.view(column.type), codes
    if len(sample.unique()) > _MOSTLY_DISTINCT * len(sample):
        return column, np.arange(len(column), dtype=np.int32)
    coded = bits.dictionary_encode(null_encoding="encode")
    return coded.dictionary.view(column.type), coded.indices.to_numpy()


def _paired(left: _Field, right: _Field) -> _Field:
    """Two neighbours with few texts as one, which leaves less to gather."""
    first, second = np.divmod(np.arange(len(left.texts) * len(right.texts)), len(right.texts))
    texts = joined(left.texts.take(first), right.texts.take(second))
    return _Field(texts, left.codes * np.int32(len(right.texts)) + right.codes)
