"""The part of a sweep that a plot shows, in the units that are shown."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from optimisers.core.arrays import Integers
from optimisers.core.job import ERROR_COLUMN
from optimisers.sweeps.presenting.columns import SHARE, Layout, ShownColumn
from optimisers.sweeps.solution import Solution
from optimisers.sweeps.thinning import AxisView, View, axis_view


@dataclass(frozen=True)
class Slice:
    axes: Sequence[AxisView]
    rows: Integers
    """Of each point, the last plotted axis fastest."""
    columns: dict[str, Any]
    failed: Integers
    """The points that have no answer."""
    amounts: Sequence[ShownColumn]
    shown: ShownColumn | None
    choice: ShownColumn | None
    note: ShownColumn | None


def slice_of(solution: Solution, layout: Layout, view: View, show: str = "", digits: int = 0) -> Slice:
    """A map gets only the columns that it draws, to `digits` significant digits where that is given."""
    positions = view.positions(solution.grid.shape)
    axes = [
        shown_axis(axis_view(axis, own), column)
        for axis, own, column in zip(solution.grid.axes, positions, layout.axes, strict=True)
    ]
    rows, answers = solution.first_rows(view.cells(solution.grid.shape))
    failed = np.flatnonzero(answers[ERROR_COLUMN.name].is_valid())
    shown = next((column for column in layout.amounts if column.name == show), layout.headline)
    choice, note = layout.with_role("choice"), layout.with_role("note")
    note = note if note in layout.amounts else None
    wanted = [column for column in (choice, note, shown, *(layout.amounts if len(view.plotted) == 1 else ())) if column]
    columns = {column.name: listed(column.converted(answers[column.name]), column, digits) for column in wanted}
    sized = [replace(axis, size=size) for axis, size in zip(axes, view.sizes(solution.grid.shape), strict=True)]
    return Slice(sized, rows, columns, failed, layout.amounts, shown, choice, note)


def shown_axis(axis: AxisView, column: ShownColumn) -> AxisView:
    values = axis.values if column.factor == 1 else [value and value * column.factor for value in axis.values]
    if column.kind == "text" or column.role == "choice":
        axis, values = replace(axis, scale="list"), [column.spell(value) for value in values]
    return replace(axis, label=column.label, unit=column.unit, values=values)


def listed(values: pa.ChunkedArray, column: ShownColumn, digits: int) -> list[Any]:
    """Most of a reply's size is digits that no plot can show. A share keeps them, as 99.9999% needs them."""
    if not digits or column.unit == SHARE or not pa.types.is_floating(values.type):
        return list(values.to_pylist())
    return [value and float(f"{value:.{digits}g}") for value in values.to_pylist()]
