"""Celery's part: it carries tickets, each good for the next unit of work of whichever job is due.

A ticket names no job and no chunk. So one that is lost costs a heartbeat's delay, one delivered twice does
no harm, and a huge job has no backlog of messages for a small one to wait behind.
"""

import os
from contextlib import suppress
from typing import Any

from celery import Celery
from kombu.exceptions import OperationalError

from tasks.connections import UNAVAILABLE
from tasks.database import TICKETS

TASK = "wearplan.work"


class Tickets:
    def __init__(self, redis_url: str) -> None:
        # These would override the settings below. They are meant for some other Celery application.
        for name in [name for name in os.environ if name.startswith("CELERY_")]:
            del os.environ[name]
        self.celery: Any = Celery("wearplan", set_as_current=False, fixups=[])
        self.celery.conf.update(
            broker_url="redis://job-store",  # Only a name for the log: the transport connects by `redis_url`.
            broker_transport="tasks.transport:Transport",
            broker_transport_options={"redis_url": redis_url, "max_retries": 0},
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_channel_error_retry=True,
            task_default_queue=TICKETS,
            task_serializer="json",
            accept_content=["json"],
            task_ignore_result=True,
            task_publish_retry_policy={"max_retries": 1},
            # Leases recover lost work. Late acknowledgement would redeliver an hour late, and with it a
            # worker dies when Redis restarts; with prefetching, a restart strands a task.
            task_acks_late=False,
            worker_disable_prefetch=True,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_redirect_stdouts=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
        )

    def send(self) -> None:
        """A failure is ignored: the work is safe in the store, and any worker's next heartbeat sends a ticket."""
        with suppress(OperationalError, *UNAVAILABLE):
            self.celery.send_task(TASK)
