"""A batch's columns, into which other values can be written for some rows."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.core.batch import Batch, Coded, Solved
from optimisers.core.packing import State

_TYPES = {"number": np.float64, "integer": np.int64, "text": np.int64, "flag": np.bool_}


class Table:
    """A table with one row for each cell. All its values are empty at first."""

    def __init__(self, batch: Batch[Any, Any]) -> None:
        self._values: dict[str, Any] = {
            column.name: np.zeros(len(batch), _TYPES[column.kind]) for column in batch.columns
        }
        self._empty = {name: np.ones(len(batch), np.bool_) for name in self._values}
        self._words: dict[str, list[str]] = {column.name: [] for column in batch.columns if column.kind == "text"}
        self.attachments: dict[int, State] = {}

    def write(self, rows: Integers | slice, columns: Mapping[str, Any]) -> None:
        """The values take any of the forms of `Solved`. Columns that the job does not have are ignored."""
        for name in columns.keys() & self._values.keys():
            values = columns[name]
            if name in self._words:
                coded = values if isinstance(values, Coded) else _coded(values)
                values = np.ma.array(coded.codes.astype(np.int64) + len(self._words[name]), mask=coded.codes < 0)
                self._words[name] += coded.words
            elif not isinstance(values, np.ndarray):
                values = np.ma.array([value or 0 for value in values], mask=[value is None for value in values])
            self._values[name][rows], self._empty[name][rows] = np.ma.getdata(values), np.ma.getmask(values)

    def solved(self) -> Solved:
        columns: dict[str, Any] = {}
        for name, values in self._values.items():
            if name in self._words:
                columns[name] = Coded(np.where(self._empty[name], -1, values), self._words[name])
            else:
                columns[name] = np.ma.array(values, mask=self._empty[name]) if self._empty[name].any() else values
        return Solved(columns, attachments=self.attachments)


def _coded(texts: Any) -> Coded:
    codes: dict[str, int] = {}
    return Coded(np.array([-1 if text is None else codes.setdefault(text, len(codes)) for text in texts]), list(codes))
