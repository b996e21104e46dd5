"""The public benchmarks of inspection planning, with default options, beside their published records.

    python -m benchmarks.inspected_system FOLDER [--keep results.json] [--only WORDS ...]

FOLDER holds `records.csv` and the jobs that it names. Without a folder, only the growth of time with size is measured.
"""

import argparse
import csv
import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import wearplan
from benchmarks.report import figure
from optimisers.models.inspected_system.simulation import steps

_PUMP = {"mean_times": [12, 5, 3], "replace_cost": 90, "inspection_cost": 2, "inspection_accuracy": 0.9}


def timed(job: dict[str, Any]) -> tuple[wearplan.Result, float]:
    start = time.process_time()
    return wearplan.solve(job), time.process_time() - start


def cost_of_later_periods(policy: Any, first: int) -> float:
    """What the periods from `first` on add, for records that leave them out."""
    system = policy._system
    lived = steps(system, policy._chooser, 100, np.random.default_rng(1))
    return float(system.weights[first:] @ [step.cost.mean() for step in lived][first:]) * system.unit


def solve_case(folder: Path, record: dict[str, str]) -> dict[str, Any]:
    job = json.loads((folder / record["file"]).read_text())
    job["scenarios"] = [scenario for scenario in job["scenarios"] if scenario["id"] == record["id"]]
    result, seconds = timed(job)
    (row,) = result.rows()
    if row["error"]:
        sys.exit(f"{record['id']}: {row['error']}")
    later = (
        0.0 if "horizon" in job["parameters"] else cost_of_later_periods(result.policy(), int(record["periods_summed"]))
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    compared = result.policy()._state["search"]["compared"]
    return row | {"later": later, "seconds": seconds, "peak_megabytes": megabytes, "compared": compared}


def name_of(record: dict[str, str]) -> str:
    return f"{Path(record['file']).stem} {record['id']}"


def table_line(record: dict[str, str], row: dict[str, Any]) -> str:
    cost, best, bound = row["cost"] - row["later"], float(record["published_best"]), row["lower_bound"]
    cells = (
        name_of(record),
        row["method"],
        f"{cost:.2f} ± {row['cost_high'] - row['cost']:.2f}",
        record["published_best"],
        f"{cost / best - 1:+.1%}",
        f"{bound:.2f} ({row['cost'] / bound - 1:.1%})" if bound else "",
        record["published_lower_bound"],
        f"{row['cost_plain_risk']:.2f}" if row.get("cost_plain_risk") else "",
        f"{row['seconds']:.0f}",
    )
    return f"| {' | '.join(cells)} |"


def records(folder: Path, keep: Path | None, only: list[str]) -> None:
    rows = json.loads(keep.read_text()) if keep and keep.exists() else {}
    print("| case | method | cost | published best | difference | bound (gap) | published bound | plain risk | CPU s |")
    print("|---" * 9 + "|")
    for record in csv.DictReader((folder / "records.csv").read_text().splitlines()):
        case = name_of(record)
        if case not in rows and (not only or any(words in case for words in only)):
            rows[case] = solve_case(folder, record)
            if keep:
                keep.write_text(json.dumps(rows, indent=1))
        if case in rows:
            print(table_line(record, rows[case]), flush=True)


def growth(counts: list[int]) -> None:
    def job(count: int, **options: Any) -> dict[str, Any]:
        parameters = {"components": [_PUMP | {"count": count}], "needed": count - count // 25, "horizon": 30}
        return {
            "model": "inspected_system",
            "parameters": parameters | {"downtime_cost": 300 * count},
            "options": options,
        }

    for count in (1, 12):
        timed(job(count, effort=0.001))  # Loads the kernels.
    for count in counts:
        result, seconds = timed(job(count))
        figure(f"{count} components over 30 periods, CPU time", f"{seconds:.2f} s")
        step, decision = seconds_of_a_period(result.policy())
        figure("  a simulated period, one call of decide", f"{1e6 * step:.1f} µs, {1e3 * decision:.2f} ms")


def seconds_of_a_period(policy: Any, lives: int = 100) -> tuple[float, float]:
    """In the search's own simulation, where lives run side by side; and through `decide`, on ten of those lives."""
    start = time.process_time()
    lived = list(steps(policy._system, policy._chooser, lives, np.random.default_rng(1)))
    simulated = time.process_time()
    for step in lived:
        for rows in step.rows[:10]:
            policy.decide(step.beliefs.chances[rows], step.beliefs.age[rows], step.period)
    return (simulated - start) / (lives * len(lived)), (time.process_time() - simulated) / (10 * len(lived))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--keep", type=Path, help="a file that keeps each result; cases in it are not solved again")
    parser.add_argument("--only", nargs="+", default=[], metavar="WORDS", help="solve only cases whose name has these")
    parser.add_argument("--full", action="store_true", help="without a folder: up to 200 components")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        if arguments.folder:
            records(arguments.folder, arguments.keep, arguments.only)
        else:
            growth([1, 25, 50, 100, 200] if arguments.full else [1])


if __name__ == "__main__":
    main()
