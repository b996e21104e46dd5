"""A batch of cells: all at once where only numbers vary and nothing is chosen; otherwise one by one."""

from contextlib import suppress
from typing import Any

import numpy as np

from optimisers.analyses.columns import DETAILS_FORMAT
from optimisers.analyses.tornado import most_sensitive
from optimisers.core.batch import Batch, Solved, cell_by_cell
from optimisers.core.cell import Answer, Cell
from optimisers.core.errors import InputError, Unsolvable
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.tested_system.checks import broken_rules
from optimisers.models.tested_system.columns import interval_column
from optimisers.models.tested_system.effort import QUICK_SECONDS, solve_seconds
from optimisers.models.tested_system.inputs import Options, Parameters
from optimisers.models.tested_system.planning import Planning
from optimisers.models.tested_system.pricing import priced
from optimisers.models.tested_system.structure.compiling import structure_of
from optimisers.models.tested_system.system import System, is_number
from optimisers.models.tested_system.uncertain import best_on_average, drawn_systems, spread, tornado_chart
from optimisers.models.tested_system.variation import SystemVariation

_ONE_BY_ONE = {"feasible", "saving", "expected_pfd", "most_sensitive"}
"""A result with one of these columns needs more than a price."""


def solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    # A cell at fault gets its own message on the slower way.
    with suppress(InputError, Unsolvable):
        if (systems := _priceable_together(batch)) is not None:
            columns: dict[str, Any] = priced(systems, structure_of(len(systems.names), systems.gates))
            columns |= zip(map(interval_column, systems.names), systems.groups["test_interval"].T, strict=True)
            return Solved({name: np.ma.masked_array(values, np.isnan(values)) for name, values in columns.items()})
    return cell_by_cell(_solve_cell)(batch, run)


def _priceable_together(batch: Batch[Parameters, Options]) -> System | None:
    grid = batch.job.grid
    if len(batch) == 1 or any(column.name in _ONE_BY_ONE for column in batch.columns):
        return None
    if not all(is_number(axis.name) for axis in grid.axes):
        return None
    batch.check(first := batch.job.cell(batch.start))
    if solve_seconds(system := System.of(first.parameters)) > QUICK_SECONDS:
        return None
    swept = {axis.name: grid.values(at, batch.numbers) for at, axis in enumerate(grid.axes)}
    systems = system.repeated(len(batch)).with_values(swept)
    return None if systems.free.any() or any(broken_rules(systems)) else systems


def _solve_cell(cell: Cell[Parameters, Options], run: Run) -> Answer:
    system = System.of(cell.parameters)
    planning, seconds = Planning(system, cell.options, lambda: run.progress(0.0)), solve_seconds(system)
    variation, choice = SystemVariation(cell, seconds), planning.choice
    plans = planning.front() if cell.options.objective == "pareto" else [planning.best]
    is_proven, details = bool(choice and choice.is_proven), State()
    drawn = drawn_systems(system, variation) if variation.uncertainty else None
    if hedge := best_on_average(planning, drawn) if drawn else None:
        plans, is_proven = [hedge.planned], hedge.is_proven
    rows = [planning.row(plan, bool(choice and choice.saw_all) if at else is_proven) for at, plan in enumerate(plans)]
    if drawn:
        for row, plan in zip(rows, plans, strict=True):
            run.progress(0.4)
            row |= spread(planning, drawn, plan) | dict(hedge.columns if hedge else {})
    if variation.sensitivity:
        details["tornado"] = tornado_chart(planning, variation, run.within(0.5, 0.5))
        rows[0]["most_sensitive"] = most_sensitive(details["tornado"])
    if seconds > QUICK_SECONDS:
        details |= planning.details(plans[0])
    return Answer(rows, {0: {"format": DETAILS_FORMAT, **details}} if details else {})
