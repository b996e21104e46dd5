"""The optimum and the baselines of one machine, as a row and its attachment."""

from optimisers.core.arrays import Floats
from optimisers.core.cell import Row
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.multi_component.columns import PURPOSES
from optimisers.models.multi_component.exact.horizon import ROUGH
from optimisers.models.multi_component.exact.iteration import Iteration, Solution
from optimisers.models.multi_component.exact.problem import Problem
from optimisers.models.multi_component.exact.rules import BASELINES, OPTIMAL, Rules
from optimisers.models.multi_component.exact.tabulation import policy_of
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.policy import policy_state

_SHARES_OF_TIME = {"optimal": 0.35, "myopic": 0.3, "threshold": 0.15, "preventive": 0.05, "corrective": 0.15}
_TICKS = 100
"""About so many for each block of yellow periods in one solution."""
_DRAWN = 1e-4
"""The baselines' splits are only drawn, so this is accurate enough."""


class _Progress:
    """Creeps towards the end of a stage with every tick, and leaps when the bounds close."""

    def __init__(self, run: Run) -> None:
        self._run, self._done, self._start, self._share, self._creep = run, 0.0, 0.0, 0.0, 0.0

    def begin(self, share: float, ticks: int) -> None:
        self._start, self._share, self._creep = self._start + self._share, share, 1 / ticks

    def __call__(self, closed: float = 0.0) -> None:
        crept = self._done + (self._start + self._share - self._done) * self._creep
        self._done = min(1.0, max(crept, self._start + self._share * 0.8 * closed))
        self._run.progress(self._done)


def solve_exactly(machine: Machine, tolerance: float, baselines: bool, run: Run) -> tuple[Row, State]:
    progress = _Progress(run)
    problem = Problem(machine, progress)
    unit = problem.money / (1 - machine.discount or 1)

    def solved(rules: Rules, share: float, near: tuple[float, Floats] | None) -> Solution:
        progress.begin(share, _TICKS * (1 if problem.observed else len(problem.horizon(ROUGH).rows)))
        return Iteration(problem, rules, tolerance).solve(progress, near)

    best = solved(OPTIMAL, _SHARES_OF_TIME["optimal"] if baselines else 1.0, None)
    row: Row = {"method": "exact", "cost": best.rate * unit, "cost_low": best.low * unit, "cost_high": best.high * unit}
    split = best.evaluation.split(best.rate, tolerance) * row["cost"]
    row |= {f"cost_{purpose}": float(cost) for purpose, cost in zip(PURPOSES, split, strict=True)}
    attachment = policy_state(policy_of(machine, best, problem.money))
    near = best.rate, best.values
    del best
    if baselines:
        attachment["splits"] = {}
        for name, rules in BASELINES.items():
            baseline = solved(rules, _SHARES_OF_TIME[name], near)
            # Each baseline restricts an earlier one, so it cannot be cheaper, though a tie may come out so.
            floor = row[{"myopic": "cost", "threshold": "cost_myopic"}.get(name, "cost_threshold")]
            row[f"cost_{name}"] = cost = max(baseline.rate * unit, floor)
            attachment["splits"][name] = (baseline.evaluation.split(baseline.rate, _DRAWN) * cost).tolist()
            near = baseline.rate, baseline.values
            del baseline
        row["cost_simple"] = min(row["cost_preventive"], row["cost_corrective"])
    return row, attachment
