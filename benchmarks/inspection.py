"""The inspection kernel beside the loop that a user would write with NumPy and SciPy."""

import time

import numpy as np
from scipy.optimize import minimize_scalar

import wearplan
from benchmarks.report import figure
from benchmarks.workloads import sweep

ROUNDS = 5


def cost_rate(tau, p, policy):
    """The model's formulas as they are printed, with no care for cancellation."""
    w, b, c, q = p["wear_rate"], p["poor_failure_rate"], p["downtime_cost"], 1 - p["major_success"]
    a = w + p["shock_rate"]
    p11, stays_poor = np.exp(-a * tau), np.exp(-b * tau)
    p12 = w * (stays_poor - p11) / (a - b)
    down = tau - (1 - p11) / a - w * ((1 - stays_poor) / b - (1 - p11) / a) / (a - b)
    looking = p["monitoring_cost"] * np.exp(-0.1 * tau)
    replace = p["replace_cost"] + c * p["replace_time"], p["replace_time"]
    major = p["major_cost"] + c * p["major_time"], p["major_time"]
    if policy <= 2:
        found = tau / (1 - stays_poor)
        after, share = (major, 1 - q) if policy == 1 else (replace, 1)
        poor = (looking * found + c * (found - 1 / b) + after[0]) / share, (found + after[1]) / share
    elif policy <= 4:
        poor = (p["minor_cost"] + c * p["minor_time"]) / p["minor_success"], p["minor_time"] / p["minor_success"]
    else:
        poor = replace
    failed = (major[0] + q * poor[0], major[1] + q * poor[1]) if policy in (1, 3) else replace
    p13 = 1 - p11 - p12
    return (looking * tau + c * down + p12 * poor[0] + p13 * failed[0]) / (tau + p12 * poor[1] + p13 * failed[1])


def users_loop(parameters):
    periods, least = np.geomspace(1e-2, 1e3, 48), parameters["downtime_cost"]
    for policy in range(1, 6):
        at = int(np.argmin(cost_rate(periods, parameters, policy)))
        bounds = periods[max(at - 1, 0)], periods[min(at + 1, 47)]
        least = min(least, minimize_scalar(cost_rate, args=(parameters, policy), bounds=bounds, method="bounded").fun)
    return least


def main() -> None:
    job = sweep(200)
    rows = wearplan.solve(job).table.take(np.random.default_rng(0).integers(200_000, size=200)).to_pylist()
    cells = [job["parameters"] | {name: row[name] for name in job["sweep"]} for row in rows]
    ours, theirs = [], []
    for _ in range(ROUNDS):
        started = time.process_time()
        solved = len(wearplan.solve(job))
        ours.append((time.process_time() - started) / solved)
        started = time.process_time()
        costs = [users_loop(cell) for cell in cells]
        theirs.append((time.process_time() - started) / len(cells))
    if any(row["cost_rate"] > cost * (1 + 1e-9) for row, cost in zip(rows, costs, strict=True)):
        raise SystemExit("the loop found a lower cost than the kernel")
    ratio = float(np.median(np.divide(theirs, ours)))
    figure("wearplan.solve, cells a second of CPU time", f"{1 / np.median(ours):,.0f}")
    figure("48-point scan and minimize_scalar, cells a second", f"{1 / np.median(theirs):,.0f}")
    figure("ratio", f"{ratio:.0f}", "at least 150, aim 500", ratio >= 150)


if __name__ == "__main__":
    main()
