"""Two jobs' answers at the points that they share."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.arrays import Integers
from optimisers.core.currencies import may_be_same
from optimisers.core.fields import MONEY, MONEY_RATE, RATE, TIME
from optimisers.core.grid import Axis
from optimisers.core.job import ERROR_COLUMN
from optimisers.sweeps.presenting.columns import MONEY_PER_PERIOD, Layout, ShownColumn
from optimisers.sweeps.presenting.slices import listed, shown_axis
from optimisers.sweeps.solution import Solution
from optimisers.sweeps.thinning import View, axis_view, declared_input

SAME = 1e-9
"""Closer than this, two numbers differ only by rounding."""
_POWERS_OF_TIME = {TIME: 1, RATE: -1, MONEY_RATE: -1}
_BLOCK = 250_000


@dataclass(frozen=True)
class Side:
    solution: Solution
    layout: Layout


@dataclass(frozen=True)
class SharedAxis:
    """The positions at which the two jobs have the same value."""

    in_first: Integers
    in_second: Integers


@dataclass(frozen=True)
class Comparison:
    """Every number is in the units of the first job, and a difference is the second less the first."""

    first: Side
    second: Side

    def conversion(self, unit: str) -> float | None:
        """What turns the second job's value into the first job's unit. None where nothing does."""
        ours, theirs = self.first.solution.job.time_unit, self.second.solution.job.time_unit
        if MONEY in unit and ours.currency and theirs.currency and not may_be_same(ours.currency, theirs.currency):
            return None
        if ours.plural.casefold() == theirs.plural.casefold() or "time" not in unit:
            return 1.0
        if ours.per_year and theirs.per_year and unit in _POWERS_OF_TIME:
            return float((ours.per_year / theirs.per_year) ** _POWERS_OF_TIME[unit])
        return None

    @cached_property
    def amounts(self) -> dict[str, tuple[ShownColumn, ShownColumn]]:
        """The columns that can be subtracted, the headline first. The second of each pair converts to the first."""
        theirs, pairs = {column.name: column for column in self.second.layout.amounts}, {}
        for column in sorted(self.first.layout.amounts, key=lambda column: column.role != "headline"):
            other, factor = theirs.get(column.name), self.conversion(column.declared_unit)
            # A variance has the square of a unit, which its column does not declare.
            unknown = "variance" in column.name and (self.conversion(TIME), self.conversion(MONEY)) != (1, 1)
            if not other or other.declared_unit != column.declared_unit or not factor or unknown:
                continue
            if column.declared_unit != MONEY_PER_PERIOD:
                pairs[column.name] = column, replace(column, factor=column.factor * factor)
            elif column.unit.endswith("year") == other.unit.endswith("year"):
                # Each job has its own length of a period.
                pairs[column.name] = column, other
        return pairs

    @cached_property
    def axes(self) -> list[SharedAxis] | None:
        """In the first job's order. None unless both vary the same inputs, and share a value of each."""
        ours, theirs = self.first.solution.grid.axes, {axis.name: axis for axis in self.second.solution.grid.axes}
        if {axis.name for axis in ours} != set(theirs):
            return None
        shared = [self.shared(axis, theirs[axis.name]) for axis in ours]
        return shared if all(len(axis.in_first) for axis in shared) else None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.in_first) for axis in self.axes or ())

    def shared(self, ours: Axis, theirs: Axis) -> SharedAxis:
        factor = self.conversion(declared_input(self.first.solution.job, ours.name)[1])
        one, other = (axis.column(np.arange(len(axis))) for axis in (ours, theirs))
        if all(pa.types.is_floating(v.type) or pa.types.is_integer(v.type) for v in (one, other)):
            wanted, offered = (np.asarray(v.cast(pa.float64()).fill_null(math.nan)) for v in (one, other))
            found = _nearest(wanted, offered * factor) if factor else np.full(len(wanted), -1)
        else:
            found = np.asarray(pc.index_in(one.cast(pa.string()), other.cast(pa.string())).fill_null(-1))
        return SharedAxis(np.flatnonzero(found >= 0), found[found >= 0])

    def answers_at(self, points: Sequence[Integers]) -> list[tuple[Integers, pa.Table]]:
        """Each job's rows at some points of the shared grid, given as positions along each of its axes."""
        grids, along = [side.solution.grid for side in (self.first, self.second)], {}
        for axis, shared, positions in zip(grids[0].axes, self.axes or (), points, strict=True):
            along[axis.name] = shared.in_first[positions], shared.in_second[positions]
        cells = [
            np.atleast_1d(
                np.ravel_multi_index([along[axis.name][at] for axis in grid.axes], grid.shape) if along else 0
            )
            for at, grid in enumerate(grids)
        ]
        return [side.solution.first_rows(own) for side, own in zip((self.first, self.second), cells, strict=True)]

    def values(self, name: str, answers: Sequence[tuple[Integers, pa.Table]]) -> list[pa.ChunkedArray]:
        """One column of the first job, of the second, and their difference."""
        pairs = zip(self.amounts[name], answers, strict=True)
        one, other = (column.converted(table[name]).cast(pa.float64()) for column, (_, table) in pairs)
        difference = pc.subtract(other, one)
        noise = pc.less_equal(pc.abs(difference), pc.multiply(pc.abs(one), SAME))
        return [one, other, pc.if_else(pc.is_finite(difference), pc.if_else(noise, 0.0, difference), None)]

    def choices(self, answers: Sequence[tuple[Integers, pa.Table]]) -> list[pa.ChunkedArray] | None:
        """What each job chooses, in words; empty where it has no answer. Only one model's choices can be compared."""
        sides = self.first, self.second
        columns = [column for side in sides if (column := side.layout.with_role("choice"))]
        if len(columns) < 2 or len({side.solution.job.model.name for side in sides}) > 1:
            return None
        spelled = []
        for column, (_, table) in zip(columns, answers, strict=True):
            distinct = table[column.name].unique()
            words = pa.array([column.spell(value) for value in distinct.to_pylist()], pa.string())
            chosen = words.take(pc.index_in(table[column.name], distinct))
            spelled.append(pc.if_else(table[ERROR_COLUMN.name].is_null(), chosen, None))
        return spelled

    def blocks(self) -> Iterator[list[tuple[Integers, pa.Table]]]:
        """Both jobs' rows over the whole shared grid, a part at a time."""
        for start in range(0, size := math.prod(self.shape), _BLOCK):
            yield self.answers_at(
                np.unravel_index(np.arange(start, min(start + _BLOCK, size)), self.shape) if self.shape else ()
            )

    def slice(self, view: View, show: str, digits: int) -> dict[str, Any]:
        """As `slice_of` gives for one job. A point's row is its number in the shared grid."""
        name = show if show in self.amounts else next(iter(self.amounts))
        answers, shown = self.answers_at(view.points(self.shape)), self.amounts[name][0]
        sides = zip(self.first.solution.grid.axes, self.axes or (), self.first.layout.axes, strict=True)
        axes = [
            replace(shown_axis(axis_view(axis, shared.in_first[own]), column), positions=own.tolist(), size=size)
            for (axis, shared, column), own, size in zip(
                sides, view.positions(self.shape), view.sizes(self.shape), strict=True
            )
        ]
        values = zip(("first", "second", "difference"), self.values(name, answers), strict=True)
        columns = {key: listed(own, shown, digits) for key, own in values}
        if choices := self.choices(answers):
            columns |= {"first_choice": choices[0].to_pylist(), "second_choice": choices[1].to_pylist()}
        amounts = [column for column, _ in self.amounts.values()]
        return {"axes": axes, "rows": view.cells(self.shape), "columns": columns, "shown": shown, "amounts": amounts}


def _nearest(wanted: Any, offered: Any) -> Integers:
    """For each wanted value, the position of an equal one among those offered, or -1. NaN equals NaN."""
    order = np.argsort(offered)
    after = np.searchsorted(offered[order], wanted - SAME * np.abs(wanted)).clip(0, len(order) - 1)
    return np.where(np.isclose(offered[order][after], wanted, rtol=SAME, atol=0, equal_nan=True), order[after], -1)
