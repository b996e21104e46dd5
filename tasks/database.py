"""The connection to Redis, the names of the keys, and the scripts that change them.

Every change of state is one Lua script, so no crash can leave it half made. `lua/common.lua` lists the keys.
"""

from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import urlsplit

import redis
from redis.backoff import NoBackoff
from redis.commands.core import Script
from redis.retry import Retry

from tasks.connections import UNAVAILABLE, connection_settings

FORMAT = 1
"""Of everything in the store. Raising it takes a migration, and a saved store to test that on."""

PREFIX = "wearplan:"
TICKETS = PREFIX + "tickets"
DISK_ROOM = PREFIX + "disk_room"

_FLAGS = {"statuses": "no-writes", "snapshot": "no-writes"} | dict.fromkeys(
    ("cancel", "delete", "recall", "report", "tidy"), "allow-oom"
)
"""The scripts that Redis runs even at its `maxmemory`: they read, make room, or record work that is already done."""


class IncompatibleStore(Exception):
    pass


class Database:
    def __init__(self, url: str) -> None:
        # One immediate retry replaces a connection that a restart of Redis left stale.
        retry = Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,))
        self.redis: Any = redis.Redis(connection_pool=redis.ConnectionPool(**connection_settings(url), retry=retry))
        parts = urlsplit(url)
        self.address = parts.path if parts.scheme == "unix" else parts.netloc.rpartition("@")[2]
        """Where Redis is, without the password."""

    def run(self, script: str, *arguments: str | bytes | float) -> Any:
        return Script(self.redis, _source(script))(args=arguments)

    def check_format(self) -> None:
        """Mark a new store with this release's format, and refuse one that has another."""
        if not self.redis.exists(PREFIX + "format"):
            with suppress(*UNAVAILABLE):  # The next role to start marks it.
                self.redis.set(PREFIX + "format", FORMAT, nx=True)
        if (found := int(self.redis.get(PREFIX + "format") or FORMAT)) != FORMAT:
            raise IncompatibleStore(
                f"the store has format {found}, and this release of wearplan reads format {FORMAT}: upgrade wearplan"
            )

    def workers(self) -> dict[str, int]:
        """The workers whose heartbeat is fresh, each with its number of processes; none if no work gets done."""
        pipeline = self.redis.pipeline(transaction=False).hgetall(PREFIX + "workers").exists(PREFIX + "pulse")
        beats, pulse, (seconds, microseconds) = pipeline.time().execute()
        now = seconds * 1000 + microseconds / 1000
        parsed = {name.decode(): [int(number) for number in beat.split()] for name, beat in beats.items()}
        return {name: processes for name, (processes, expiry) in parsed.items() if pulse and expiry >= now}

    def own_limit(self) -> int:
        """Redis's `maxmemory`; 0 if it has none, or does not tell."""
        try:
            return int(self.redis.info("memory").get("maxmemory", 0))
        except redis.ResponseError:  # Hosted services may forbid INFO.
            return 0

    def risks(self) -> list[str]:
        """Settings of the server under which jobs could be lost."""
        wanted = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
        try:
            found = {name: self.redis.config_get(name).get(name, value) for name, value in wanted.items()}
        except redis.ResponseError:  # Hosted services forbid CONFIG.
            return []
        return [f"{name} is {found[name]}, not {value}" for name, value in wanted.items() if found[name] != value]


def job_key(job_id: str, part: str = "") -> str:
    return f"{PREFIX}job:{job_id}:{part}" if part else f"{PREFIX}job:{job_id}"


def upload_key(upload: str) -> str:
    return f"{PREFIX}upload:{upload}"


@cache
def _source(script: str) -> bytes:
    folder = files("tasks") / "lua"
    flags = f"#!lua flags={_FLAGS.get(script, '')}\n".encode()
    return flags + (folder / "common.lua").read_bytes() + (folder / f"{script}.lua").read_bytes()
