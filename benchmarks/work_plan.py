"""A year's plan for 100 and 1,000 assets, and with --full for 10,000: `python -m benchmarks.work_plan`.

Each is timed through `wearplan.solve`, with its five-year budget and its second plan for a larger crew. Two weeks
are closed.
"""

import os
import sys
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

import wearplan
from benchmarks.report import figure
from benchmarks.timing import in_own_process, own_peak_megabytes

START = date(2027, 1, 4)
PARTS = {"filter": (3, 160, 120, 1500, 2), "belt": (2.4, 420, 300, 4200, 3), "seal": (2, 900, 650, 9000, 5)}
"""The Weibull shape and scale, the two costs, and the hours of work."""


class Case(NamedTuple):
    count: int
    sites: int
    spare: float = 1.25
    """The crew's hours, over those that the tasks would take at their best ages."""
    visit_cost: float = 150
    seed: int = 0
    is_mixed: bool = False
    """Six kinds drawn at random, in place of PARTS."""


CASES = [
    Case(100, 8, 3, seed=11),
    Case(100, 10, 3, seed=22, is_mixed=True),
    Case(100, 5, 2.5, 400, seed=23),
    Case(100, 20, 2, 80, seed=24, is_mixed=True),
    Case(100, 8, 2, 30, seed=12),
    Case(100, 10, 1.6, 600, seed=14, is_mixed=True),
    Case(100, 25, 1.3, seed=2, is_mixed=True),
    Case(100, 8),
    Case(100, 1, 1.2, seed=3),
    Case(100, 2, 4, seed=20),
    Case(100, 8, 1.1, 0, seed=21),
    Case(100, 4, 0.9, seed=13),
    Case(1000, 40),
    Case(1000, 40, 2, 600, seed=16, is_mixed=True),
    Case(1000, 200, seed=6),
    Case(1000, 40, 0.95, 30, seed=15),
    Case(1000, 5, seed=7),
]
LARGEST = Case(10_000, 400)
AIMS = {100: (5, 0.005), 1000: (60, 0.02), 10_000: (600, 0.02)}
"""The seconds and the gap."""


def random_parts(random: np.random.Generator) -> dict[str, tuple[float, ...]]:
    draws = random.uniform((1.8, 150, 100, 6, 1), (3.5, 1200, 700, 15, 6), (6, 5)).tolist()
    return {
        f"part {number}": (shape, scale, cost, cost * ratio, round(2 * hours) / 2)
        for number, (shape, scale, cost, ratio, hours) in enumerate(draws)
    }


def fleet(case: Case) -> dict[str, Any]:
    count, sites, spare, visit_cost, seed, is_mixed = case
    random = np.random.default_rng(seed)
    parts = random_parts(random) if is_mixed else PARTS
    names = ("shape", "scale", "preventive_cost", "corrective_cost")
    kinds = {
        kind: {"model": "age_replacement", "parameters": dict(zip(names, part, strict=False))}
        for kind, part in parts.items()
    }
    ages = {name: wearplan.solve(kind).rows()[0]["age"] for name, kind in kinds.items()}
    assets, hours = [], 0.0
    for number in range(count):
        kind = list(parts)[number % len(parts)]
        last_done = START - timedelta(int(random.integers(1, 1.2 * ages[kind])))
        site = f"Site {random.integers(sites) + 1}"
        assets.append(
            {"id": f"A-{number}", "kind": kind, "site": site, "last_done": last_done, "hours": parts[kind][4]}
        )
        hours += parts[kind][4] * 7 / ages[kind]
    crew = {"hours_per_week": max(6, round(spare * hours)), "site_visit_cost": visit_cost, "closed_weeks": [30, 31]}
    parameters = {"kinds": kinds, "assets": assets, "start": START, "weeks": 52, "lead_time": 42} | crew
    return {"model": "work_plan", "time_unit": "days", "parameters": parameters}


def measure(case: Case) -> tuple[float, float, float]:
    warming = fleet(Case(6, 2))
    wearplan.solve(warming | {"parameters": warming["parameters"] | {"weeks": 8, "closed_weeks": []}})
    job, start = fleet(case), cpu_seconds()
    [row] = wearplan.solve(job).table.slice(0, 1).to_pylist()
    return cpu_seconds() - start, row["extra_cost"] / row["lower_bound"] - 1, own_peak_megabytes()


def cpu_seconds() -> float:
    """With that of HiGHS, which may run in a child process."""
    return sum(os.times()[:4])


def main() -> None:
    for case in CASES + [LARGEST] * ("--full" in sys.argv):
        (seconds, gap, megabytes), (most_seconds, most_gap) = in_own_process(measure, case), AIMS[case.count]
        what = f"{case.count:,} assets, {case.sites} sites, crew {case.spare:g}, visits at {case.visit_cost:g}"
        figure(f"{what}: CPU time", f"{seconds:.1f} s", f"{most_seconds} s", seconds <= most_seconds)
        figure(f"{what}: above the bound", f"{gap:.2%}", f"{most_gap:.1%}", gap <= most_gap)
        figure(f"{what}: memory", f"{megabytes:.0f} MB", "1,000 MB" * (case.count == 1000), megabytes < 1000)


if __name__ == "__main__":
    main()
