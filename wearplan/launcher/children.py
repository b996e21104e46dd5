"""Child processes that are restarted when they die, and that never outlive the launcher."""

import logging
import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import IO

log = logging.getLogger(__name__)

# Leaves a watcher in the child's process group, reading a pipe that only the launcher holds open. However
# the launcher ends, the pipe closes and the watcher kills the group.
_WATCHED = 'exec 3<&0 </dev/null; (trap "" TERM INT; read -r _ <&3; kill -KILL 0) >/dev/null 2>&1 & exec "$@" 3<&-'
_SETTLED_SECONDS = 10.0
_MOST_QUICK_DEATHS = 8


class Child:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        environment: Mapping[str, str] | None = None,
        descriptors: Sequence[int] = (),
        on_output: Callable[[str], None] | None = None,
    ) -> None:
        """`on_output` gets each line of its standard output, which is otherwise the launcher's."""
        self._name, self._command, self._on_output = name, command, on_output
        self._reader: threading.Thread | None = None
        self._environment, self._descriptors = environment, descriptors
        self._quick_deaths = 0
        self.start()

    def has_died(self) -> bool:
        """If so, its own children are gone too, and all its output has been passed on."""
        if self._process.poll() is None:
            return False
        self._kill()
        return True

    def keep_alive(self) -> None:
        """Restart it if it has died. Raises ChildProcessError if it keeps failing as it starts."""
        if not self.has_died():
            return
        status = self._process.returncode
        failed_to_start = status > 0 and time.monotonic() - self._started < _SETTLED_SECONDS
        self._quick_deaths = self._quick_deaths + 1 if failed_to_start else 0
        if self._quick_deaths >= _MOST_QUICK_DEATHS:
            raise ChildProcessError(f"{self._name} keeps stopping as it starts; its messages are above")
        log.warning("%s stopped with status %d; restarting it", self._name, status)
        self.start()

    def ask_to_stop(self) -> None:
        self._process.terminate()

    def stop(self, patience: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._kill()

    def start(self) -> None:
        self._started = time.monotonic()
        self._process = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHED, f"wearplan-{self._name}", *self._command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE if self._on_output else None,
            env=self._environment,
            pass_fds=self._descriptors,
            process_group=0,
        )
        if self._process.stdout and self._on_output:
            self._reader = threading.Thread(target=_pass_on, args=(self._process.stdout, self._on_output), daemon=True)
            self._reader.start()

    def _kill(self) -> None:
        """The whole group, for a dead child may have left children of its own."""
        if not self._process.stdin or self._process.stdin.closed:
            return  # It was killed before, and its number may belong to another process by now.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.stdin.close()
        self._process.wait()
        if self._reader:
            self._reader.join(1)


def _pass_on(output: IO[bytes], on_output: Callable[[str], None]) -> None:
    with output:
        for line in output:
            on_output(line.decode(errors="replace").rstrip())
