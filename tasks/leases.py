"""A worker's hold on one unit of work. Only the holder's word counts, so every unit is recorded once."""

import json
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict

from optimisers import ENGINE
from optimisers.core.figures import Lines
from optimisers.numerics.compiler_time import CompilerTime
from tasks.connections import UNREACHABLE
from tasks.database import Database

_RENEWAL_SECONDS = 0.5
_COMPILER = CompilerTime()


class Lease:
    def __init__(self, database: Database, seconds: float, token: str, claim: list[bytes]) -> None:
        self._database, self._seconds, self._token = database, seconds, token
        self.job_id, self.unit = claim[0].decode(), claim[1].decode()
        self.chunk = int(self.unit.partition("/")[0])
        self.start = self.chunk * int(claim[3])
        self.stop = min(self.start + int(claim[3]), int(claim[2]))
        self.needs_ticket = bool(claim[4])
        """Whether, at the last word with Redis, more work was ready and no ticket was waiting."""
        self.lost = False
        """The job has ended, or the unit was given to another worker."""
        self.cells_done: float | None = None
        self.live: Lines | None = None
        self._live_sent: Lines | None = None
        self._reported_at, self._compiled = time.monotonic(), _COMPILER.seconds
        self._is_settling = False

    @classmethod
    def claim(cls, database: Database, seconds: float, longest_chunk: float | None = None) -> "Lease | None":
        """With `longest_chunk`, only from a job whose chunks take at most so many seconds."""
        token = secrets.token_hex(8)
        claim = database.run("claim", token, int(seconds * 1000), ENGINE, longest_chunk or "")
        return cls(database, seconds, token, claim) if claim else None

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Renew the lease, and pass on the progress, for as long as the block runs."""
        done = threading.Event()

        def renew() -> None:
            while not done.wait(_RENEWAL_SECONDS) and not self.lost:
                with suppress(*UNREACHABLE):
                    self._report("running", int(self._seconds * 1000))

        heartbeat = threading.Thread(target=renew, name="lease", daemon=True)
        heartbeat.start()
        try:
            yield
        finally:
            done.set()
            heartbeat.join()

    def settle(self, outcome: str, *details: str | bytes | float) -> None:
        """End the lease with one of the outcomes in `lua/report.lua`, waiting out a short absence of Redis."""
        self._is_settling, deadline = True, time.monotonic() + self._seconds
        while True:
            try:
                return self._report(outcome, *details)
            except UNREACHABLE:
                if time.monotonic() > deadline:
                    raise
                time.sleep(_RENEWAL_SECONDS)

    def _report(self, outcome: str, *details: str | bytes | float) -> None:
        now, compiled, live = time.monotonic(), _COMPILER.seconds, self.live
        reply = self._database.run(
            "report",
            *(self.job_id, self.unit, self._token, f"{now - self._reported_at:.4f}"),
            "" if self.cells_done is None else self.cells_done,
            "" if live is None or live is self._live_sent else json.dumps(asdict(live), default=lambda a: a.tolist()),
            outcome,
            *details,
            f"{compiled - self._compiled:.4f}",
        )
        self._reported_at, self._compiled, self._live_sent = now, compiled, live
        if outcome != "running":
            self.lost, self.needs_ticket = reply < 0, reply > 0
        elif reply < 0 and not self._is_settling:
            self.lost = True
