"""The few cells of a large grid that a plot has room for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.core.errors import InputError
from optimisers.core.grid import SCENARIO_COLUMN, Axis, RangeAxis
from optimisers.core.job import Job
from optimisers.core.job_inputs import section_of
from optimisers.core.paths import fields_along, hint, value_at

_ON_A_LINE, _ON_A_MAP = 600, 160

Shape = Sequence[int]


@dataclass(frozen=True)
class AxisView:
    name: str
    label: str
    unit: str
    size: int
    """How many values lie between the first and the last that are shown."""
    scale: str
    """`linear` or `log` for a range, `list` for listed values."""
    positions: list[int]
    values: list[Any]


def axis_view(axis: Axis, positions: Integers) -> AxisView:
    scale = axis.scale if isinstance(axis, RangeAxis) else "list"
    return AxisView(axis.name, axis.name, "", len(axis), scale, positions.tolist(), axis.column(positions).to_pylist())


@dataclass(frozen=True)
class View:
    """One or two axes are `plotted`, and each other one is held `at` a position."""

    plotted: Sequence[int]
    at: Sequence[int] = ()
    zoom: Sequence[int] = ()
    """The first and the last position to show, for one axis after another. By default, all."""

    def positions(self, shape: Shape) -> list[Integers]:
        """Along every axis, thinned evenly to what the plot can show; both ends are kept."""
        room = _ON_A_LINE if len(self.plotted) == 1 else _ON_A_MAP
        spread = (np.linspace(first, last, min(last - first + 1, room)) for first, last in self._windows(shape))
        return [np.rint(positions).astype(np.int64) for positions in spread]

    def sizes(self, shape: Shape) -> list[int]:
        return [last - first + 1 for first, last in self._windows(shape)]

    def points(self, shape: Shape) -> list[Integers]:
        """For each axis, the position of every point. The last plotted axis runs fastest."""
        if len(set(self.plotted)) != len(self.plotted) or not all(0 <= axis < len(shape) for axis in self.plotted):
            raise InputError("axes", f"must be different axes, of the {len(shape)} that this job has, counted from 0")
        at: list[Any] = list(self.at or [0] * len(shape))
        if len(at) != len(shape) or not all(0 <= position < size for position, size in zip(at, shape, strict=True)):
            raise InputError("at", "must hold one position on each axis, counted from 0")
        positions = self.positions(shape)
        for axis, mesh in zip(self.plotted, np.ix_(*(positions[axis] for axis in self.plotted)), strict=True):
            at[axis] = mesh
        return [along.ravel() for along in np.broadcast_arrays(*at)]

    def cells(self, shape: Shape) -> Integers:
        return np.asarray(np.ravel_multi_index(self.points(shape), tuple(shape)))

    def _windows(self, shape: Shape) -> list[tuple[int, int]]:
        if not self.zoom:
            return [(0, size - 1) for size in shape]
        windows = list(zip(self.zoom[::2], self.zoom[1::2], strict=False))
        if len(self.zoom) != 2 * len(shape) or not all(a <= b < n for (a, b), n in zip(windows, shape, strict=True)):
            raise InputError("zoom", "must hold a first and a last position on each axis, counted from 0")
        return windows


def input_label(job: Job[Any, Any], path: str) -> tuple[str, str]:
    """An input's name in words that can stand alone, and its unit in the job's words."""
    label, unit, _ = declared_input(job, path)
    return label, job.time_unit.label(unit)


def declared_input(job: Job[Any, Any], path: str) -> tuple[str, str, Mapping[str, str]]:
    """An input's name in words that can stand alone, its unit as declared, and its choices in words."""
    if path == SCENARIO_COLUMN:
        return "Scenario", "", {}
    steps, inputs = path.split("."), getattr(job.model, section_of(job.model, path))
    along = fields_along(inputs, steps)
    declaration = along[-1]
    label = declaration.title or path
    if len(steps) == 2 and len(along) == 2:  # A member of a small table, such as a life.
        label = f"{along[0].title}: {label.lower()}"
    elif len(steps) > 1:
        label = f"{label} ({_item_name(job, steps)})"
    elif sum(other.title == label for other in inputs.model_fields.values()) > 1:
        label = f"{(hint(declaration, 'x-group') or path).partition(',')[0]} {label.lower()}"
    choices = {str(value): words for value, words in hint(declaration, "x-choices") or ()}
    return label, hint(declaration, "x-unit") or "", choices


def _item_name(job: Job[Any, Any], steps: Sequence[str]) -> str:
    """The user's own name for the item that a nested path leads into, where it has one."""
    if steps[1] == "*":
        return f"all {steps[0].replace('_', ' ')}"
    try:
        return str(value_at(job.first.parameters, [*steps[:2], "name"]) or ".".join(steps))
    except (AttributeError, LookupError, ValueError):
        return ".".join(steps)
