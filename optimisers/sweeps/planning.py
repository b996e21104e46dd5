"""How long a job will take, how much room its result needs, and how it is cut into chunks."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimisers.core.cell import Estimate
from optimisers.core.errors import InputError, Problem
from optimisers.core.job import Job
from optimisers.sweeps.sampling import cells_along, spread_cells, telling_cells

CHUNK_SECONDS = 0.4
"""Short enough that a newcomer never waits long for a worker; long enough that Redis goes unnoticed."""

_LARGEST_CHUNK = 100_000
_SECONDS_BETWEEN_CHUNKS = 0.01
_BYTES_PER_VALUE = 9
_BYTES_PER_CHUNK_COLUMN = 300


@dataclass(frozen=True)
class Plan:
    cells: int
    chunk_cells: int
    seconds: float
    """On one core."""
    result_bytes: int
    profile: tuple[float, ...] = ()
    """A cell's seconds in each of some equal stretches of the job; empty if that is not known."""

    @property
    def chunks(self) -> int:
        return math.ceil(self.cells / self.chunk_cells)


def plan_job(job: Job[Any, Any]) -> Plan:
    """Estimate from a sample of cells. Raises InputError if one is too large, or none makes sense."""
    cells = job.grid.size
    spread, along = spread_cells(cells), cells_along(job)
    estimates: dict[int, Estimate] = {}
    problems: list[Problem] = []
    for number in dict.fromkeys([*spread, *telling_cells(job), *along]):
        try:
            cell = job.cell(number)
            job.model.check(cell)
        except InputError as error:
            problems = problems or error.problems
        else:
            estimates[number] = job.model.estimate(cell)
    if not estimates:
        raise InputError.of(problems)
    typical = [estimates[number] for number in spread if number in estimates] or list(estimates.values())
    slowest = max(estimate.seconds for estimate in estimates.values())
    chunk_cells = max(1, min(cells, _LARGEST_CHUNK, int(CHUNK_SECONDS / slowest)))
    row_bytes = _BYTES_PER_VALUE * len(job.columns)
    cell_bytes = np.mean([estimate.rows * row_bytes + estimate.attachment_bytes for estimate in typical])
    framing = math.ceil(cells / chunk_cells) * _BYTES_PER_CHUNK_COLUMN * len(job.columns)
    in_bulk = cells > 1 and all(isinstance(axis.item(0), float) for axis in job.grid.axes)
    seconds = cells * float(np.mean([(in_bulk and one.seconds_in_bulk) or one.seconds for one in typical]))
    seconds += (math.ceil(cells / chunk_cells) - 1) * _SECONDS_BETWEEN_CHUNKS
    profile = tuple(estimates[number].seconds if number in estimates else 0.0 for number in along)
    return Plan(cells, chunk_cells, seconds, int(cells * cell_bytes + framing), profile if any(profile) else ())
