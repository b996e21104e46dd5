"""What a worker process does with a ticket."""

import json
import logging
import os
import time
from functools import lru_cache
from typing import Any

from optimisers.core.job import Job
from optimisers.registry import RUNNABLE
from optimisers.sweeps.chunks import solve_chunk
from tasks.connections import UNREACHABLE
from tasks.database import Database, job_key
from tasks.leases import Lease
from tasks.results import encode_columns
from tasks.slices import Abandon, WorkerRun, Yield

log = logging.getLogger(__name__)


def work_on(database: Database, lease: Lease) -> None:
    """Run the leased unit, and record how that ended."""
    started = time.monotonic()
    try:
        with lease.kept():
            outcome, details = _run(database, lease)
            lease.settle(outcome, *details)  # A large result on a slow line may take longer than a lease.
    except Abandon:
        outcome = "abandoned"
    ending = "dropped: the job has ended, or another worker has the unit" if lease.lost else outcome
    log.debug("job=%s unit=%s %s after %.2f s", lease.job_id, lease.unit, ending, time.monotonic() - started)


def _run(database: Database, lease: Lease) -> tuple[str, tuple[str | bytes | float, ...]]:
    try:
        chunk = solve_chunk(_job(database, lease.job_id), lease.start, lease.stop, WorkerRun(database, lease))
    except Yield as stop:
        return stop.outcome, stop.details
    except UNREACHABLE:
        raise
    except Exception as error:
        log.exception("job=%s unit=%s failed", lease.job_id, lease.unit)
        cause = "ran out of memory" if isinstance(error, MemoryError) else f"hit {type(error).__name__}: {error}"
        return "failed", (f"The chunk that starts at cell {lease.start} {cause}",)
    attachments = (item for pair in chunk.attachments.items() for item in pair)
    counts = lease.stop - lease.start, chunk.table.num_rows, chunk.errors
    return "chunk_done", (*counts, encode_columns(chunk.table), *attachments)


@lru_cache(maxsize=4)
def _job(database: Database, job_id: str) -> Job[Any, Any]:
    if (stored := database.redis.get(job_key(job_id, "document"))) is None:
        raise Abandon
    log.info("job=%s taken up by worker process %d", job_id, os.getpid())
    document = json.loads(stored)["job"]
    return Job(RUNNABLE[document["model"]], document)
