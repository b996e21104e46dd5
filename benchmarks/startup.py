"""From `make serve` in a fresh clone to the first result, and how long help takes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import wearplan
from benchmarks.report import figure
from benchmarks.timing import peak_megabytes
from optimisers.registry import MODELS
from tests.processes import Process


def start(clone, data, cache, when):
    started = time.perf_counter()
    command = ["make", "serve", f"ARGS=--port 0 --data {data}", f"PYTHON={sys._base_executable}"]
    variables = {"UV_CACHE_DIR": str(cache), "MAKEFLAGS": ""}
    with Process(command, data.with_suffix(".log"), clone, variables, precompile=1) as make:
        client = wearplan.Client(make.await_output(r"ready at (\S+)\n")[1])
        ready = time.perf_counter() - started
        while not client.jobs()[0]["finished_at"]:
            time.sleep(0.05)
        figure(f"make serve to address, to result: {when}", f"{ready:.1f}, {time.perf_counter() - started:.1f} s")
        seconds = {name: first_job(client, name) for name in MODELS}
        slowest = max(seconds, key=seconds.get)
        figure(f"  the slowest first job of a model: {slowest}", f"{seconds[slowest]:.1f} s")
        peak = peak_megabytes(make.family())
        figure("  peak memory of any process", f"{peak:.0f} MB", "at most 500", peak <= 500)


def first_job(client, model):
    started = time.perf_counter()
    client.submit({"model": model, **MODELS[model].example}).wait()
    return time.perf_counter() - started


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["git", "clone", "--quiet", Path(__file__).parents[1], clone := folder / "clone"], check=True)
        for when in ("fresh clone, downloads included", "later start, empty store"):
            start(clone, folder / when.split()[0], folder / "cache", when)
        timings, environment = [], os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
        for _ in range(11):
            started = time.perf_counter()
            subprocess.run([clone / ".venv/bin/wearplan", "--help"], check=True, capture_output=True, env=environment)
            timings.append(time.perf_counter() - started)
    figure("wearplan --help", f"{statistics.median(timings):.2f} s", "about 0.3", statistics.median(timings) <= 0.3)


if __name__ == "__main__":
    main()
