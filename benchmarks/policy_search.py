"""Policy search at its default settings: the gap to the optimum, and machines too large to have one.

By default a taste of each. --full runs everything; --study, --others, --large and --growth each run one part whole.
"""

import sys
import time

import numpy as np

import wearplan
from benchmarks.report import figure
from benchmarks.timing import in_own_process, own_peak_megabytes
from optimisers.models.multi_component.machine import machine_from_state
from optimisers.models.multi_component.search.actor_critic import learner_for
from optimisers.models.multi_component.search.operators import review
from optimisers.models.multi_component.search_options import SearchOptions
from optimisers.models.multi_component.simulation.wear import Wear
from tests.expected import reference_rows
from tests.models.multi_component.machines import COSTS, component, machine

STUDY = reference_rows("multi_component_study.csv")
MILLIONS = {name: 1e6 * cost for name, cost in COSTS.items()}
OTHERS = {
    "the middle of the study": machine(component(0.1, count=2), component(0.05)),
    "the same, in millions": machine(
        component(0.1, count=2, replace_cost=1e8), component(0.05, replace_cost=1e8), **MILLIONS
    ),
    "wear 0.01 and 0.005": machine(component(0.01, count=2), component(0.005)),
    "wear 0.5 and 0.3": machine(component(0.5, count=2), component(0.3)),
    "wear 0.3 and 0.01": machine(component(0.3), component(0.01, count=2, replace_cost=400)),
    "discount 0.95": machine(component(0.1, count=2, failure_level=4), component(0.05, failure_level=4), discount=0.95),
    "one sensor": machine(component(0.1, sensor=True), component(0.1), component(0.05)),
    "nine and seven levels": machine(
        component(0.3, defect_level=3, failure_level=8),
        component(0.2, failure_level=6, replace_cost=30),
        corrective_cost=1000,
    ),
    "red costs 100 visits": machine(
        component(0.1, count=2, defect_level=1, failure_level=4),
        component(0.05, replace_cost=20),
        corrective_cost=10_000,
    ),
    "no yellow before red": machine(
        component(0.1, count=2, defect_level=3), component(0.05, defect_level=3, replace_cost=20), corrective_cost=1500
    ),
    "cheap parts, dear visits": machine(
        component(0.1, count=2, replace_cost=5),
        component(0.05, replace_cost=10),
        preventive_cost=500,
        corrective_cost=800,
        emergency_cost=300,
        return_cost=2,
    ),
}


def instance(row):
    price = {"replace_cost": row["replace_cost"]}
    parts = component(0.1, count=2, **price), component(0.05, count=int(row["slow_components"]), **price)
    return machine(*parts, **{name: row[name] for name in COSTS if name in row})


def two_kinds(size, **changes):
    return machine(component(0.1, count=2 * size // 5), component(0.05, count=3 * size // 5), **changes)


def unlike(size):
    wears, prices = np.geomspace(0.01, 0.1, size).tolist(), [40, 100, 160] * size
    parts = (component(wear, failure_level=4, replace_cost=price) for wear, price in zip(wears, prices, strict=False))
    return machine(*parts, corrective_cost=1000)


def search(parameters, method="actor_critic", **options):
    """The row, with the CPU seconds that it took and this process's peak megabytes."""
    started = time.process_time()
    job = {"model": "multi_component", "parameters": parameters, "options": {"method": method} | options}
    (row,) = wearplan.solve(job).rows()
    if row["error"]:
        raise RuntimeError(row["error"])
    return row | {"seconds": time.process_time() - started, "megabytes": own_peak_megabytes()}


def gaps(title, machines):
    print(title)
    rows = []
    for name, parameters in machines.items():
        rows.append(row := search(parameters, baselines=False))
        figure(name, f"{row['gap']:+.2%} {row['seconds']:4.0f} s")
    found, seconds = [row["gap"] for row in rows], [row["seconds"] for row in rows]
    figure(f"mean gap of {len(rows)}", f"{np.mean(found):.2%}", "1%", np.mean(found) <= 0.01)
    figure("largest gap", f"{max(found):.2%}", "3%", max(found) <= 0.03)
    widest = max(row["cost_high"] / row["cost"] - 1 for row in rows)
    figure("widest interval, either side", f"{widest:.2%}", "0.5%", widest <= 0.005)
    figure("CPU time, mean and most", f"{np.mean(seconds):.0f}, {max(seconds):.0f} s", "about 60 s", max(seconds) <= 70)


def study(whole):
    inputs = list(STUDY[0])[:5]
    rows = STUDY if whole else STUDY[5::48]
    gaps(f"The study, by {', '.join(inputs)}", {" ".join(f"{row[k]:g}" for k in inputs): instance(row) for row in rows})


def others(whole):
    gaps("Other machines", OTHERS if whole else {"one sensor": OTHERS["one sensor"]})


def large(whole):
    machines = {f"{size} of two kinds": two_kinds(size) for size in ((10, 20, 30) if whole else (10,))}
    for name, parameters in (machines | ({"30 unlike": unlike(30)} if whole else {})).items():
        learned, rule = (in_own_process(search, parameters, method) for method in ("actor_critic", "rule_search"))
        print(f"{name}: {rule['rule']}")
        costs = ", ".join(f"{learned[key]:.1f}" for key in ("cost_preventive", "cost_corrective", "lower_bound"))
        figure("preventive, corrective, lower bound", costs)
        for method, row in (("actor-critic", learned), ("rule", rule)):
            cost = f"{row['cost']:.2f} ± {row['cost_high'] - row['cost']:.2f}"
            figure(method, cost, "no dearer than both baselines", row["cost_low"] <= row["cost_simple"])
            fits = row["seconds"] <= 300 and row["megabytes"] <= 500
            figure("  CPU time, memory", f"{row['seconds']:.0f} s, {row['megabytes']:.0f} MB", "300 s, 500 MB", fits)
        excess = f"{learned['cost'] / rule['cost'] - 1:+.2%}"
        figure("actor-critic over rule", excess, "within the intervals", learned["cost_low"] <= rule["cost_high"])


def growth(whole):
    """As in training, a network looks at every period until red, so what it has learned makes no difference."""
    print("Time per simulated period, with a network deciding")
    sizes, random = (10, 20, 30, 60, 120), np.random.default_rng(0)
    wears = [Wear(machine_from_state(two_kinds(size))) for size in sizes]
    policies = [learner_for(wear, SearchOptions(), [0], None).policy() for wear in wears]

    def one_period(size, wear, policy):
        started = time.process_time()
        stretches = wear.draw(np.zeros((64, size), np.int64), random)
        review(wear, policy, stretches)
        return (time.process_time() - started) / stretches.first_red.sum()

    # The sizes take turns, so that a slow minute falls on all alike.
    each = np.median([list(map(one_period, sizes, wears, policies)) for _ in range(45 if whole else 15)], axis=0)
    for size, seconds in zip(sizes, each, strict=True):
        figure(f"{size} components", f"{1e6 * seconds:.1f} µs")
    power = np.polyfit(np.log(sizes), np.log(each), 1)[0]
    figure("grows as the number of components to the power", f"{power:.2f}", "linear", power <= 1.15)


def main():
    parts = [study, others, large, growth]
    named = [part for part in parts if f"--{part.__name__}" in sys.argv]
    search(machine(component(0.5)), training_rounds=1, precision=0.1)  # Compiles the kernels.
    for part in named or parts:
        part(whole=bool(named) or "--full" in sys.argv)


if __name__ == "__main__":
    main()
