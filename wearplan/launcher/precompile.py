"""Fill the cache of compiled kernels in spare time, so that a model's first job need not wait for its own."""

import multiprocessing
import os
from collections.abc import Iterable
from typing import Any

_JOBS_A_PROCESS = 3
"""The compiler never gives memory back."""


def precompile() -> None:
    from optimisers.registry import preload
    from wearplan.launcher.warm_up_jobs import first_jobs, further_jobs

    preload()
    jobs = [*first_jobs(), *further_jobs()]
    for first in range(0, len(jobs), _JOBS_A_PROCESS):
        process = multiprocessing.Process(target=solve_all, args=(jobs[first : first + _JOBS_A_PROCESS],))
        process.start()
        process.join()


def solve_all(jobs: Iterable[dict[str, Any]]) -> None:
    from wearplan.local import solve

    for job in jobs:
        solve(job)


if __name__ == "__main__":
    os.nice(19)
    precompile()
