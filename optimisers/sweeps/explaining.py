"""One row of a result, in words and figures."""

from dataclasses import replace
from typing import Any

import numpy as np

from optimisers.core.cell import Shown
from optimisers.core.figures import WARNING, Explanation
from optimisers.core.job import ERROR_COLUMN, Job
from optimisers.core.packing import unpack
from optimisers.sweeps.chunks import Chunk
from optimisers.sweeps.planning_units import in_planning_units

_A_YEAR = "A year counts as 8,766 hours: for equipment that runs less, a year costs less in proportion."


def rows_of_cell(chunk: Chunk, cell: int) -> range:
    """Which rows of the chunk are this cell's."""
    first, stop = np.searchsorted(chunk.cells, [cell, cell + 1])
    return range(int(first), int(stop))


def shown_row(job: Job[Any, Any], chunk: Chunk, row: int, brief: bool = False) -> Shown[Any, Any]:
    """A row that has no error, as its model is shown it."""
    cell = int(chunk.cells[row])
    siblings = rows_of_cell(chunk, cell)
    rows = chunk.answers.slice(siblings.start, len(siblings)).to_pylist()
    attachment = unpack(chunk.attachments[row]) if row in chunk.attachments else None
    return Shown(job.cell(cell), rows, row - siblings.start, attachment, job.time_unit, brief)


def explain_row(job: Job[Any, Any], chunk: Chunk, row: int, brief: bool = False) -> Explanation:
    """`row` counts from the start of the chunk. With `brief`, only `sentence` and `imposed` are sure to be whole."""
    if error := chunk.table[ERROR_COLUMN.name][row].as_py():
        return Explanation(f"No answer: {error}")
    shown = shown_row(job, chunk, row, brief)
    explanation, policies = job.model.explain(shown), job.model.policies
    notes = [*(f"{WARNING}{warning}" for warning in job.model.warnings(shown.cell)), *explanation.notes]
    if job.time_unit.calendar == "hours" and " a year" in explanation.sentence:
        notes.append(_A_YEAR)
    panels = [*explanation.panels, *(policies.panels if policies and shown.attachment else ())]
    figures = [in_planning_units(figure, job.time_unit) for figure in explanation.figures]
    return job.time_unit.explained(replace(explanation, notes=notes, panels=panels, figures=figures))
