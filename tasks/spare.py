"""Room for short work: one more process, for as long as long cells hold all of a worker's own."""

import os
import signal
import time

import billiard

from tasks.logs import start_logging
from tasks.pool import take_a_turn
from tasks.settings import Settings

_LONGEST_CHUNK_SECONDS = 2.0
_LINGERING_SECONDS = 10.0
_POLLING_SECONDS = 0.2


class Spare:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._process: billiard.Process | None = None
        self._needed_at = 0.0
        self._is_dismissed = False

    def keep(self, needed: bool) -> None:
        """Start the process, or let it go once it has not been needed for a while."""
        if self._process and not self._process.is_alive():
            self._process = None
        if needed and not self._is_dismissed:
            self._needed_at = time.monotonic()
            if not self._process:
                self._process = billiard.Process(target=_take_short_work, args=(self._settings, os.getpid()))
                self._process.start()
        elif self._process and time.monotonic() - self._needed_at > _LINGERING_SECONDS:
            self._process.terminate()

    def dismiss(self) -> None:
        """For good. It finishes the unit that it has in hand."""
        self._is_dismissed = True
        if self._process:
            self._process.terminate()

    def stop(self) -> None:
        self.dismiss()
        if self._process:
            self._process.join()


def _take_short_work(settings: Settings, parent: int) -> None:
    """It asks the store directly: a ticket that it could not use would be lost to a process that could."""
    asked_to_stop: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, frame: asked_to_stop.append(number))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    start_logging()
    while not asked_to_stop and os.getppid() == parent:
        if not take_a_turn(settings, _LONGEST_CHUNK_SECONDS):
            time.sleep(_POLLING_SECONDS)
