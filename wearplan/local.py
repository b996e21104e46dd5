"""Solving in this process."""

import sys
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController

from optimisers.core.job import Job
from optimisers.core.run import Run
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import Chunk, solve_chunk
from optimisers.sweeps.planning import Plan, plan_job
from optimisers.sweeps.validation import check_job
from wearplan.result import Result


def solve(job: Mapping[str, Any], *, on_progress: Callable[[float], None] | None = None) -> Result:
    """Solve a job here, on one core, without Redis.

    `on_progress` is called with the share that is done. A bad job raises ValueError, naming each bad field.
    """
    checked = check_job(job, MODELS)
    return Result._of_chunks(checked, list(solve_chunks(checked, plan_job(checked), on_progress)))


def solve_chunks(job: Job[Any, Any], plan: Plan, on_progress: Callable[[float], None] | None = None) -> Iterator[Chunk]:
    run = Run(on_progress)
    for start in range(0, plan.cells, plan.chunk_cells):
        stop = min(start + plan.chunk_cells, plan.cells)
        with _thread_pools(len(sys.modules)).limit(limits=1):
            chunk = solve_chunk(job, start, stop, run.within(start / plan.cells, (stop - start) / plan.cells))
        yield chunk
        run.progress(stop / plan.cells)


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """Finding the BLAS libraries is slow, so it is done again only after an import may have added one."""
    return ThreadpoolController()
