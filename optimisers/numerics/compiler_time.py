"""How long this process has spent on compiling kernels and on loading them, which says nothing about a job's pace."""

import time
from collections.abc import Callable
from typing import Any

from numba.core import event

_events: Any = event


class CompilerTime(_events.Listener):  # type: ignore[misc]
    """It counts from when it is made. Any thread may read it."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._depth = clock, 0
        self._state: tuple[float, float | None] = (0.0, None)
        _events.register("numba:compiler_lock", self)

    @property
    def seconds(self) -> float:
        finished, since = self._state
        return finished if since is None else finished + self._clock() - since

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._state = (self.seconds, self._clock())

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._state = (self.seconds, None)
