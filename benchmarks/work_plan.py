"""A year's plan for 100 and 1,000 assets, and with --full for 10,000: `python -m benchmarks.work_plan`.

Each is timed through `wearplan.solve`, with its five-year budget and its second plan for a larger crew. The crew has
a quarter more hours than the tasks would take at their best ages, and two weeks are closed.
"""

import sys
import time
from datetime import date, timedelta
from typing import Any

import numpy as np

import wearplan
from benchmarks.report import figure
from benchmarks.timing import in_own_process, own_peak_megabytes

START = date(2027, 1, 4)
PARTS = {"filter": (3, 160, 120, 1500, 2), "belt": (2.4, 420, 300, 4200, 3), "seal": (2, 900, 650, 9000, 5)}
"""The Weibull shape and scale, the two costs, and the hours of work."""
SIZES = [(100, 8, 5, 0.005), (1000, 40, 60, 0.02), (10_000, 400, 600, 0.02)]
"""Assets and sites; the seconds and the gap to aim for."""


def fleet(count: int, sites: int, spare: float = 1.25) -> dict[str, Any]:
    names = ("shape", "scale", "preventive_cost", "corrective_cost")
    kinds = {
        kind: {"model": "age_replacement", "parameters": dict(zip(names, part, strict=False))}
        for kind, part in PARTS.items()
    }
    ages = {name: wearplan.solve(kind).rows()[0]["age"] for name, kind in kinds.items()}
    random, assets, hours = np.random.default_rng(0), [], 0.0
    for number in range(count):
        kind = list(PARTS)[number % len(PARTS)]
        last_done = START - timedelta(int(random.integers(1, 1.2 * ages[kind])))
        site = f"Site {random.integers(sites) + 1}"
        assets.append(
            {"id": f"A-{number}", "kind": kind, "site": site, "last_done": last_done, "hours": PARTS[kind][4]}
        )
        hours += PARTS[kind][4] * 7 / ages[kind]
    crew = {"hours_per_week": max(5, round(spare * hours)), "site_visit_cost": 150, "closed_weeks": [30, 31]}
    parameters = {"kinds": kinds, "assets": assets, "start": START, "weeks": 52, "lead_time": 42} | crew
    return {"model": "work_plan", "time_unit": "days", "parameters": parameters}


def measure(count: int, sites: int) -> tuple[float, float, float]:
    warming = fleet(6, 2)
    wearplan.solve(warming | {"parameters": warming["parameters"] | {"weeks": 8, "closed_weeks": []}})
    job, start = fleet(count, sites), time.process_time()
    [row] = wearplan.solve(job).table.slice(0, 1).to_pylist()
    return time.process_time() - start, row["extra_cost"] / row["lower_bound"] - 1, own_peak_megabytes()


def main() -> None:
    for count, sites, most_seconds, most_gap in SIZES if "--full" in sys.argv else SIZES[:2]:
        seconds, gap, megabytes = in_own_process(measure, count, sites)
        what = f"{count:,} assets on {sites} sites"
        figure(f"{what}: CPU time", f"{seconds:.1f} s", f"{most_seconds} s", seconds <= most_seconds)
        figure(f"{what}: above the bound", f"{gap:.2%}", f"{most_gap:.1%}", gap <= most_gap)
        figure(f"{what}: memory", f"{megabytes:.0f} MB", "1,000 MB" * (count == 1000), megabytes < 1000)


if __name__ == "__main__":
    main()
