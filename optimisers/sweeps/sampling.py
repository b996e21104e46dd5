"""The few cells of a job that are looked at before it is accepted."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from optimisers.core.errors import InputError
from optimisers.core.grid import SCENARIO_COLUMN, Axis, RangeAxis
from optimisers.core.job import Job

_SAMPLE, _STRETCHES = 48, 16


def spread_cells(cells: int) -> list[int]:
    """A fair sample, the same every time."""
    if cells <= _SAMPLE:
        return list(range(cells))
    return [int(number) for number in np.random.default_rng(0).integers(cells, size=_SAMPLE)]


def cells_along(job: Job[Any, Any]) -> list[int]:
    """One cell for each of some equal stretches of the job, in order; none if single cells would say little of them."""
    grid = job.grid
    if grid.size <= _SAMPLE:
        return list(range(grid.size))
    if len(job.document["scenarios"]) > _STRETCHES:
        return []
    places = np.unravel_index([(2 * at + 1) * grid.size // (2 * _STRETCHES) for at in range(_STRETCHES)], grid.shape)
    # An axis that goes through all its values within a stretch is held at its middle.
    held = [_STRETCHES * math.prod(grid.shape[axis:]) <= grid.size for axis in range(len(places))]
    fair = [size // 2 if is_held else place for place, size, is_held in zip(places, grid.shape, held, strict=True)]
    return [int(number) for number in np.ravel_multi_index(tuple(fair), grid.shape)]


def telling_cells(job: Job[Any, Any]) -> list[int]:
    """Where trouble and great cost are likeliest: each axis's extremes, with the others all lowest or all highest."""
    telling = [
        _telling_scenarios(job.document["scenarios"]) if axis.name == SCENARIO_COLUMN else _telling_positions(axis)
        for axis in job.grid.axes
    ]
    cells = [0]
    for side in (0, 1):
        corner = [positions[side] for positions in telling]
        for axis, positions in enumerate(telling):
            places = ([*corner[:axis], position, *corner[axis + 1 :]] for position in positions)
            cells += [int(np.ravel_multi_index(place, job.grid.shape)) for place in places]
    return list(dict.fromkeys(cells))


def job_warnings(job: Job[Any, Any]) -> list[str]:
    """The model's warnings about the telling cells."""
    return cell_warnings(job, telling_cells(job))


def cell_warnings(job: Job[Any, Any], numbers: Iterable[int]) -> list[str]:
    """Each warning once. A cell whose inputs are refused has an error instead."""
    warnings: list[str] = []
    for number in numbers:
        with suppress(InputError):
            warnings += job.model.warnings(job.cell(number))
    return [job.time_unit.named_in(warning) for warning in dict.fromkeys(warnings)]


def _telling_positions(axis: Axis) -> list[int]:
    """The lowest, the highest, and any that cannot be ranked."""
    if isinstance(axis, RangeAxis):
        return [0, len(axis) - 1] if axis.start <= axis.stop else [len(axis) - 1, 0]
    return _extremes(dict(enumerate(axis.items)))


def _telling_scenarios(scenarios: Sequence[Mapping[str, Any]]) -> list[int]:
    """The first, the last, and those with the extremes of each input."""
    by_path: dict[str, dict[int, Any]] = {}
    for position, scenario in enumerate(scenarios):
        for path, value in scenario.items():
            by_path.setdefault(path, {})[position] = value
    del by_path[SCENARIO_COLUMN]
    extremes = dict.fromkeys(position for values in by_path.values() for position in _extremes(values))
    return [0, len(scenarios) - 1, *list(extremes)[: 2 * _SAMPLE]]


def _extremes(values: Mapping[int, Any]) -> list[int]:
    numbers = {position: value for position, value in values.items() if isinstance(value, int | float)}
    others = {str(value): position for position, value in values.items() if position not in numbers}
    # What is longest to write, such as a list of components, tends to be slowest to solve.
    unranked = [others[text] for text in sorted(others, key=len, reverse=True)[: _SAMPLE // 4]]
    if not numbers:
        return [unranked[-1], *unranked]
    return [min(numbers, key=numbers.__getitem__), max(numbers, key=numbers.__getitem__), *unranked]
