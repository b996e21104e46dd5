"""How long a job will take, how much room its result needs, and how it is cut into chunks."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimisers.core.errors import InputError, Problem
from optimisers.core.model import Estimate
from optimisers.sweeps.axes import telling_positions
from optimisers.sweeps.job import Job

CHUNK_SECONDS = 0.4
"""Short enough that a newcomer never waits long for a worker; long enough that Redis goes unnoticed."""

_LARGEST_CHUNK = 100_000
_SAMPLE = 48
_BYTES_PER_VALUE = 9
_BYTES_PER_CHUNK_COLUMN = 300


@dataclass(frozen=True)
class Plan:
    cells: int
    chunk_cells: int
    seconds: float
    """On one core."""
    result_bytes: int

    @property
    def chunks(self) -> int:
        return math.ceil(self.cells / self.chunk_cells)


def plan_job(job: Job[Any, Any]) -> Plan:
    """Estimate from a sample of cells. Raises InputError if one is too large, or none makes sense."""
    cells = job.grid.size
    spread = _spread(cells)
    estimates: dict[int, Estimate] = {}
    problems: list[Problem] = []
    for number in dict.fromkeys([*spread, *_extremes(job)]):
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
    seconds = cells * float(np.mean([estimate.seconds for estimate in typical]))
    return Plan(cells, chunk_cells, seconds, int(cells * cell_bytes + framing))


def _spread(cells: int) -> list[int]:
    if cells <= _SAMPLE:
        return list(range(cells))
    return [int(number) for number in np.random.default_rng(0).integers(cells, size=_SAMPLE)]


def _extremes(job: Job[Any, Any]) -> list[int]:
    """The cells where every axis is at its lowest or its highest, and where all but one are."""
    if not job.grid.axes:
        return []
    ends = [[*telling_positions(axis), 0, 0][1:3] for axis in job.grid.axes]
    corners = []
    for side in (0, 1):
        for odd_one in range(-1, len(ends)):
            positions = [end[side ^ (index == odd_one)] for index, end in enumerate(ends)]
            corners.append(int(np.ravel_multi_index(positions, job.grid.shape)))
    return corners
