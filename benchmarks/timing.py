"""Timing a piece of work."""

import time
from collections.abc import Callable
from typing import Any


def cpu_time(work: Callable[..., Any], *arguments: Any, repeats: int = 3) -> tuple[float, Any]:
    """The least CPU time of several runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work(*arguments)
        times.append(time.process_time() - start)
    return min(times), result
