"""Jobs in Redis, as the web process sees them."""

import hashlib
import json
import logging
import math
import re
import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from optimisers import ENGINE, __version__
from optimisers.core.errors import InputError
from optimisers.core.job import Job
from optimisers.sweeps.planning import Plan, plan_job
from tasks.database import PREFIX, Database, job_key, upload_key
from tasks.errors import NoRoom, NotFound, NotReady, NotWorking, QueueFull
from tasks.results import StoredResult
from tasks.settings import Settings
from tasks.status import JobStatus, Status
from tasks.tickets import Tickets

log = logging.getLogger(__name__)

UPLOAD_HOURS = 24
_MEGABYTE = 2**20
_DISK_FULL = "The disk of the job store is full, or nearly. Delete some old jobs, or free some space on that disk."
_ID = re.compile(r"[0-9a-f]{32}")


class Store:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.redis_url)
        self._redis = self.database.redis
        self._tickets = Tickets(settings.redis_url)

    def plan(self, job: Job[Any, Any]) -> Plan:
        """Raises InputError or NoRoom for a job that this service would never accept."""
        plan = plan_job(job)
        if (hours := plan.seconds / 3600) > self.settings.max_job_hours:
            limit = f"{self.settings.max_job_hours:g} (WEARPLAN_MAX_JOB_HOURS)"
            raise InputError("sweep", f"would take about {hours:,.3g} hours of one core; the limit is {limit}")
        if plan.result_bytes > (budget := self.budget()):
            raise self._no_room(plan.result_bytes, 0, budget)
        return plan

    def expected_seconds(self, plan: Plan) -> float:
        """On one core of these workers, by how their recent jobs compared with the estimates."""
        return plan.seconds * math.exp(float(self._redis.hget(PREFIX + "totals", "log_pace") or 0))

    def submit(
        self, job: Job[Any, Any], idempotency_key: str = "", typed: Mapping[str, Any] | None = None
    ) -> JobStatus:
        """`typed` is the job as the user wrote it, which is kept for the form."""
        plan = self.plan(job)
        checked = {"job": job.document, "columns": [asdict(column) for column in job.columns]}
        document = json.dumps(checked)
        digest = _digest(document.encode())
        if typed is not None:
            document = json.dumps(checked | {"typed": typed}, default=str)
        record = {
            "model": job.model.name,
            "name": job.document["name"],
            "version": __version__,
            "engine": ENGINE,
            "cells": plan.cells,
            "chunks": plan.chunks,
            "chunk_cells": plan.chunk_cells,
            "estimate": plan.seconds,
            "expected": self.expected_seconds(plan),
            "profile": " ".join(f"{seconds:.3g}" for seconds in plan.profile),
        }
        needed, budget = plan.result_bytes + len(document), self.budget()
        outcome, detail = _texts(
            self.database.run(
                "submit",
                *(secrets.token_hex(16), document, needed, budget, self.settings.max_queued_jobs),
                *(idempotency_key and _digest(idempotency_key.encode()), digest),
                *(item for pair in record.items() for item in pair),
            )
        )
        if outcome == "key_reused":
            raise InputError("Idempotency-Key", "was already used for a different job")
        if outcome == "queue_full":
            raise QueueFull(f"{self.settings.max_queued_jobs} jobs are unfinished; wait for some, or cancel them.")
        if outcome == "disk_full":
            raise NotWorking(_DISK_FULL)
        if outcome == "memory_full":
            raise self._no_room(needed, int(float(detail)), budget)
        log.info("job=%s accepted: %s, %d cells in %d chunks", detail, job.model.name, plan.cells, plan.chunks)
        self._tickets.send()
        return self.status(detail)

    def status(self, job_id: str) -> JobStatus:
        if statuses := self._statuses([_known(job_id)]):
            return statuses[0]
        raise _no_such_job()

    def page(self, offset: int, limit: int) -> tuple[list[JobStatus], int]:
        """Some jobs, the newest first, and how many there are in all."""
        ids = _texts(self._redis.zrevrange(PREFIX + "jobs", offset, offset + limit - 1))
        return self._statuses(ids), self._redis.zcard(PREFIX + "jobs")

    def cancel(self, job_id: str) -> JobStatus:
        """A job that has ended stays as it is."""
        self.database.run("cancel", _known(job_id))
        log.info("job=%s cancel requested", job_id)
        return self.status(job_id)

    def delete(self, job_id: str) -> None:
        if not self.database.run("delete", _known(job_id)):
            raise _no_such_job()
        log.info("job=%s deleted", job_id)

    def document(self, job_id: str) -> dict[str, Any]:
        """The checked `job`, and the declarations of its `columns`, and perhaps the job as it was `typed`."""
        if (stored := self._redis.get(job_key(_known(job_id), "document"))) is None:
            raise _no_such_job()
        return dict(json.loads(stored))

    def result(self, job_id: str) -> StoredResult:
        status = self.status(job_id)
        if status.status is not Status.SUCCEEDED:
            later = "; ask again when it has succeeded" if status.finished_at is None else ", so it has no result"
            raise NotReady(f"The job's status is {status.status}{later}.")
        return StoredResult(self.database, status, self.document(job_id))

    def live(self, job_id: str) -> list[dict[str, Any]]:
        """The charts that the parts of the earliest cell under way have reported."""
        charts = sorted(
            (int(unit.partition(b"/")[0]), unit, chart)
            for unit, chart in self._redis.hgetall(job_key(_known(job_id), "live")).items()
        )
        return [json.loads(chart) for chunk, _, chart in charts if chunk == charts[0][0]]

    def put_upload(self, content: bytes, hours: float = UPLOAD_HOURS) -> str:
        """Keep a file for a while, for jobs to read. Returns its id."""
        upload, budget = _digest(content), self.budget()
        outcome, in_use = self.database.run("upload", upload, content, budget, int(hours * 3_600_000))
        if outcome == b"disk_full":
            raise NotWorking(_DISK_FULL)
        if outcome == b"memory_full":
            raise self._no_room(len(content), in_use, budget)
        return upload

    def upload(self, upload: str, first_bytes: int = 0) -> bytes:
        """An uploaded file, or only its beginning."""
        if not (content := self._redis.getrange(upload_key(upload), 0, first_bytes - 1)):
            raise NotFound(f"There is no such upload. Files are kept for {UPLOAD_HOURS} hours: send it again.")
        return bytes(content)

    def slots(self) -> int:
        """How many worker processes can take work."""
        return sum(self.database.workers().values())

    def check_health(self) -> int:
        """`slots`, if a job would be accepted and worked on now. Otherwise it raises an error that says why not."""
        disk_is_full, workers_registered = self.database.run("health")
        if disk_is_full:
            raise NotWorking(_DISK_FULL)
        if slots := self.slots():
            return slots
        raise NotWorking(
            "No worker takes work. See the workers' log." if workers_registered else "No worker is running."
        )

    def budget(self) -> int:
        """How many bytes jobs and uploads may hold."""
        # A Redis that reaches its own limit stops the work, so keep well below that too.
        return int(min(self.settings.memory_budget_mb * _MEGABYTE, 0.6 * self.database.own_limit() or float("inf")))

    def _statuses(self, ids: Sequence[str]) -> list[JobStatus]:
        active, *replies = self.database.run("statuses", *ids)
        cores = self.slots() / active if active else 0.0
        return [
            JobStatus.of_record(
                job_id,
                dict(zip(_texts(record[::2]), _texts(record[1::2]), strict=True)),
                sum(map(float, under_way)),
                [int(count) for count in parts],
                cores,
                self.settings.retention_days,
            )
            for job_id, record, under_way, parts in zip(ids, replies[::3], replies[1::3], replies[2::3], strict=True)
            if record
        ]

    @staticmethod
    def _no_room(needed: int, in_use: int, budget: int) -> NoRoom:
        needs = f"This needs up to {needed / _MEGABYTE:,.1f} MB"
        limit = f"the memory budget of {budget / _MEGABYTE:,.0f} MB (WEARPLAN_MEMORY_BUDGET_MB)"
        if needed > budget:
            return NoRoom(f"{needs}, more than {limit}. Make it smaller.")
        return NoRoom(f"{needs}, and {in_use / _MEGABYTE:,.1f} MB of {limit} is taken. Delete some old jobs.")


def _known(job_id: str) -> str:
    """The id, if it has the form of one; anything else could name another key."""
    if not _ID.fullmatch(job_id):
        raise _no_such_job()
    return job_id


def _no_such_job() -> NotFound:
    return NotFound("There is no such job. It may have been deleted.")


def _texts(replies: Iterable[bytes]) -> list[str]:
    return [reply.decode() for reply in replies]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
