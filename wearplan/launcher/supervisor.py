"""Runs the embedded server. When it stops, this says why, mends what can be mended, and starts it again."""

import logging
import re
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tasks.connections import UNREACHABLE
from tasks.database import Database, IncompatibleStore
from wearplan.launcher.children import Child
from wearplan.launcher.disk import DiskKeeper
from wearplan.launcher.embedded import server_command
from wearplan.launcher.repair import set_aside_damaged_end

log = logging.getLogger(__name__)

_NO_SPACE = re.compile("No space left on device|Disk quota exceeded|Disc quota exceeded|File too large|[Ss]hort write")
_UNREADABLE = "reading the append only file"
_ROUTINE = re.compile("overcommit|Transparent Huge|TCP backlog|maxclients|max number of open files")
_STARTS_ON_A_FULL_DISK = 3
_PAUSE_ON_A_FULL_DISK_SECONDS = 2.0
_STOPPING_SECONDS = 10.0


class EmbeddedStore:
    def __init__(self, folder: Path, lock: int) -> None:
        command, self.url = server_command(folder)
        self._store, self._database = folder / "store", Database(self.url)
        self._disk = DiskKeeper(self._store, self._database)
        self._said: deque[str] = deque(maxlen=8)
        self._restart_at: float | None = None
        self._stops_for_space, self._complained_at = 0, -60.0
        self._remove_unfinished_copies()
        self._server = Child("Redis", command, descriptors=[lock], on_output=self._hear)

    def await_start(self) -> None:
        """Until it has loaded its data, however long that takes. Raises ValueError if it cannot."""
        while True:
            self.keep_alive()
            if self._stops_for_space >= _STARTS_ON_A_FULL_DISK:
                raise ValueError(f"the disk that holds {self._store} is full. No job is lost: free a few MB, and retry")
            try:
                self._database.check_format()
                self._database.run("recall")  # This server has only ever had the workers of this folder's launcher.
                self._disk.tend(now=True)
                self._database.redis.ping()  # On a full disk, any of those writes may have been its last.
            except IncompatibleStore as error:
                raise ValueError(f"cannot use {self._store}: {error}") from None
            except UNREACHABLE:
                time.sleep(0.02)
            else:
                return

    def keep_alive(self) -> None:
        if self._restart_at is not None:
            if time.monotonic() >= self._restart_at:
                self._restart_at = None
                self._server.start()
        elif self._server.has_died():
            self._recover()
        else:
            self._disk.tend()

    def stop(self) -> None:
        self._server.ask_to_stop()
        self._server.stop(_STOPPING_SECONDS)

    def _hear(self, line: str) -> None:
        if not _ROUTINE.search(line):
            self._said.append(line.partition(" # ")[2] or line)

    def _recover(self) -> None:
        said = "\n".join(f"Redis: {line}" for line in self._said)
        self._said.clear()
        self._remove_unfinished_copies()
        if _UNREADABLE in said and self._repair():
            self._server.start()
        elif (cause := _NO_SPACE.search(said)) or self._disk.is_exhausted():
            if time.monotonic() - self._complained_at > 60:
                self._complained_at = time.monotonic()
                reason = f" ({cause[0]})" if cause else ""
                log.error(
                    "Redis stopped, because the disk that holds %s is full%s. No job is lost", self._store, reason
                )
            self._stops_for_space += 1
            pause = 0 if self._disk.give_up_reserve() else _PAUSE_ON_A_FULL_DISK_SECONDS
            self._restart_at = time.monotonic() + pause
        else:
            if said:
                log.warning("%s", said)
            self._server.keep_alive()

    def _repair(self) -> bool:
        if self._disk.is_exhausted():
            self._disk.give_up_reserve()
        if moved := set_aside_damaged_end(self._store):
            log.warning("the store's file had a damaged end. Its last %d bytes were moved to %s", *moved)
        return bool(moved)

    def _remove_unfinished_copies(self) -> None:
        for left_behind in self._store.glob("temp-rewriteaof-*"):
            left_behind.unlink(missing_ok=True)


@contextmanager
def embedded_store(folder: Path, lock: int) -> Iterator[EmbeddedStore]:
    """`lock` is that of `locked_folder`."""
    store = EmbeddedStore(folder, lock)
    try:
        store.await_start()
        yield store
    finally:
        store.stop()
