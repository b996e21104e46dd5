"""What runs in a worker's child processes.

On Linux they are forked. On macOS they are spawned: each is a fresh interpreter, which imports this module and gets
only Celery's configuration. So nothing here may rely on what the parent has set up.
"""

import logging
from functools import cache
from typing import Any

from celery import shared_task, signals

from tasks.connections import UNAVAILABLE
from tasks.database import Database
from tasks.leases import Lease
from tasks.logs import start_logging
from tasks.settings import Settings
from tasks.tickets import TASK, Tickets
from tasks.work import work_on

log = logging.getLogger(__name__)


def take_a_turn(settings: Settings, longest_chunk: float | None = None) -> bool:
    """Claim a unit of work and run it. Returns whether there was one."""
    database, tickets = _connections(settings.redis_url)
    try:
        if not (lease := Lease.claim(database, settings.lease_seconds, longest_chunk)):
            return False
        if lease.needs_ticket:
            tickets.send()
        work_on(database, lease)
        if lease.needs_ticket:
            tickets.send()
    except UNAVAILABLE as error:
        level = logging.DEBUG if longest_chunk else logging.WARNING  # A spare process asks several times a second.
        log.log(level, "Redis is unavailable, so the work has to wait: %s", error)
        return False
    return True


@cache
def _connections(redis_url: str) -> tuple[Database, Tickets]:
    return Database(redis_url), Tickets(redis_url)


def _redeem_ticket(task: Any) -> None:
    take_a_turn(task.app.conf.wearplan_settings)


shared_task(name=TASK, bind=True)(_redeem_ticket)
# With a receiver for this signal, Celery leaves logging to it.
signals.setup_logging.connect(lambda **_: start_logging(), weak=False)
