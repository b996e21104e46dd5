"""The fits on large logs, and how often their intervals hold: `python -m benchmarks.fitting_scale [--full]`."""

import sys
import time
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import wearplan
from benchmarks.report import figure
from benchmarks.timing import in_own_process, own_peak_megabytes
from tests.fitting import simulated
from tests.fitting.simulated import as_csv

RATES = np.array([[0, 0.3, 0.1], [0, 0, 0.5], [0, 0, 0]])
TRUTH = {"failure_rate": 0.1, "repair_rate": 1, "shape": 2.5, "scale": 10}
TRUTH |= {"wear_rate": 0.3, "shock_rate": 0.1, "poor_failure_rate": 0.5}
KINDS = ("events", "lifetimes", "inspections")


def log_of(kind: str, rows: int, rng: np.random.Generator) -> bytes:
    """A CSV of about so many rows. Faults have dates, and inspections come at uneven times."""
    if kind == "lifetimes":
        return as_csv("time,event,entry", simulated.lifetimes(rng, 2.5, 10, rows))
    if kind == "inspections":
        return as_csv("unit,time,grade", simulated.inspections(rng, RATES, round(rows / 4.4), 5))
    first = np.datetime64("2020-01-01T00:00:00")
    faults = simulated.outages(rng, 0.1, 1, rows // 20, 220)
    stamped = [(unit, *(days and first + round(days * 86_400) for days in ends)) for unit, *ends in faults]
    return as_csv("unit,start,end", stamped)


def measured(kind: str, small: Path, large: Path) -> tuple[int, float, float]:
    """In a process of its own: the rows, the seconds, and the megabytes beyond what a small fit takes."""
    wearplan.fit(kind, small)
    before, start = own_peak_megabytes(), time.process_time()
    rows = wearplan.fit(kind, large)["counts"]["rows"]
    return rows, time.process_time() - start, own_peak_megabytes() - before


def write_log(path: Path, kind: str, rows: int) -> None:
    path.write_bytes(log_of(kind, rows, np.random.default_rng(0)))


def scale(sizes: list[int]) -> None:
    print("From the file to the report, in CPU time")
    with TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        for kind in KINDS:
            write_log(small, kind, 200)
            for size in sizes:
                in_own_process(write_log, large, kind, size)
                rows, seconds, megabytes = in_own_process(measured, kind, small, large)
                figure(f"{kind}, {rows:,} rows", f"{seconds:.1f} s, {megabytes:.0f} MB")


def coverage(logs: int) -> None:
    print(f"How often the 95% interval holds the truth, in {logs} simulated logs of about 200 rows")
    rng, held = np.random.default_rng(0), Counter[str]()
    for kind in KINDS * logs:
        window = {"window_start": "2020-01-01"} if kind == "events" else {}
        intervals = wearplan.fit(kind, log_of(kind, 200, rng), **window)["intervals"]
        for name in intervals.keys() & TRUTH.keys():
            low, high = intervals[name]
            held[name] += low <= TRUTH[name] <= (high or np.inf)
    for name in TRUTH:
        figure(name, f"{held[name] / logs:.1%}")


def main() -> None:
    full = "--full" in sys.argv
    scale([100_000, 1_000_000] if full else [20_000, 200_000])
    coverage(1000 if full else 200)


if __name__ == "__main__":
    main()
