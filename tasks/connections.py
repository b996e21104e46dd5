"""Connections to Redis. The store and Celery both get theirs here, so a URL means the same to both."""

from collections.abc import Iterable
from typing import Any

import redis
from redis.connection import parse_url
from redis.maint_notifications import MaintNotificationsConfig

UNREACHABLE = (redis.ConnectionError, redis.TimeoutError)
UNAVAILABLE = (*UNREACHABLE, redis.OutOfMemoryError)
"""The errors that pass: the same command may succeed later."""

_DEFAULTS = {"socket_timeout": 4, "socket_connect_timeout": 1}
_PIECE_BYTES = 2**18
_READ_ONLY = "It is read-only, as it is during a failover"
_PASSING_REFUSALS = {
    "MISCONF": "It cannot write to its disk, which may be full",
    "NOREPLICAS": "It has too few replicas to accept changes",
    "UNBLOCKED": _READ_ONLY,
    "BUSY": "It is busy with a script",
}


class Unwritable(redis.ConnectionError):
    """Redis answers, but takes no changes for now. It is handled as a lost connection is: by connecting again."""


def connection_settings(url: str) -> dict[str, Any]:
    """The arguments of a `redis.ConnectionPool`. Raises ValueError for a URL that redis-py cannot use."""
    settings: dict[str, Any] = _DEFAULTS | parse_url(url)  # type: ignore[no-untyped-call]
    kind = settings.get("connection_class", redis.Connection)
    settings["connection_class"] = _PATIENT[kind]
    for name in ("decode_responses", "legacy_responses", "encoding", "timeout", "max_connections"):
        settings.pop(name, None)  # How replies are decoded and connections are pooled is for this code to say.
    if kind is redis.UnixDomainSocketConnection:
        settings.pop("socket_keepalive", None)
    # Only Redis Enterprise sends these, and redis-py 8.0.0 fails on a Unix socket when they are on.
    settings["maint_notifications_config"] = MaintNotificationsConfig(enabled=False)
    try:
        redis.ConnectionPool(**settings).make_connection()
    except (TypeError, redis.RedisError) as error:
        raise ValueError(str(error).rpartition("__init__() got ")[2].replace("keyword argument", "option")) from None
    return settings


class _Patient(redis.connection.AbstractConnection):
    def send_packed_command(self, command: Iterable[bytes], check_health: bool = True) -> None:
        """Send in pieces, so that the timeout limits a silence, and not the whole time of a large upload."""
        pieces = [
            memoryview(part)[start : start + _PIECE_BYTES]
            for part in command
            for start in range(0, len(part), _PIECE_BYTES)
        ]
        super().send_packed_command(pieces, check_health)  # type: ignore[no-untyped-call]

    def read_response(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().read_response(*arguments, **options)
        except redis.ResponseError as error:
            is_replica = isinstance(error, redis.ReadOnlyError | redis.exceptions.MasterDownError)
            if not (cause := _READ_ONLY if is_replica else _PASSING_REFUSALS.get(str(error).partition(" ")[0])):
                raise
            # After a failover the same name leads to the new primary, but only for a new connection.
            self.disconnect()  # type: ignore[no-untyped-call]
            raise Unwritable(cause) from error


class _Tcp(_Patient, redis.Connection):
    pass


class _Tls(_Patient, redis.SSLConnection):
    pass


class _Unix(_Patient, redis.UnixDomainSocketConnection):
    pass


_PATIENT = {redis.Connection: _Tcp, redis.SSLConnection: _Tls, redis.UnixDomainSocketConnection: _Unix}
