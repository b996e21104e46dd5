"""The Celery worker: a pool of processes that redeem tickets, and a heartbeat that reaps lost work."""

import gc
import logging
import secrets
import socket
import warnings
from contextlib import suppress
from typing import Any

from celery import bootsteps
from celery.exceptions import SecurityWarning
from kombu.exceptions import OperationalError

from optimisers import ENGINE, __version__
from optimisers.registry import preload
from tasks.database import PREFIX, UNREACHABLE, Database
from tasks.leases import Lease
from tasks.settings import Settings
from tasks.tickets import TASK, Tickets
from tasks.work import work_on

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 5
_HEARTBEAT_SECONDS = 1.0
_PRESUMED_DEAD_SECONDS = 5.0
_LARGEST_IDLE_CHILD_KB = 450_000


class Worker:
    def __init__(self, settings: Settings, processes: int) -> None:
        self._settings, self._processes = settings, processes
        self._name = f"{socket.gethostname()}-{secrets.token_hex(4)}"
        self._database = Database(settings.redis_url)
        self._tickets = Tickets(settings.redis_url)
        self._too_new = 0

    def run(self) -> int:
        """Work until told to stop. Returns the exit status."""
        # Celery's warning about root concerns pickle, which is never accepted here.
        warnings.filterwarnings("ignore", category=SecurityWarning)
        preload()
        gc.freeze()  # Or collecting garbage would copy the shared pages into every child.
        celery = self._tickets.celery
        celery.task(name=TASK, shared=False)(self._redeem_ticket)
        celery.steps["consumer"].add(self._heartbeat_step())
        worker = celery.Worker(
            hostname=f"wearplan@{self._name}",
            pool="prefork",
            concurrency=self._processes,
            max_memory_per_child=_LARGEST_IDLE_CHILD_KB,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
            quiet=True,
        )
        log.info("worker %s of wearplan %s starts %d processes", self._name, __version__, self._processes)
        worker.start()
        with suppress(*UNREACHABLE):
            self._database.redis.hdel(PREFIX + "workers", self._name)
        return int(worker.exitcode or 0)

    def _redeem_ticket(self) -> None:
        try:
            if lease := Lease.claim(self._database, self._settings.lease_seconds):
                self._send_ticket_if(lease.needs_ticket)
                work_on(self._database, lease)
                self._send_ticket_if(lease.needs_ticket)
        except UNREACHABLE as error:
            log.warning("Redis is unreachable, so the unit in hand will be run again: %s", error)

    def _send_ticket_if(self, needed: bool) -> None:
        if needed:
            with suppress(OperationalError):  # The next heartbeat sends it.
                self._tickets.send()

    def _beat(self) -> None:
        retention = int(self._settings.retention_days * 86_400_000)
        alive_for = int(_PRESUMED_DEAD_SECONDS * 1000)
        try:
            needs_ticket, too_new, expired = self._database.run(
                "tidy", self._name, self._processes, alive_for, ENGINE, MOST_ATTEMPTS, retention
            )
        except UNREACHABLE:
            return
        for lease in expired:
            log.warning("job=%s unit=%s lost its worker", *lease.decode().split(" ", 1))
        if too_new > self._too_new:
            log.warning("refusing %d jobs from a newer wearplan than %s: upgrade this worker", too_new, __version__)
        self._too_new = too_new
        self._send_ticket_if(needs_ticket)

    def _heartbeat_step(self) -> type:
        """Beats only while Celery's consumer is connected, so a heartbeat means that work can be taken."""
        beat = self._beat

        class Heartbeat(bootsteps.StartStopStep):  # type: ignore[misc]
            requires = ("celery.worker.consumer.tasks:Tasks",)
            timer: Any = None

            def start(self, consumer: Any) -> None:
                beat()
                self.timer = consumer.timer.call_repeatedly(_HEARTBEAT_SECONDS, beat)

            def stop(self, consumer: Any) -> None:
                if self.timer:
                    self.timer.cancel()

        return Heartbeat
