"""The run that a solver gets on a worker: it spreads a slow cell's parts, and cuts each into slices."""

import time
from collections.abc import Callable, Sequence

from optimisers.core.errors import InputError, Unsolvable
from optimisers.core.figures import Lines
from optimisers.core.packing import State, pack, unpack
from optimisers.core.run import Part, Run
from tasks.database import Database, job_key, upload_key
from tasks.leases import Lease

SLICE_SECONDS = 1.0
_FAILURE = "$unsolvable"


class Yield(BaseException):
    """Leaves the solver, with the outcome to report. Not an Exception, so that no solver catches it."""

    def __init__(self, outcome: str, *details: str | bytes) -> None:
        self.outcome, self.details = outcome, details


class Abandon(BaseException):
    """Leaves the solver because the lease is lost."""


class WorkerRun(Run):
    def __init__(self, database: Database, lease: Lease) -> None:
        super().__init__()
        self._redis, self._lease = database.redis, lease
        self._weight = float(lease.stop - lease.start)
        self._pause_at: float | None = None

    def progress(self, fraction: float, live: Lines | None = None) -> None:
        if self._lease.lost:
            raise Abandon
        if self._pause_at is not None:
            self._lease.cells_done = self._weight * float(fraction)
        elif fraction > 0 and "/" not in self._lease.unit:
            self._lease.cells_done = self._weight * max(0.0, float(fraction) - self._staged)
        self._lease.live = live or self._lease.live

    def checkpoint(self, state: Callable[[], State]) -> None:
        if self._lease.lost:
            raise Abandon
        if self._pause_at is not None and time.monotonic() >= self._pause_at:
            raise Yield("paused", pack(state()))

    def parts(self, stage: str, parts: Sequence[Part], share: float = 1.0) -> list[State]:
        if self._pause_at is not None or not parts:
            return super().parts(stage, parts, share)
        units = [f"{self._lease.chunk}/{stage}/{index}" for index in range(len(parts))]
        if self._lease.unit in units:
            raise Yield("part_done", pack(self._slice(parts[units.index(self._lease.unit)], share / len(parts))))
        stored = self._redis.hmget(job_key(self._lease.job_id, "parts"), units)
        if not all(stored):
            raise Yield("forked", *units)
        self._staged += share
        states = [unpack(packed) for packed in stored]
        if failure := next((state[_FAILURE] for state in states if _FAILURE in state), None):
            raise Unsolvable(failure)
        return states

    def resumable(self, stage: str, work: Part) -> State:
        return work(self) if self._pause_at is not None else self.parts(stage, [work])[0]

    def read_upload(self, upload: str) -> bytes:
        if (content := self._redis.get(upload_key(upload))) is None:
            raise Unsolvable("the uploaded file has expired; send it again")
        return bytes(content)

    def _slice(self, part: Part, weight: float) -> State:
        saved = self._redis.hget(job_key(self._lease.job_id, "checkpoints"), self._lease.unit)
        self.resumed = unpack(saved) if saved else None
        self._weight, self._pause_at = weight, time.monotonic() + SLICE_SECONDS
        try:
            state = part(self)
        except (InputError, Unsolvable) as error:
            state = {_FAILURE: str(error)}
        self._lease.cells_done = weight
        return state
