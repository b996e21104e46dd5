"""The inspection kernel beside the loop that a user would write with SciPy, and what each analysis adds to a cell."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

import wearplan
from benchmarks.report import figure
from benchmarks.workloads import sweep

ROUNDS = 7
PERIODS = np.geomspace(1e-2, 1e3, 48)
RATES = ("wear_rate", "shock_rate", "poor_failure_rate")
FITTED = {"joint": {"names": list(RATES), "log_covariance": [[0.09, -0.03, -0.02], [-0.03, 0.16, 0], [-0.02, 0, 0.09]]}}
ANALYSES = {
    "today's practice": ({"current_policy": 3, "current_period": 5}, 100_000, 3),
    "an availability target": ({"min_availability": 0.85}, 20_000, 30),
    "uncertain rates": ({"uncertainty": FITTED}, 400, 2000),
}
"""The parameters that ask for each, the cells to time, and the most that a cell should take, in plain cells."""


def cost_curve(p: dict[str, Any], policy: int) -> Callable[..., Any]:
    """The formulas as they are printed, with no care for cancellation. What is constant is worked out once."""
    w, b, c, q = p["wear_rate"], p["poor_failure_rate"], p["downtime_cost"], 1 - p["major_success"]
    a, watch = w + p["shock_rate"], p["monitoring_cost"]
    replace, major, minor = (
        (p[f"{n}_cost"] + c * p[f"{n}_time"], p[f"{n}_time"]) for n in ("replace", "major", "minor")
    )
    after, share = (major, 1 - q) if policy == 1 else (minor, p["minor_success"]) if policy in (3, 4) else (replace, 1)
    failed, back = (major, q) if policy in (1, 3) else (replace, 0)

    def cost_rate(tau, exp=math.exp):
        p11, stays_poor, looking = exp(-a * tau), exp(-b * tau), watch * exp(-0.1 * tau)
        p12 = w * (stays_poor - p11) / (a - b)
        p13 = 1 - p11 - p12
        down = tau - (1 - p11) / a - w * ((1 - stays_poor) / b - (1 - p11) / a) / (a - b)
        poor_cost, poor_time = after
        if policy <= 2:
            found = tau / (1 - stays_poor)
            poor_cost, poor_time = poor_cost + looking * found + c * (found - 1 / b), poor_time + found
        poor = (p12 + back * p13) / share
        return (looking * tau + c * down + poor * poor_cost + p13 * failed[0]) / (
            tau + poor * poor_time + p13 * failed[1]
        )

    return cost_rate


def users_loop(parameters: dict[str, Any]) -> float:
    least = parameters["downtime_cost"]
    for policy in range(1, 6):
        cost_rate = cost_curve(parameters, policy)
        at = int(cost_rate(PERIODS, np.exp).argmin())
        bounds = PERIODS[max(at - 1, 0)], PERIODS[min(at + 1, 47)]
        least = min(least, minimize_scalar(cost_rate, bounds=bounds, method="bounded").fun)
    return least


def of_costs(cells: int, **parameters: Any) -> dict[str, Any]:
    job = sweep(round(math.sqrt(cells)), round(math.sqrt(cells)))
    return job | {"parameters": job["parameters"] | parameters}


def of_rates(cells: int, **parameters: Any) -> dict[str, Any]:
    """No two cells share their rates."""
    axis = {"count": round(math.sqrt(cells)), "scale": "log"}
    axes = {"wear_rate": {"start": 0.031, "stop": 1.0}, "poor_failure_rate": {"start": 0.01, "stop": 0.5}}
    return of_costs(cells, **parameters) | {"sweep": {name: ends | axis for name, ends in axes.items()}}


def seconds_a_cell(job: dict[str, Any]) -> float:
    started = time.process_time()
    cells = len(wearplan.solve(job))
    return (time.process_time() - started) / cells


def kernel(job: dict[str, Any]) -> None:
    table = wearplan.solve(job).table
    rows = table.take(np.random.default_rng(0).integers(len(table), size=200)).to_pylist()
    cells = [job["parameters"] | {name: row[name] for name in job["sweep"]} for row in rows]
    ours, theirs = [], []
    for _ in range(ROUNDS):
        ours.append(seconds_a_cell(job))
        started = time.process_time()
        costs = [users_loop(cell) for cell in cells]
        theirs.append((time.process_time() - started) / len(cells))
    if any(row["cost_rate"] > cost * (1 + 1e-9) for row, cost in zip(rows, costs, strict=True)):
        raise SystemExit("the loop found a lower cost than the kernel")
    ratio = float(np.median(np.divide(theirs, ours)))
    figure("wearplan.solve, cells a second of CPU time", f"{1 / np.median(ours):,.0f}")
    figure("48-point scan and minimize_scalar, cells a second", f"{1 / np.median(theirs):,.0f}")
    figure("ratio", f"{ratio:.0f}", "600", ratio >= 600)


def analyses(swept: Callable[..., dict[str, Any]]) -> None:
    for name, (asking, cells, most) in ANALYSES.items():
        wearplan.solve(swept(4, **asking))
        ratio = np.median([seconds_a_cell(swept(cells, **asking)) / seconds_a_cell(swept(200_000)) for _ in range(3)])
        figure(f"with {name}, in plain cells", f"{ratio:,.1f}", f"{most:,}", ratio <= most)


def todays_age() -> None:
    part = {"shape": 2.5, "scale": 1000, "preventive_cost": 1}
    plain = {
        "model": "age_replacement",
        "parameters": part,
        "sweep": {"corrective_cost": {"start": 2, "stop": 50, "count": 200_000}},
    }
    compared = plain | {"parameters": part | {"current_age": 300}}
    ratio = np.median([seconds_a_cell(compared) / seconds_a_cell(plain) for _ in range(5)])
    figure("age_replacement with today's practice, in plain cells", f"{ratio:.1f}")


def main() -> None:
    for name, swept in (("costs", of_costs), ("rates", of_rates)):
        print(f"A sweep of two {name}")
        kernel(swept(200_000))
        analyses(swept)
    todays_age()


if __name__ == "__main__":
    main()
