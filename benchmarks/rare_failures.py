"""How often the intervals of importance sampling hold the exact answer: `python -m benchmarks.rare_failures`."""

import statistics

import numpy as np

from benchmarks.report import figure
from benchmarks.timing import cpu_time
from optimisers.core.packing import unpack
from optimisers.core.run import Run
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.validation import check_job
from tests.models.consecutive.test_rare_stops import MEASURES, RARE
from tests.oracles import horizon
from tests.oracles.consecutive import solve, solve_all

SEEDS, RUNS = 200, 2000
LARGE = {
    "20 unlike, k = 3": {"n": 20, "k": 3, "failure_rate": [1e-4] * 19 + [2e-4]},
    "100, k = 12, load 0.7": {"n": 100, "k": 12, "failure_rate": 0.007},
    "500, k = 45, load 2": {"n": 500, "k": 45, "failure_rate": 0.004},
}
UNITS = {
    "one rare step": ([1e-13], 0),
    "two ways to fail": ([1e-6, 1e-7], 1e-14),
    "frequent wear": ([0.5, 1e-11], 0),
    "five steps in one period": ([0.01, 0.02, 0.01, 0.03, 0.01], 0),
}


def consecutive() -> None:
    print(f"consecutive, {SEEDS} seeds of {RUNS} runs: unavailability, its median margin; coverage of {MEASURES}")
    for case, given in (RARE | {"24 in parallel": {"n": 24, "k": 24, "failure_rate": 0.03, "time": 1000}}).items():
        truth = solve(given | {"repair_rate": 1})
        rows = solve_all(given | {"repair_rate": 1}, {"seed": range(SEEDS)}, method="simulation", runs=RUNS)
        margin = statistics.median(row["unavailability_high"] / row["unavailability"] - 1 for row in rows)
        held = [np.mean([row[f"{m}_low"] <= truth[m] <= row[f"{m}_high"] for row in rows]) for m in MEASURES]
        figure(f"{case}: {truth['unavailability']:.1e}, {margin:.1%}", ", ".join(f"{share:.1%}" for share in held))
    print("Beyond the exact method, with the default options")
    for case, given in LARGE.items():
        seconds, row = cpu_time(solve, given | {"repair_rate": 1}, repeats=1)
        margin = row["unavailability_high"] / row["unavailability"] - 1
        figure(f"{case}: unavailability {row['unavailability']:.2e} ± {margin:.2%}", f"{seconds:.1f} s")


def inspection() -> None:
    print(f"A plan's check, {SEEDS} seeds of {RUNS} runs: mean downtime, its median margin; coverage of cost, downtime")
    for case, unit in UNITS.items():
        exact, held, widths = horizon.moments(*unit), [], []
        for seed in range(SEEDS):
            chunk = solve_chunk(check_job(horizon.job(*unit, runs=RUNS, seed=seed), MODELS), 0, 1, Run())
            if (margins := unpack(chunk.attachments[0])["simulated"].get("margins")) is not None:
                names = ("horizon_cost_mean", "horizon_downtime_mean")
                held.append(np.abs([chunk.table[name][0].as_py() - exact[name] for name in names]) <= margins)
                widths.append(margins[1] / exact[names[1]])
        what = f"{case}: {exact['horizon_downtime_mean']:.1e}, {statistics.median(widths):.1%}, {len(held)} answered"
        figure(what, ", ".join(f"{share:.1%}" for share in np.mean(held, axis=0)))


def main() -> None:
    inspection()
    consecutive()


if __name__ == "__main__":
    main()
