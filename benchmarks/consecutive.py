"""A sweep of MTTFF beside stormpy, on the same chain: `python -m benchmarks.consecutive`.

wearplan is timed through `wearplan.solve`, from the job to the table: it finds the availability too, and merges
mirror images. "MTTFF alone" is its kernel on exactly Storm's states. Storm gets the structure ready made, fills in
the rates, and uses the quickest of its solvers that is right to 1e-6.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import stormpy
from stormpy.datastructures import SparseMatrixBuilder
from stormpy.environments import EquationSolverType
from stormpy.models import SparseCtmc, SparseModelComponents, StateLabeling

import wearplan
from benchmarks.report import figure
from benchmarks.timing import cpu_time
from optimisers.models.consecutive.kernel import stop_rates
from optimisers.models.consecutive.queues import all_queues
from optimisers.models.consecutive.system import System

SOLVERS = ("default", "gmmxx", "eigen", "native")
MEAN_TIME = stormpy.parse_property('T=? [F "down"]')
LOWEST, HIGHEST = 0.01, 1.0
TARGET = 10


def job(n: int, k: int, rates: Any, method: str = "exact", **more: float) -> dict[str, Any]:
    return {
        "model": "consecutive",
        "parameters": {"n": n, "k": k, "repair_rate": 1, **more},
        "options": {"method": method},
        "sweep": {"failure_rate": rates},
    }


def storm_builder(n: int, k: int) -> Callable[[float], Any]:
    """A function from the failure rate to Storm's model. All stopped states are one."""
    queues = all_queues(System(n, k, False))
    stopping_units = queues.fatal.sum(axis=1)[queues.pattern]
    down = len(stopping_units)
    later, stopping = np.arange(1, down), np.flatnonzero(stopping_units)
    rows = np.concatenate([queues.before_failure[1:], stopping, later, [down]])
    columns = np.concatenate([later, np.full(len(stopping), down), queues.after_repair[1:], [down]])
    failures = np.concatenate([np.ones(down - 1), stopping_units[stopping], np.zeros(down)])
    order = np.lexsort((columns, rows))
    row_list, column_list, failures = rows[order].tolist(), columns[order].tolist(), failures[order]
    labels = StateLabeling(down + 1)
    for label, state in (("init", 0), ("down", down)):
        labels.add_label(label)
        labels.add_label_to_state(label, state)

    def build(failure_rate: float) -> Any:
        builder = SparseMatrixBuilder[float](down + 1, down + 1, len(row_list))
        builder.add_next_values(row_list, column_list, np.where(failures > 0, failure_rate * failures, 1).tolist())
        return SparseCtmc[float](SparseModelComponents[float](builder.build(), labels, rate_transitions=True))

    return build


def storm_times(models: list[Any], solver: str) -> np.ndarray:
    environment = stormpy.environments.sound() if solver == "default" else stormpy.Environment()
    if solver != "default":
        environment.solver().set_linear_equation_solver_type(getattr(EquationSolverType, solver.upper()))
    checked = [stormpy.model_checking(m, MEAN_TIME, only_initial_states=True, environment=environment) for m in models]
    return np.array([float(result.get_value(0)) for result in checked])


def compare(n: int, k: int, cells: int) -> None:
    rates = {"start": LOWEST, "stop": HIGHEST, "count": cells, "scale": "log"}
    seconds, result = cpu_time(wearplan.solve, job(n, k, rates))
    sample = np.linspace(0, cells - 1, 20).astype(int)
    ours, sampled = (np.asarray(result.table[name])[sample] for name in ("mttff", "failure_rate"))
    each_unit, queues = np.repeat(sampled[:, None], n, axis=1), all_queues(System(n, k, False))
    alone, _ = cpu_time(stop_rates, queues, each_unit, np.ones(len(sample)), True, 1000)

    build, tried = storm_builder(n, k), []
    building, models = cpu_time(lambda: [build(rate) for rate in sampled])
    for solver in SOLVERS:
        solving, theirs = cpu_time(storm_times, models, solver)
        tried.append((solving, float(np.abs(theirs / ours - 1).max()), solver))
    solving, gap, solver = min(trial for trial in tried if trial[1] < 1e-6)
    row, alone, storm = 1e6 * seconds / cells, 1e6 * alone / len(sample), 1e6 * (building + solving) / len(sample)
    figure(f"n = {n}, k = {k}, {len(queues.pattern):,} queues: stormpy, {solver}, {gap:.0e} apart", f"{storm:,.0f} µs")
    for what, own in (("whole row", row), ("MTTFF alone", alone)):
        figure(f"  wearplan, {what}", f"{own:,.1f} µs, {storm / own:.0f}×", f"{TARGET}×", storm / own >= TARGET)


def single_cells() -> None:
    print("One cell at k = 2 with a mission time, structure included")
    wearplan.solve(job(4, 2, [0.1], "simulation"))
    wearplan.solve(job(4, 2, [0.1], time=10))
    for method, n, rate in (("exact", 15, 0.01), ("lumped", 1000, 1e-4), ("simulation", 100, 3e-3)):
        seconds, _ = cpu_time(wearplan.solve, job(n, 2, [rate], method, time=100), repeats=1)
        figure(f"{method}, n = {n}, failure rate {rate}", f"{seconds:.2f} s")


def lumping_error() -> None:
    print("Lumped against exact at n = 12, k = 2: MTTFF, unavailability")
    for load in (0.01, 0.1, 1):
        exact, lumped = (wearplan.solve(job(12, 2, [load / 12], method)).rows()[0] for method in ("exact", "lumped"))
        figure(
            f"load {load}", ", ".join(f"{lumped[name] / exact[name] - 1:.2%}" for name in ("mttff", "unavailability"))
        )


def main() -> None:
    print(f"CPU time a cell, failure rate / repair rate from {LOWEST} to {HIGHEST}")
    for n, k, cells in ((4, 2, 20_000), (6, 2, 20_000), (8, 2, 5_000), (10, 2, 1_000), (7, 3, 1_000)):
        compare(n, k, cells)
    ours = wearplan.solve(job(5, 3, [1e-7])).rows()[0]["mttff"]
    print("n = 5, k = 3, ratio 1e-7, where the MTTFF is 5.555557284e+19")
    figure("wearplan", f"{ours:.9e}")
    # The default solver is left out: it iterates until it has proved bounds, and this chain is very stiff.
    for solver in SOLVERS[1:]:
        figure(f"stormpy, {solver}", f"{storm_times([storm_builder(5, 3)(1e-7)], solver)[0]:.9e}")
    single_cells()
    lumping_error()


if __name__ == "__main__":
    main()
