"""The fits on large logs, and how often their intervals hold: `python -m benchmarks.fitting_scale [--full]`."""

import logging
import math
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
TRUTH = {
    "events": {"failure_rate": 0.1, "repair_rate": 1},
    "lifetimes": {"shape": 2.5, "scale": 10},
    "lifetimes between inspections": {"shape": 2.5, "scale": 10},
    "inspections": {"wear_rate": 0.3, "shock_rate": 0.1, "poor_failure_rate": 0.5},
    "recurrences": {"shape": 1.5, "scale": 100},
    "recurrences of unlike units": {"shape": 1.5, "scale": 100},
    "readings": {"drift": 1, "volatility": 0.7, "reading_error": 0.5},
    "readings without error": {"drift": 1, "volatility": 0.7},
}
LIFE = {"b10": 10 * (-math.log(0.9)) ** 0.4, "mean_life": 10 * math.gamma(1.4)}


def log_of(kind: str, rows: int, rng: np.random.Generator) -> bytes:
    """A CSV of about so many rows. Faults have dates, and inspections come at uneven times."""
    if kind == "lifetimes":
        return as_csv("time,event,entry", simulated.lifetimes(rng, 2.5, 10, rows))
    if kind == "lifetimes between inspections":
        return as_csv("lower,upper", simulated.inspected_lives(rng, 2.5, 10, rows))
    if kind.startswith("recurrences"):
        return as_csv("unit,days,event", simulated.recurrences(rng, 1.5, 100, rows // 9, 500, 0.6 * ("unlike" in kind)))
    if kind.startswith("readings"):
        return as_csv("unit,hours,wear", simulated.readings(rng, 1, 0.7, 0.5 * (kind == "readings"), rows // 10, 10))
    if kind == "inspections":
        return as_csv("unit,time,grade", simulated.inspections(rng, RATES, round(rows / 4.4), 5))
    first = np.datetime64("2020-01-01T00:00:00")
    faults = simulated.outages(rng, 0.1, 1, rows // 20, 220)
    stamped = [(unit, *(days and first + round(days * 86_400) for days in ends)) for unit, *ends in faults]
    return as_csv("unit,start,end", stamped)


def measured(small: Path, large: Path) -> tuple[int, float, float]:
    """In a process of its own: the rows, the seconds, and the megabytes beyond what a small fit takes."""
    wearplan.fit(None, small)
    before, start = own_peak_megabytes(), time.process_time()
    rows = wearplan.fit(None, large)["counts"]["rows"]
    return rows, time.process_time() - start, own_peak_megabytes() - before


def write_log(path: Path, kind: str, rows: int) -> None:
    path.write_bytes(log_of(kind, rows, np.random.default_rng(0)))


def scale(sizes: list[int]) -> None:
    print("From the file to the report, with the kind guessed, in CPU time")
    with TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        for kind in TRUTH:
            write_log(small, kind, 200)
            for size in sizes:
                in_own_process(write_log, large, kind, size)
                rows, seconds, megabytes = in_own_process(measured, small, large)
                figure(
                    f"{kind}, {rows:,} rows",
                    f"{seconds:.1f} s, {megabytes:.0f} MB",
                    "10 s, 500 MB",
                    seconds <= 10 and megabytes < 500,
                )


def coverage(kind: str, rows: int, logs: int) -> None:
    rng, held = np.random.default_rng(0), Counter[str]()
    truth = TRUTH[kind] | (LIFE if kind.startswith("lifetimes") else {})
    for _ in range(logs):
        window = {"window_start": "2020-01-01"} if kind == "events" else {}
        report = wearplan.fit(kind.split()[0], log_of(kind, rows, rng), **window)
        for name, value in truth.items():
            low, high = (report["intervals"] | report.get("life_intervals", {}))[name]
            held[name] += low <= value <= (high or np.inf)
    print(f"  {kind}, {rows} rows: " + ", ".join(f"{name} {held[name] / logs:.1%}" for name in truth), flush=True)


def main() -> None:
    full = "--full" in sys.argv
    scale([100_000, 1_000_000] if full else [20_000, 200_000])
    logs = 1000 if full else 200
    logging.getLogger("wearplan").setLevel(logging.ERROR)
    print(f"How often the 95% interval holds the truth, in {logs} simulated logs")
    for kind, rows in [*((kind, 200) for kind in TRUTH), ("lifetimes", 15), ("recurrences", 27)]:
        coverage(kind, rows, logs)


if __name__ == "__main__":
    main()
