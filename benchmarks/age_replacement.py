"""A sweep of optimal ages beside relife and reliability: `python -m benchmarks.age_replacement`.

Each finds the best age and its cost. wearplan is timed through `wearplan.solve`, from the job to the table.
"""

import warnings
from typing import Any

import numpy as np
from reliability.Repairable_systems import optimal_replacement_time
from relife.lifetime_models import Weibull
from relife.policies import AgeReplacementPolicy

import wearplan
from benchmarks.report import figure
from benchmarks.timing import cpu_time

SHAPE, SCALE = 2.5, 1000.0
TARGET = 10


def ours(shape: float, scale: float, corrective: Any) -> tuple[Any, Any]:
    parameters = {"shape": shape, "scale": scale, "preventive_cost": 1}
    table = wearplan.solve(
        {"model": "age_replacement", "parameters": parameters, "sweep": {"corrective_cost": corrective}}
    ).table
    return np.asarray(table["age"]), np.asarray(table["cost_rate"])


def with_relife(shape: float, scale: float, corrective: Any) -> tuple[Any, Any]:
    policy = AgeReplacementPolicy(Weibull(shape, 1 / scale))
    costs = {"cf": np.asarray(corrective, float), "cp": np.ones(len(corrective))}
    ages = policy.compute_optimal_ar(**costs)
    return ages, policy.asymptotic_expected_equivalent_annual_cost(ar=ages, **costs)


def with_reliability(shape: float, scale: float, corrective: Any) -> tuple[Any, Any]:
    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    found = [optimal_replacement_time(1, cost, scale, shape, **quiet) for cost in corrective]
    return np.array([one.ORT for one in found]), np.array([one.min_cost for one in found])


def speed(name: str, peer: Any, cells: int) -> float:
    corrective = np.linspace(2, 50, cells)
    seconds, (ages, costs) = cpu_time(peer, SHAPE, SCALE, corrective)
    our_ages, our_costs = ours(SHAPE, SCALE, {"start": 2, "stop": 50, "count": cells})
    apart, cheaper = np.sum(np.abs(ages / our_ages - 1) > 1e-3), np.sum(costs < our_costs * (1 - 1e-9))
    figure(f"{name}, {cells:,} cells: {apart} ages 0.1% from ours, {cheaper} cheaper", f"{cells / seconds:,.1f}")
    return cells / seconds


def discounted(cells: int = 10_000, rate: float = 4e-4) -> None:
    corrective = np.linspace(2, 50, cells)
    job = {
        "model": "age_replacement",
        "parameters": {"shape": SHAPE, "scale": SCALE, "preventive_cost": 1, "discount_rate": rate},
        "sweep": {"corrective_cost": {"start": 2, "stop": 50, "count": cells}},
    }

    def peer() -> Any:
        policy = AgeReplacementPolicy(Weibull(SHAPE, 1 / SCALE))
        costs = {"cf": corrective, "cp": np.ones(cells), "discounting_rate": rate}
        ages = policy.compute_optimal_ar(**costs)
        return ages, policy.asymptotic_expected_equivalent_annual_cost(ar=ages, **costs)

    wearplan.solve(job)
    (seconds, result), (peer_seconds, (ages, _)) = cpu_time(wearplan.solve, job), cpu_time(peer)
    apart = np.sum(np.abs(np.ravel(ages) / np.asarray(result.table["age"]) - 1) > 1e-3)
    figure(f"discounted, relife, {cells:,} cells: {apart} ages 0.1% from ours", f"{cells / peer_seconds:,.0f}")
    figure(f"discounted, wearplan, {cells:,} cells", f"{cells / seconds:,.0f}")
    figure("  times relife", f"{peer_seconds / seconds:.0f}", f"{TARGET}", peer_seconds / seconds >= TARGET)


def main() -> None:
    warnings.simplefilter("ignore")
    print("Cells a second of CPU time")
    fastest = max(
        *(speed("relife", with_relife, cells) for cells in (100, 1_000, 10_000)),
        speed("reliability", with_reliability, 3),
    )
    for cells in (10_000, 100_000, 1_000_000):
        axis = {"start": 2, "stop": 50, "count": cells}
        rate = cells / cpu_time(ours, SHAPE, SCALE, axis)[0]
        figure(f"wearplan, {cells:,} cells", f"{rate:,.0f}")
        figure("  times the faster peer", f"{rate / fastest:.0f}", f"{TARGET}", rate / fastest >= TARGET)
    discounted()

    print("The best age at costs 1 and 5: wearplan, relife, reliability")
    for shape, scale in ((2.5, 1000), (2.5, 1), (1, 1000), (0.8, 1000)):
        answers = []
        for solver in (ours, with_relife, with_reliability):
            try:
                answers.append(f"{np.ravel(solver(shape, scale, [5])[0])[0]:.6g}")
            except (RuntimeError, ValueError) as error:
                answers.append(type(error).__name__)
        figure(f"shape {shape}, scale {scale}", ", ".join(answers))


if __name__ == "__main__":
    main()
