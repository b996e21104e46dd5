"""The grid of a sweep. It is never built: a cell's values follow from its number."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from optimisers.core.arrays import Floats, Integers

SCENARIO_COLUMN = "id"


@dataclass(frozen=True)
class ListAxis:
    name: str
    items: Sequence[Any]

    def __len__(self) -> int:
        return len(self.items)

    def item(self, position: int) -> Any:
        return self.items[position]

    def values(self, positions: Integers) -> NDArray[Any]:
        return self._values[positions]

    def column(self, positions: Integers) -> pa.Array:
        return self._column.take(positions)

    @cached_property
    def _values(self) -> NDArray[Any]:
        return as_array(self.items)

    @cached_property
    def _column(self) -> pa.Array:
        kinds = {type(item) for item in self.items} - {type(None)}
        if kinds and (kinds <= {int, float} or kinds in ({str}, {bool})):
            return pa.array(self.items)
        return pa.array([item if isinstance(item, str) else json.dumps(item) for item in self.items])


@dataclass(frozen=True)
class RangeAxis:
    """`count` values from `start` to `stop`, both included. Integer ends make an axis of integers."""

    name: str
    start: float
    stop: float
    count: int
    scale: str = "linear"

    def __len__(self) -> int:
        return self.count

    def item(self, position: int) -> Any:
        return self.values(np.array([position])).item()

    def values(self, positions: Integers) -> NDArray[Any]:
        start, stop, last = float(self.start), float(self.stop), max(self.count - 1, 1)
        if self.scale == "log":
            values = 10 ** (math.log10(start) + (math.log10(stop) - math.log10(start)) * positions / last)
        else:
            values = (start * (last - positions) + stop * positions) / last
        if isinstance(self.start, int):
            return np.asarray(np.rint(values), dtype=np.int64)
        return np.where(positions == 0, start, np.where(positions == last, stop, _tidy(values)))

    def column(self, positions: Integers) -> pa.Array:
        return pa.array(self.values(positions))


Axis = ListAxis | RangeAxis


def _tidy(values: Floats) -> Floats:
    """Snap to a short decimal where only rounding error parts them: 0.3, not 0.30000000000000004."""
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.clip(11 - np.floor(np.log10(np.abs(values))), 0, 22)
        short = np.rint(values * scale) / scale
        return np.where(np.abs(short - values) <= 4e-15 * np.abs(values), short, values)


def as_array(items: Sequence[Any]) -> NDArray[Any]:
    """Numbers as floats, with NaN for one that is not given; anything else as objects."""
    if all(item is None or isinstance(item, int | float) for item in items):
        return np.array(items, dtype=np.float64)
    return np.fromiter(items, dtype=object, count=len(items))


@dataclass(frozen=True)
class Grid:
    """Scenarios, if any, as the slowest axis; then the swept axes, the last one fastest."""

    axes: Sequence[Axis]

    @classmethod
    def of(cls, document: Mapping[str, Any]) -> "Grid":
        """The grid of a checked document. It needs no model, so a stored result opens in any release."""
        axes: list[Axis] = [
            ListAxis(name, values) if isinstance(values, list) else RangeAxis(name, **values)
            for name, values in document["sweep"].items()
        ]
        if scenarios := document["scenarios"]:
            axes.insert(0, ListAxis(SCENARIO_COLUMN, [scenario["id"] for scenario in scenarios]))
        return cls(axes)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def positions(self, axis: int, cells: Any) -> Any:
        """Where a cell, or each of an array of cells, lies along one axis."""
        return cells // math.prod(self.shape[axis + 1 :]) % self.shape[axis]

    def values(self, axis: int, cells: Integers) -> NDArray[Any]:
        along, positions = self.axes[axis], self.positions(axis, cells)
        if len(along) < len(cells):
            return np.asarray(along.values(np.arange(len(along)))[positions])
        return along.values(positions)

    def columns(self, cells: Integers) -> dict[str, pa.Array]:
        return {
            axis.name: pa.array(self.values(number, cells))
            if isinstance(axis, RangeAxis)
            else axis.column(self.positions(number, cells))
            for number, axis in enumerate(self.axes)
        }
