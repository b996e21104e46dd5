"""How long a first job waits for the compiler, and what the warm-up leaves: `python -m benchmarks.compiling`.

Each figure is CPU time in a process of its own, from an empty cache. `--full` also tries every quick example after the
warm-up.
"""

import importlib
import os
import pkgutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import optimisers
import wearplan
from benchmarks.report import figure
from benchmarks.timing import in_own_process, peak_of
from optimisers.registry import MODELS, preload
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.validation import check_job
from wearplan.launcher import precompile
from wearplan.launcher.warm_up_jobs import first_jobs, further_jobs

LOGS = Path(__file__).parents[1] / "examples" / "logs"
MOST_SECONDS = 10


def compiling(work: Callable[..., Any], *arguments: Any) -> float:
    from optimisers.numerics.compiler_time import CompilerTime

    preload()
    compiler = CompilerTime(time.process_time)
    work(*arguments)
    return compiler.seconds


def fit_every_log() -> None:
    for path in sorted(LOGS.glob("*.csv")):
        with suppress(ValueError):  # A log may need an answer to a question first.
            wearplan.fit(None, path)


def kernels() -> dict[str, Any]:
    from numba.extending import is_jitted

    modules = [importlib.import_module(one.name) for one in pkgutil.walk_packages(optimisers.__path__, "optimisers.")]
    found = [value for module in modules for value in vars(module).values() if is_jitted(value)]
    return {f"{one.__module__}.{one.__name__}": one for one in found if one.targetoptions.get("nogil")}


def warm_up() -> tuple[float, float]:
    """Its CPU seconds, and the megabytes of its largest process."""
    compiler = subprocess.Popen([sys.executable, "-m", precompile.__name__])
    usage = os.wait4(compiler.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, peak_of(usage)


def missed_by_warm_up() -> list[str]:
    precompile.solve_all([*first_jobs(), *further_jobs()])
    return [name for name, kernel in kernels().items() if not kernel.overloads or kernel.stats.cache_misses]


def compiled_by_examples() -> list[str]:
    for job in map(wearplan.example, wearplan.examples()):
        if plan_job(check_job(job, MODELS)).seconds < 3:
            wearplan.solve(job)
    return [name for name, kernel in kernels().items() if kernel.stats.cache_misses]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = f"{folder}/all"
        (seconds, peak), missed = warm_up(), in_own_process(missed_by_warm_up)
        figure("the whole warm-up, and its peak memory", f"{seconds:.0f} s, {peak:.0f} MB")
        figure("kernels that it misses", ", ".join(missed) or "none", "none", not missed)
        figure("the warm-up at a later start", f"{warm_up()[0]:.0f} s")
        if "--full" in sys.argv:
            late = in_own_process(compiled_by_examples)
            figure("kernels that an example still compiles", ", ".join(late) or "none", "none", not late)
        for job in first_jobs():
            os.environ["NUMBA_CACHE_DIR"] = f"{folder}/{job['model']}"
            seconds = in_own_process(compiling, wearplan.solve, job)
            figure(f"{job['model']}: {job['name']}", f"{seconds:.1f} s", f"{MOST_SECONDS} s", seconds <= MOST_SECONDS)
        os.environ["NUMBA_CACHE_DIR"] = f"{folder}/fits"
        figure("the fits of all example logs", f"{in_own_process(compiling, fit_every_log):.1f} s")


if __name__ == "__main__":
    main()
