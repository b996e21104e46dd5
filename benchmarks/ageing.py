"""`delay_time` and `degradation` beside plain SciPy versions: `python -m benchmarks.ageing`.

Each search is timed for a part that it has not seen, from the checked cell to its row. A map is timed from the job.
"""

import itertools
import math
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar

import wearplan
from benchmarks.report import figure
from benchmarks.timing import cpu_time
from optimisers.core.run import Run
from optimisers.registry import MODELS
from optimisers.sweeps.validation import check_job
from tests.expected import reference_cases
from tests.oracles.degradation import integrated_cost_rate
from tests.oracles.delay_time import integrated_cost_rate as integrated_period

BEARING = reference_cases("delay_time.json")[2]["spec"]
LASER = reference_cases("degradation.json")[0]["spec"]
_FRESH = itertools.count(1)


def search_time(spec: dict[str, Any], schedule: str, **changes: Any) -> tuple[float, dict[str, Any]]:
    """The part changes in its twelfth digit each time, so that nothing is remembered from the run before."""
    times = []
    for _ in range(6):
        part, nudge = spec["parameters"] | changes, 1 + 1e-12 * next(_FRESH)
        if "life" in part:
            part |= {name: part[name] | {"scale": part[name]["scale"] * nudge} for name in ("life", "delay")}
        else:
            part |= {"drift": part["drift"] * nudge}
        job = check_job(spec | {"parameters": part, "options": {"schedule": schedule}}, MODELS)
        seconds, solved = cpu_time(job.model.solve, job.batch(0, 1), Run(), repeats=1)
        times.append(seconds)
    return min(times), solved.row(0)


def report(what: str, seconds: float, target: float | None = None) -> None:
    figure(what, f"{1e3 * seconds:,.1f} ms", f"{1e3 * target:g} ms" if target else "", seconds <= (target or math.inf))


def beside(ours: float, cost: float, plain: Any, times: float | None = None) -> None:
    seconds, found = cpu_time(plain, repeats=1)
    report(f"  plain SciPy, whose cost differs by {found.fun / cost - 1:.0e}", seconds)
    figure("  times as fast", f"{seconds / ours:,.0f}", f"{times or ''}", seconds / ours >= (times or 0))


def time_map(spec: dict[str, Any], **axes: tuple[float, float]) -> None:
    sweep = {path: {"start": low, "stop": high, "count": 100} for path, (low, high) in axes.items()}
    seconds, result = cpu_time(wearplan.solve, spec | {"sweep": sweep}, repeats=1)
    assert result.table["error"].null_count == 10_000
    figure(f"a 100 × 100 map of {' and '.join(sweep)}", f"{seconds:.1f} s")


def main() -> None:
    print("delay_time, CPU time")
    seconds, row = search_time(BEARING, "periodic")
    report("a best period", seconds, 2e-3)
    part = BEARING["parameters"]
    beside(
        seconds,
        row["cost_rate"],
        lambda: minimize_scalar(lambda at: integrated_period(part, at), bounds=(20, 200)),
        100,
    )
    report("with replacement", search_time(BEARING, "periodic_with_replacement")[0], 0.02)
    report("a sequence", search_time(BEARING, "sequential")[0], 0.5)
    report(
        "a sequence, evident failures",
        search_time(BEARING, "sequential", failure="evident", inspection_cost=15)[0],
        0.5,
    )

    print("degradation, CPU time")
    seconds, row = search_time(LASER, "periodic")
    report("a best period and threshold", seconds, 0.02)

    def plain_rate(place: Any) -> float:
        return float(integrated_cost_rate(LASER["parameters"], *place * np.array([row["period"], 5.0])))

    # It starts beside the best dip, which it would not find by itself.
    beside(seconds, row["cost_rate"], lambda: minimize(plain_rate, [1.03, 1], method="Nelder-Mead", tol=1e-3))
    report("  with reading error", search_time(LASER, "periodic", reading_error=0.2)[0])
    report("a plan by reading", search_time(LASER, "by_reading")[0], 0.2)
    report("  with reading error", search_time(LASER, "by_reading", reading_error=0.2)[0])

    time_map(BEARING, inspection_cost=(10, 100), downtime_cost=(20, 200))
    time_map(LASER, inspection_cost=(10, 100), downtime_cost=(2, 20))


if __name__ == "__main__":
    main()
