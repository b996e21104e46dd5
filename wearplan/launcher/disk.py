"""Keeps the embedded store within its disk.

Redis only ever appends to its file, even to delete a job, and it exits if it cannot. The file shrinks when Redis
writes a fresh copy, which needs as much free space as the jobs take. So new work is stopped while that much is still
free, and a reserve file is kept, to be given up if another program fills the disk.
"""

import logging
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

import redis

from tasks.database import DISK_ROOM, PREFIX, Database

log = logging.getLogger(__name__)

_MEGABYTE = 2**20
_LARGEST_RESERVE = 16 * _MEGABYTE
_AMPLE_ROOM = 256 * _MEGABYTE
"""More than any one request can add."""
_CHECK_SECONDS, _ROOM_LIFETIME_SECONDS = 0.5, 60


class DiskKeeper:
    def __init__(self, store: Path, database: Database) -> None:
        self._store, self._redis, self._reserve = store, database.redis, store / "reserve"
        self._reserve_bytes = min(_LARGEST_RESERVE, shutil.disk_usage(store).total // 16)
        self._check_at = self._compact_at = 0.0
        self._most_live = 0
        self._is_full = False

    def is_exhausted(self) -> bool:
        return shutil.disk_usage(self._store).free < self._reserve_bytes / 8

    def give_up_reserve(self) -> bool:
        """Returns whether there was one."""
        existed = self._reserve.exists()
        self._reserve.unlink(missing_ok=True)
        return existed

    def tend(self, now: bool = False) -> None:
        """Call it often. It does nothing while Redis is away."""
        if not now and time.monotonic() < self._check_at:
            return
        self._check_at = time.monotonic() + _CHECK_SECONDS
        if self.is_exhausted():
            self.give_up_reserve()
        with suppress(redis.RedisError):
            facts = self._redis.info("memory", "persistence")
            if facts["loading"] or facts["aof_rewrite_in_progress"]:
                return
            live = facts["used_memory_dataset"]
            free = shutil.disk_usage(self._store).free + (self._reserve_bytes if self._reserve.exists() else 0)
            # Each new byte needs its place in the file, and a place in the next copy.
            room = (free - live - 2 * self._reserve_bytes) // 2
            if free > live and self._is_worth_compacting(live, facts["aof_current_size"], room):
                if room <= 0:
                    self.give_up_reserve()
                self._redis.bgrewriteaof()
                self._most_live = live
                self._compact_at = time.monotonic() + max(2, 10 * facts["aof_last_rewrite_time_sec"])
            elif room > 0:
                self._make_reserve()
            self._publish(room)

    def _is_worth_compacting(self, live: int, on_disk: int, room: int) -> bool:
        self._most_live = max(self._most_live, live)
        if time.monotonic() < self._compact_at:
            return False
        were_jobs_deleted = self._most_live - live > max(_MEGABYTE / 4, live / 20)
        has_waste = on_disk - 1.2 * live > min(_MEGABYTE, self._reserve_bytes / 2)
        return were_jobs_deleted or (has_waste and (room < _AMPLE_ROOM or not self._redis.exists(PREFIX + "active")))

    def _make_reserve(self) -> None:
        if not self._reserve.exists():
            try:
                self._reserve.write_bytes(os.urandom(self._reserve_bytes))  # Some disks would compress zeros.
            except OSError:
                self.give_up_reserve()

    def _publish(self, room: int) -> None:
        """Tell the store's scripts, with as few writes as will do."""
        told, lifetime = self._redis.get(DISK_ROOM), self._redis.ttl(DISK_ROOM)
        room = max(0, room)
        if room >= _AMPLE_ROOM:
            if told is not None:
                self._redis.delete(DISK_ROOM)
        elif told is None or abs(int(told) - room) > room / 10 or lifetime < _ROOM_LIFETIME_SECONDS / 2:
            self._redis.set(DISK_ROOM, room, ex=_ROOM_LIFETIME_SECONDS)
        if self._is_full and room:
            log.warning("the disk that holds %s has room again, and jobs carry on", self._store)
        elif not self._is_full and not room:
            advice = "No job is lost, but work waits: delete some jobs, or free some space"
            log.error("the disk that holds %s is full, or nearly. %s", self._store, advice)
        self._is_full = not room
