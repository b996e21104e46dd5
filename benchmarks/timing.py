"""Timing a piece of work, and finding the memory that it took."""

import multiprocessing
import re
import resource
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

_ENOUGH_SECONDS = 5


def cpu_time(work: Callable[..., Any], *arguments: Any, repeats: int = 3) -> tuple[float, Any]:
    """The least CPU time of several runs, or of as many as begin within five seconds; and the result."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < _ENOUGH_SECONDS:
        start = time.process_time()
        result = work(*arguments)
        times.append(time.process_time() - start)
    return min(times), result


def in_own_process(work: Callable[..., Any], *arguments: Any) -> Any:
    """So that the peak of memory is its own."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments)


def own_peak_megabytes() -> float:
    return peak_of(resource.getrusage(resource.RUSAGE_SELF))


def peak_of(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def peak_megabytes(processes: Any) -> float:
    """The highest of some running processes, on Linux."""
    peaks: list[str] = []
    for process in processes:
        with suppress(FileNotFoundError, ProcessLookupError):  # The warm-up's processes come and go.
            peaks += re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return max(map(int, peaks)) * 1024 / 1e6
