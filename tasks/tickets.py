"""Celery's part: it carries tickets, each good for the next unit of work of whichever job is due.

A ticket names no job and no chunk. So one that is lost costs a heartbeat's delay, one delivered twice does
no harm, and a huge job has no backlog of messages for a small one to wait behind.
"""

from typing import Any
from urllib.parse import parse_qs, urlsplit

from celery import Celery

from tasks.database import TICKETS

TASK = "wearplan.work"


class Tickets:
    def __init__(self, redis_url: str) -> None:
        self.celery: Any = Celery("wearplan", set_as_current=False, fixups=[])
        self.celery.conf.update(
            broker_url=_broker_url(redis_url),
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_transport_options={"socket_connect_timeout": 1, "socket_timeout": 4, "max_retries": 0},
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
        self.celery.send_task(TASK)


def _broker_url(redis_url: str) -> str:
    """The same server, as Celery spells it."""
    parts = urlsplit(redis_url)
    query = parse_qs(parts.query)
    if parts.scheme == "unix":
        return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={query.get('db', ['0'])[0]}"
    if parts.scheme == "rediss" and "ssl_cert_reqs" not in query:
        # Left to itself, Celery would not check the certificate.
        return f"{redis_url}{'&' if query else '?'}ssl_cert_reqs=required"
    return redis_url
