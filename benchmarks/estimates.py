"""Each job's estimated time beside its CPU time: `python -m benchmarks.estimates [--full] [MODEL ...]`.

The jobs are every example, and for each model a sweep, with and without the analyses that any model may have.
Time in the compiler is left out. Jobs that are estimated at over ten seconds are run only with `--full`.
"""

import argparse
import math
import statistics
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any

import wearplan
from benchmarks.report import figure
from benchmarks.tested_system import GROUPS, INTERVALS, YEARLY
from optimisers.analyses.variation import Variation
from optimisers.numerics.compiler_time import CompilerTime
from optimisers.registry import MODELS, preload
from optimisers.sweeps.planning import Plan, plan_job
from optimisers.sweeps.validation import check_job
from tasks.pace import work_left
from wearplan.local import solve_chunks

LONG_SECONDS, SWEEP_SECONDS = 10, 0.6
AT_ONCE = 0.2
"""Nobody waits for a job that is quicker than this, so it is counted only if it was said to be slower."""
SLOW_IMPORTS = ("pandas", "scipy.stats", "scipy.integrate", "scipy.signal", "pymoo.algorithms.moo.nsga2")

Job = dict[str, Any]


def consecutive(n: int, k: int, rate: Any, **more: Any) -> Job:
    return {"model": "consecutive", "parameters": {"n": n, "k": k, "failure_rate": rate, "repair_rate": 1, **more}}


def sweeps(name: str, job: Job) -> Iterator[tuple[str, Job]]:
    """Along one real input, with as many cells as are estimated to take `SWEEP_SECONDS`."""
    checked = check_job(job, MODELS)
    if checked.grid.size > 1 or not hasattr((cell := checked.cell(0)).options, "sensitivity"):
        return
    job = {key: checked.document[key] for key in ("model", "parameters", "options")}
    variation = Variation(cell)
    if (path := next((path for path in variation.inputs if variation.value(path) > 0), None)) is None:
        return
    value = variation.value(path)
    uncertain = job["parameters"] | {"uncertainty": {"intervals": {path: [value / 2, value * 1.2]}}}
    for label, variant in (
        ("sweep", job),
        ("uncertain sweep", job | {"parameters": uncertain}),
        ("tornado sweep", job | {"options": job["options"] | {"sensitivity": 0.2}}),
    ):
        with suppress(ValueError):
            cells = min(10**6, math.ceil(SWEEP_SECONDS / plan_job(check_job(variant, MODELS)).seconds))
            along = {"start": 0.6 * value, "stop": 1.1 * value, "count": max(2, cells)}
            yield f"{name}, {label}", variant | {"sweep": {path: along}}


def jobs() -> Iterator[tuple[str, Job]]:
    for name in wearplan.examples():
        yield name, wearplan.example(name)
    for name, model in MODELS.items():
        yield from sweeps(name, {"model": name, **model.example})
    priced = {"model": "tested_system", "parameters": YEARLY}
    risk = {"intervals": INTERVALS, "groups": GROUPS, "demand_rate": 1e-5, "consequence_cost": 1e8}
    yield from sweeps("given tests", priced)
    yield from sweeps("priced risk", priced | {"parameters": YEARLY | risk})
    for name, job in {
        "12 in a line": consecutive(12, 2, 0.01, time=100),
        "9 unlike": consecutive(9, 3, [0.01, 0.02, 0.03] * 3),
        "1,000 in a line": consecutive(1000, 2, 1e-6, time=100),
        "40, often down": consecutive(40, 2, 0.02),
        "100, seldom down": consecutive(100, 3, 0.003, time=100),
        "20 unlike and reliable": consecutive(20, 3, [1e-4, 2e-4] * 10),
    }.items():
        yield from list(sweeps(name, job))[:1]


def timed(job: Any, plan: Plan, compiler: CompilerTime) -> tuple[int, float, float]:
    """The rows that have an answer, the seconds taken, and what `seconds_left` would have said half way."""
    started, reports = time.process_time() - compiler.seconds, [(0.0, 0.0)]

    def report(progress: float) -> None:
        reports.append((time.process_time() - compiler.seconds - started, progress))

    answered = sum(chunk.table.num_rows - chunk.errors for chunk in solve_chunks(job, plan, report))
    seconds = reports[-1][0]
    progress = [progress for at, progress in reports if at <= seconds / 2][-1]
    cells_done = int(progress * plan.cells / plan.chunk_cells) * plan.chunk_cells
    return answered, seconds, work_left(plan.seconds, plan.profile, progress, seconds / 2, cells_done)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=list(MODELS))
    parser.add_argument("--full", action="store_true")
    arguments, compiler, ratios, corrected = parser.parse_args(), CompilerTime(time.process_time), [], []
    preload()
    for module in SLOW_IMPORTS:
        with suppress(ImportError):
            import_module(module)
    print("Estimated seconds, measured seconds, measured / estimated, and the same of the time left half way")
    for name, document in jobs():
        if document["model"] not in arguments.models:
            continue
        plan = plan_job(job := check_job(document, MODELS))
        if plan.seconds > LONG_SECONDS and not arguments.full:
            continue
        answered, seconds, left = timed(job, plan, compiler)
        if answered and max(seconds, plan.seconds) >= AT_ONCE:
            ratios.append(seconds / plan.seconds)
            corrected.append(seconds / 2 / max(left, 1e-9))
            what = f"{document['model']}: {name.removeprefix(document['model'] + ', ')} ({plan.cells:,})"
            figure(what, f"{plan.seconds:.2f}, {seconds:.2f}, {ratios[-1]:.2f}, {corrected[-1]:.2f}")
    for when, found in (("before the run", ratios), ("of the time left, half way", corrected)):
        close = sum(0.5 <= ratio <= 2 for ratio in found)
        figure(f"within a factor of two, {when}", f"{close} of {len(found)}", "nine in ten", close >= 0.9 * len(found))
    figure("measured / estimated, the median", f"{statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main()
