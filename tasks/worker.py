"""The Celery worker: a pool of processes that redeem tickets, and a heartbeat that reaps lost work."""

import gc
import logging
import math
import secrets
import socket
import time
import warnings
from contextlib import suppress
from typing import Any

from celery import bootsteps, signals
from celery.exceptions import SecurityWarning
from celery.worker.state import active_requests

from optimisers import ENGINE, __version__
from optimisers.registry import preload
from tasks import pool
from tasks.connections import UNAVAILABLE
from tasks.database import PREFIX, Database
from tasks.settings import Settings
from tasks.spare import Spare
from tasks.tickets import Tickets
from tasks.transport import Connection

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 5
_HEARTBEAT_SECONDS = 1.0
_PRESUMED_DEAD_SECONDS = 5.0
_LARGEST_IDLE_CHILD_KB = 450_000
_CHILD_START_SECONDS = 120
_HELD_UP_SECONDS = 1.5
_WATCH_SECONDS = 0.25


class Worker:
    def __init__(self, settings: Settings, processes: int) -> None:
        self._settings, self._processes = settings, processes
        self._name = f"{socket.gethostname()}-{secrets.token_hex(4)}"
        self._database = Database(settings.redis_url)
        self._tickets = Tickets(settings.redis_url)
        self._spare = Spare(settings)
        self._too_new = 0
        self._beaten_at: float | None = None
        self._outage_ended_at = -math.inf

    def run(self) -> int:
        """Work until told to stop. Returns the exit status."""
        # Celery's warning about root concerns pickle, which is never accepted here.
        warnings.filterwarnings("ignore", category=SecurityWarning)
        preload()
        gc.freeze()  # Or collecting garbage would copy the shared pages into every child.
        celery = self._tickets.celery
        celery.conf.update(
            include=[pool.__name__], wearplan_settings=self._settings, worker_proc_alive_timeout=_CHILD_START_SECONDS
        )
        celery.amqp.Connection = Connection
        celery.steps["consumer"].add(self._heartbeat_step())
        signals.worker_shutting_down.connect(self._take_no_more_work)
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
        self._spare.stop()
        with suppress(*UNAVAILABLE):
            self._database.redis.hdel(PREFIX + "workers", self._name)
        return int(worker.exitcode or 0)

    def _take_no_more_work(self, **_: object) -> None:
        """Or the spare would go on claiming units for as long as the pool takes to finish its own."""
        self._spare.dismiss()
        log.info("worker %s takes no more work", self._name)

    def _beat(self) -> None:
        retention = int(self._settings.retention_days * 86_400_000)
        alive_for = int(_PRESUMED_DEAD_SECONDS * 1000)
        now = time.monotonic()
        # A slow start is no outage. Or a chunk that kills the whole worker would be tried for ever.
        self._beaten_at = self._beaten_at or now
        if now - self._beaten_at > 2 * _HEARTBEAT_SECONDS:
            self._outage_ended_at = now
        after_outage = int(now - self._outage_ended_at < self._settings.lease_seconds)
        try:
            needs_ticket, too_new, expired = self._database.run(
                "tidy", self._name, self._processes, alive_for, ENGINE, MOST_ATTEMPTS, retention, after_outage
            )
        except UNAVAILABLE:
            return
        self._beaten_at = now
        for lease in expired:
            log.warning("job=%s unit=%s lost its worker", *lease.decode().split(" ", 1))
        if too_new > self._too_new:
            log.warning("refusing %d jobs from a newer wearplan than %s: upgrade this worker", too_new, __version__)
        self._too_new = too_new
        if needs_ticket:
            self._tickets.send()

    def _keep_room_for_short_work(self) -> None:
        held_up = [task for task in active_requests if time.time() - (task.time_start or math.inf) > _HELD_UP_SECONDS]
        self._spare.keep(needed=len(held_up) >= self._processes)

    def _heartbeat_step(self) -> type:
        """Beats only while Celery's consumer is connected, so a heartbeat means that work can be taken."""
        beat, keep_room = self._beat, self._keep_room_for_short_work

        class Heartbeat(bootsteps.StartStopStep):  # type: ignore[misc]
            requires = ("celery.worker.consumer.tasks:Tasks",)
            timers: tuple[Any, ...] = ()

            def start(self, consumer: Any) -> None:
                beat()
                self.timers = (
                    consumer.timer.call_repeatedly(_HEARTBEAT_SECONDS, beat),
                    consumer.timer.call_repeatedly(_WATCH_SECONDS, keep_room),
                )

            def stop(self, consumer: Any) -> None:
                for timer in self.timers:
                    timer.cancel()

        return Heartbeat
