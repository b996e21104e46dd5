"""What a role needs before it starts: its port, and a store that it can use."""

import errno
import ipaddress
import logging
import socket
import time

import redis

from tasks.connections import UNREACHABLE
from tasks.database import Database, IncompatibleStore
from tasks.settings import Settings

log = logging.getLogger(__name__)

_PATIENCE_SECONDS = 15


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if not settings.token and not ipaddress.ip_address(address[0]).is_loopback:
            raise ValueError(
                f"other machines could reach {host}, so it needs WEARPLAN_TOKEN. To make one:\n"
                "export WEARPLAN_TOKEN=$(python3 -c 'import secrets; print(secrets.token_urlsafe())')"
            )
        return socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ValueError(f"port {port} is already in use; choose another with --port") from None
        raise ValueError(f"cannot listen on {host}, port {port}: {error.strerror}") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = "::1" if ":" in host else "127.0.0.1"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def await_store(settings: Settings) -> Database:
    """Wait a little for Redis to come up, and for as long as it takes to load its data."""
    database, deadline = Database(settings.redis_url), time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            database.check_format()
            database.run("statuses")  # Fails on a server that is too old, or for a user who may not run scripts.
            break
        except redis.BusyLoadingError:
            deadline = time.monotonic() + _PATIENCE_SECONDS
        except (redis.AuthenticationError, redis.ResponseError, IncompatibleStore) as error:
            raise ValueError(f"cannot use Redis at {database.address}: {error}") from None
        except UNREACHABLE as error:
            if time.monotonic() > deadline:
                raise ValueError(f"cannot reach Redis at {database.address} (WEARPLAN_REDIS_URL): {error}") from None
        time.sleep(0.02)
    for risk in database.risks():
        log.warning("Redis could lose jobs: %s", risk)
    return database


def worker_is_alive(settings: Settings) -> bool:
    try:
        return any(name.rpartition("-")[0] == socket.gethostname() for name in Database(settings.redis_url).workers())
    except UNREACHABLE:
        return False
