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
from tests.processes import Process


def first_result(clone, data, cache):
    """Seconds until the address is printed, and until the example's result is there."""
    started = time.perf_counter()
    command = ["make", "serve", f"ARGS=--port 0 --data {data}", f"PYTHON={sys._base_executable}"]
    with Process(command, data.with_suffix(".log"), clone, {"UV_CACHE_DIR": str(cache)}) as make:
        client = wearplan.Client(make.await_output(r"ready at (\S+)\n")[1])
        ready = time.perf_counter() - started
        while not client.jobs()[0]["finished_at"]:
            time.sleep(0.05)
        return f"{ready:.1f}, {time.perf_counter() - started:.1f} s"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["git", "clone", "--quiet", Path(__file__).parents[1], clone := folder / "clone"], check=True)
        for when in ("fresh clone, downloads included", "later start, empty store"):
            measured = first_result(clone, folder / when.split()[0], folder / "cache")
            figure(f"make serve to address, to result: {when}", measured)
        timings, environment = [], os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
        for _ in range(11):
            started = time.perf_counter()
            subprocess.run([clone / ".venv/bin/wearplan", "--help"], check=True, capture_output=True, env=environment)
            timings.append(time.perf_counter() - started)
    figure("wearplan --help", f"{statistics.median(timings):.2f} s", "about 0.3", statistics.median(timings) <= 0.3)


if __name__ == "__main__":
    main()
