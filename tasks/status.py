"""A job's status, as the API reports it."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from enum import StrEnum

from pydantic import BaseModel, Field

from tasks.pace import work_left


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


class JobStatus(BaseModel):
    id: str
    model: str
    name: str
    status: Status
    cells: int
    cells_done: int
    progress: float = Field(description="From 0 to 1. It counts the finished share of slow cells too.")
    rows: int = Field(description="Rows so far. A cell has one, unless it is a ranking or a front.")
    errors: int = Field(description="Rows that have a message in `error`.")
    error: str | None = Field(description="Why the job failed.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None = Field(description="When the job will be deleted; null if it is kept.")
    seconds_left: float | None = Field(description="An estimate; null while no worker is running.")
    version: str = Field(description="The release of wearplan that accepted the job.")

    @classmethod
    def of_record(
        cls,
        job_id: str,
        record: Mapping[str, str],
        cells_under_way: float,
        parts: Sequence[int],
        cores: float,
        retention_days: float,
    ) -> "JobStatus":
        """`parts` are how many each slow cell has unfinished, and `cores` is this job's share of the workers."""
        status, cells, done = Status(record["status"]), int(record["cells"]), int(record["cells_done"])
        progress = min(1.0, (done + cells_under_way) / cells)
        finished = _time(record.get("finished"))
        seconds_left = 0.0 if finished else None
        if cores and not finished:
            # A record of an earlier release has no `expected`, `profile` or `compiling`.
            expected = float(record.get("expected", record["estimate"]))
            profile = [float(seconds) for seconds in record.get("profile", "").split()]
            worked = float(record["worked"]) - float(record.get("compiling", 0))
            units = math.ceil((cells - done) / int(record["chunk_cells"])) + sum(max(0, count - 1) for count in parts)
            seconds_left = round(work_left(expected, profile, progress, worked, done) / min(cores, max(1, units)), 1)
        return cls(
            id=job_id,
            model=record["model"],
            name=record["name"],
            status=status,
            cells=cells,
            cells_done=done,
            progress=progress,
            rows=int(record["rows"]),
            errors=int(record["errors"]),
            error=record.get("error") or None,
            created_at=datetime.fromtimestamp(int(record["created"]) / 1000, UTC),
            started_at=_time(record.get("started")),
            finished_at=finished,
            expires_at=finished + timedelta(days=retention_days) if finished and retention_days else None,
            seconds_left=seconds_left,
            version=record["version"],
        )


def _time(milliseconds: str | None) -> datetime | None:
    return datetime.fromtimestamp(int(milliseconds) / 1000, UTC) if milliseconds else None
