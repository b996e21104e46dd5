"""The few cells of a large grid that a plot has room for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.core.errors import InputError
from optimisers.core.grid import SCENARIO_COLUMN, Grid, RangeAxis
from optimisers.core.job import Job
from optimisers.core.job_inputs import section_of
from optimisers.core.paths import fields_along, hint, value_at

_ON_A_LINE, _ON_A_MAP = 600, 160


@dataclass(frozen=True)
class AxisView:
    name: str
    label: str
    unit: str
    size: int
    scale: str
    """`linear` or `log` for a range, `list` for listed values."""
    positions: list[int]
    values: list[Any]


def axis_views(job: Job[Any, Any], plotted: int) -> list[AxisView]:
    """Every axis, thinned evenly to what a plot of `plotted` axes can show; both ends are kept."""
    views = []
    for axis in job.grid.axes:
        count = min(len(axis), _ON_A_LINE if plotted == 1 else _ON_A_MAP)
        positions = np.rint(np.linspace(0, len(axis) - 1, count)).astype(np.int64)
        scale = axis.scale if isinstance(axis, RangeAxis) else "list"
        values = axis.column(positions).to_pylist()
        views.append(AxisView(axis.name, *input_label(job, axis.name), len(axis), scale, positions.tolist(), values))
    return views


def slice_cells(grid: Grid, views: Sequence[AxisView], plotted: Sequence[int], at: Sequence[int]) -> Integers:
    """The cells over the plotted axes, the last one fastest, with every other axis at its position in `at`."""
    if len(set(plotted)) != len(plotted) or not all(0 <= axis < len(views) for axis in plotted):
        raise InputError("axes", f"must be different axes, of the {len(views)} that this job has, counted from 0")
    at = at or [0] * len(views)
    if len(at) != len(views) or not all(0 <= position < size for position, size in zip(at, grid.shape, strict=True)):
        raise InputError("at", "must hold one position on each axis, counted from 0")
    positions: list[Any] = list(at)
    for axis, mesh in zip(plotted, np.ix_(*(views[axis].positions for axis in plotted)), strict=True):
        positions[axis] = mesh
    return np.asarray(np.ravel_multi_index(positions, grid.shape)).ravel()


def input_label(job: Job[Any, Any], path: str) -> tuple[str, str]:
    """An input's name in words that can stand alone, and its unit."""
    if path == SCENARIO_COLUMN:
        return "Scenario", ""
    steps, inputs = path.split("."), getattr(job.model, section_of(job.model, path))
    declaration = fields_along(inputs, steps)[-1]
    label = declaration.title or path
    if len(steps) > 1:
        label = f"{label} ({_item_name(job, steps)})"
    elif sum(other.title == label for other in inputs.model_fields.values()) > 1:
        label = f"{(hint(declaration, 'x-group') or path).partition(',')[0]} {label.lower()}"
    return label, job.time_unit.named_in(hint(declaration, "x-unit") or "")


def _item_name(job: Job[Any, Any], steps: Sequence[str]) -> str:
    """The user's own name for the item that a nested path leads into, where it has one."""
    if steps[1] == "*":
        return f"all {steps[0].replace('_', ' ')}"
    try:
        return str(value_at(job.first.parameters, [*steps[:2], "name"]) or ".".join(steps))
    except (AttributeError, LookupError, ValueError):
        return ".".join(steps)
