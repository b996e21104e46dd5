"""kombu's Redis transport, with our connections, and with no key in Redis but the queue of tickets."""

import time
from typing import Any

import kombu
import redis
from kombu.transport import redis as kombu_redis

from tasks.connections import Unwritable, connection_settings

_RETRY_SECONDS = 0.5
_LONGEST_RETRY_SECONDS = 3.0


class Channel(kombu_redis.Channel):  # type: ignore[misc]
    ack_emulation = False
    """A lost ticket does no harm, so Redis need not keep a copy until it is acknowledged."""

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        settings = {"db": 0} | connection_settings(self.connection.client.transport_options["redis_url"])
        self.connection_class = settings["connection_class"]
        # kombu wraps that class, to learn when a connection closes.
        wrapped = super()._connparams(asynchronous)["connection_class"]
        # The consumer waits up to a second in each BRPOP, and reads that reply as it closes.
        timeout = max(settings["socket_timeout"], 2 * self.brpop_timeout)
        return settings | {"connection_class": wrapped, "socket_timeout": timeout}

    def _brpop_read(self, **options: object) -> Any:
        try:
            return super()._brpop_read(**options)
        except Unwritable:
            time.sleep(_RETRY_SECONDS)  # Connecting to a replica succeeds, so Celery would try again without a pause.
            raise

    def _queue_bind(self, *binding: object) -> None:
        """Celery sends tickets straight to their queue, so no table of bindings is stored."""

    @property
    def qos(self) -> Any:
        if self._qos is None:  # type: ignore[has-type]
            self._qos = _WithoutRestoring(self)
        return self._qos


class _WithoutRestoring(kombu_redis.virtual.QoS):  # type: ignore[misc]
    restore_at_shutdown = False

    def restore_visible(self, *arguments: object, **options: object) -> None:
        pass


class Transport(kombu_redis.Transport):  # type: ignore[misc]
    Channel = Channel
    connection_errors = (*kombu_redis.Transport.connection_errors, redis.OutOfMemoryError)


class Connection(kombu.Connection):  # type: ignore[misc]
    def ensure_connection(self, *arguments: Any, **options: Any) -> Any:
        """kombu's own pauses grow to 30 s, and work would wait that long after Redis was back."""
        pauses = {
            "interval_start": _RETRY_SECONDS,
            "interval_step": _RETRY_SECONDS,
            "interval_max": _LONGEST_RETRY_SECONDS,
        }
        return super().ensure_connection(*arguments, **pauses | options)
