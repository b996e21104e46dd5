"""Settings, from `WEARPLAN_*` variables. docs/operations.md describes each."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from tasks.connections import connection_settings

PREFIX = "WEARPLAN_"
SHORTEST_TOKEN = 16


@dataclass(frozen=True)
class Settings:
    redis_url: str = field(default="redis://127.0.0.1:6379/0", repr=False)
    token: str = field(default="", repr=False)
    retention_days: float = 0.0
    memory_budget_mb: float = 2048.0
    max_queued_jobs: int = 200
    max_job_hours: float = 24.0
    lease_seconds: float = 10.0

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        """Raises ValueError, naming the variable at fault."""
        given: dict[str, Any] = {}
        for setting in fields(cls):
            name = PREFIX + setting.name.upper()
            if text := environment.get(name, "").strip():
                given[setting.name] = text if setting.type is str else _number(name, text, setting.type)
        return cls(**given)

    def __post_init__(self) -> None:
        if not self.redis_url.startswith(("redis://", "rediss://", "unix://")):
            raise ValueError(f"{PREFIX}REDIS_URL must start with redis://, rediss:// or unix://")
        try:
            connection_settings(self.redis_url)
        except ValueError as error:
            raise ValueError(f"{PREFIX}REDIS_URL must be a URL that redis-py takes: {error}") from None
        if 0 < len(self.token) < SHORTEST_TOKEN or not (self.token.isascii() and self.token.isprintable()):
            raise ValueError(f"{PREFIX}TOKEN must have at least {SHORTEST_TOKEN} characters, all printable ASCII")
        if self.lease_seconds < 2:
            raise ValueError(f"{PREFIX}LEASE_SECONDS must be at least 2")


def _number(name: str, text: str, kind: Any) -> float:
    try:
        value: float = kind(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise ValueError(f"{name} must be a {'whole ' if kind is int else ''}number, 0 or more, not '{text}'")
    return value
