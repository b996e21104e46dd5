"""Graded inspection and the analyses of both inspection models: `python -m benchmarks.graded_inspection`.

wearplan is timed through `wearplan.solve`, from the job to the table. A cell includes both schedules.
"""

from typing import Any

import numpy as np

import wearplan
from benchmarks.report import figure
from benchmarks.timing import cpu_time
from optimisers.models.inspection.three_state.model import MODEL
from tests.models.inspection.graded.units import decision, random_unit, run
from tests.models.inspection.three_state.units import random_units
from tests.oracles import graded_inspection as reference
from tests.oracles.plan_enumeration import front_shares

RELAY = MODEL.example["parameters"]


def unit(grades: int) -> dict[str, Any]:
    """Three actions, each allowed in every grade but the first."""
    made = random_unit(0, grades)
    return made | {"actions": [action | {"grades": made["grades"][1:]} for action in made["actions"]]}


def seconds_a_cell(grades: int, cells: int) -> float:
    sweep = {"downtime_cost": {"start": 200, "stop": 5000, "count": cells, "scale": "log"}}
    return (
        cpu_time(wearplan.solve, {"model": "graded_inspection", "parameters": unit(grades), "sweep": sweep})[0] / cells
    )


def search() -> None:
    ten = seconds_a_cell(10, 50)
    figure("10 grades, a cell", f"{1000 * ten:.1f} ms", "about 20 ms", ten <= 0.02)
    figure("30 grades, a cell", f"{1000 * seconds_a_cell(30, 10):.0f} ms")
    asked = decision(unit(6))
    slow, plan = cpu_time(reference.best_periodic, asked.unit, asked.regions[0].allowed, 0.1, 300, 8, repeats=1)
    quick, result = cpu_time(run, unit(6))
    figure("6 grades, 768 policies enumerated with SciPy", f"{slow:.2f} s")
    figure("6 grades, wearplan", f"{1000 * quick:.1f} ms")
    figure("  times faster", f"{slow / quick:.0f}", "20", slow / quick >= 20)
    figure("  relative difference in cost", f"{abs(result.rows()[0]['cost_rate'] / plan.cost_rate - 1):.0e}")


def analyses() -> None:
    print("Seconds for one answer: three states; ten grades with a period each")
    three, ten = (
        (RELAY, "inspection", "wear_rate", {}),
        (unit(10), "graded_inspection", "rates.0.1", {"schedule": "by_grade"}),
    )
    for name in ("target", "front", "uncertainty", "tornado", "simulation"):
        times = []
        for parameters, model, rate, options in (three, ten):
            free = run(parameters, model, **options).rows()[0]["availability"]
            more, other = {
                "target": ({"min_availability": free + 0.2 * (1 - free)}, {}),
                "front": ({}, {"objective": "pareto"}),
                "uncertainty": ({"uncertainty": {"joint": {"names": [rate], "log_covariance": [[0.25]]}}}, {}),
                "tornado": ({}, {"sensitivity": 0.2}),
                "simulation": ({"horizon": 1000}, {}),
            }[name]
            job = {"model": model, "parameters": parameters | more, "options": options | other}
            times.append(cpu_time(wearplan.solve, job, repeats=2)[0])
        figure(name, "; ".join(f"{seconds:.3f}" for seconds in times))


def fronts() -> None:
    shares, gaps = [], []
    for parameters in [RELAY, *random_units(seed=3, count=12)]:
        rows = run(parameters, "inspection", objective="pareto").rows()
        gaps.append(abs(rows[0]["cost_rate"] / run(parameters, "inspection").rows()[0]["cost_rate"] - 1))
        shares += front_shares(parameters, rows)[:1] if len(rows) > 2 else []
    figure("hypervolume against enumeration, the relay", f"{shares[0]:.2%}", "99.5%", shares[0] >= 0.995)
    figure(f"  the least of {len(shares)} fronts", f"{min(shares):.2%}", "99.5%", min(shares) >= 0.995)
    figure("cheapest point against the single optimum, largest difference", f"{np.max(gaps):.0e}")


def main() -> None:
    search()
    analyses()
    fronts()


if __name__ == "__main__":
    main()
