"""The optimum and the baselines of one machine, as a row and its attachment."""

import time
from functools import partial

from optimisers.core.cell import Row
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.multi_component.columns import PURPOSES
from optimisers.models.multi_component.exact.effort import Effort, exact_effort, grid_effort
from optimisers.models.multi_component.exact.horizon import ROUGH
from optimisers.models.multi_component.exact.iteration import Iterate, Iteration, Solution
from optimisers.models.multi_component.exact.problem import Problem
from optimisers.models.multi_component.exact.refinement import StridedIteration
from optimisers.models.multi_component.exact.rules import BASELINES, OPTIMAL
from optimisers.models.multi_component.exact.tabulation import policy_of
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.policy import policy_state

_SHARES_OF_TIME = {"optimal": 0.35, "myopic": 0.3, "threshold": 0.15, "preventive": 0.05, "corrective": 0.15}
_TICKS = 100
"""About so many for each block of yellow periods in one solution."""
_GRID_BLOCKS = 30
"""A grid ticks about as often as so many blocks."""
_MOST_OVERRUN = 16
"""A grid may be refined until it takes this many times the estimate."""
_SPLIT_TOLERANCE = 1e-4
"""The baselines' splits are only drawn, so this is accurate enough."""
_ROUNDING = 1e-15
_TIE = 0.01
"""As a share of the tolerance. Two costs this near each other are given as equal."""
_WORTH_SLICING_SECONDS = 0.4
_FEWEST_SLICES, _LONGEST_SLICE_SECONDS = 10, 30.0
_WORK_PER_SETUP = 10
"""Each slice has to build the problem's tables again, so it goes on for long enough to make that a small share."""


class _Progress:
    """Moves a little towards the end of a stage with every tick, and further as the bounds close."""

    def __init__(self, run: Run, done: float) -> None:
        self._run, self.done, self._start, self._share, self._step_per_tick = run, done, 0.0, 0.0, 0.0

    def begin(self, start: float, share: float, ticks: int) -> None:
        self._start, self._share, self._step_per_tick = start, share, 1 / ticks

    def __call__(self, closed: float = 0.0) -> None:
        ticked = self.done + (self._start + self._share - self.done) * self._step_per_tick
        self.done = min(1.0, max(self.done, ticked, self._start + self._share * 0.8 * closed))
        self._run.progress(self.done)


def solve_exactly(machine: Machine, tolerance: float, baselines: bool, run: Run) -> tuple[Row, State]:
    effort = exact_effort(machine, tolerance, baselines)
    work = partial(_solve, machine, tolerance, baselines, effort)
    solved = run.resumable("exact", work) if effort.seconds > _WORTH_SLICING_SECONDS else work(run)
    return solved["row"], solved["attachment"]


def _solve(machine: Machine, tolerance: float, baselines: bool, effort: Effort, run: Run) -> State:
    """Policy iteration for the optimum, and then for each baseline, which starts from the solution before it.

    It can be paused between any two iterations. All that it carries from one to the next is in `saved`.
    """
    started = time.monotonic()
    saved = run.resumed or {"stage": 0, "iterate": None, "near": None, "row": {}, "attachment": {}, "done": 0.0}
    progress = _Progress(run, saved["done"])
    problem = Problem(machine, progress)
    stages = list(({"optimal": OPTIMAL} | (BASELINES if baselines else {})).items())
    shares = [_SHARES_OF_TIME[name] if baselines else 1.0 for name, _ in stages]
    may_pause_at, longest_slice = None, min(effort.seconds / _FEWEST_SLICES, _LONGEST_SLICE_SECONDS)

    def affordable(fineness: float) -> bool:
        finer = grid_effort(machine, tolerance, fineness, baselines)
        return finer.on_a_grid and finer.feasible and (finer.quick or finer.seconds <= _MOST_OVERRUN * effort.seconds)

    method = partial(StridedIteration, affordable=affordable) if effort.on_a_grid else Iteration

    def checkpoint(iterate: Iterate) -> None:
        if may_pause_at is not None and time.monotonic() >= may_pause_at:
            run.checkpoint(lambda: saved | {"iterate": vars(iterate), "done": progress.done})

    for stage in range(saved["stage"], len(stages)):
        name, rules = stages[stage]
        ticks = _TICKS * (
            1 if problem.observed else _GRID_BLOCKS if effort.on_a_grid else len(problem.horizon(ROUGH).rows)
        )
        progress.begin(sum(shares[:stage]), shares[stage], ticks)
        iteration = method(problem, rules, tolerance, saved["near"], saved["iterate"] and Iterate(**saved["iterate"]))
        if may_pause_at is None:
            now = time.monotonic()
            may_pause_at = now + min(_WORK_PER_SETUP * (now - started), longest_slice)
        solution = iteration.solve(progress, checkpoint)
        if rules == OPTIMAL:
            saved["row"] = _optimal_row(problem, solution, tolerance)
            saved["attachment"] = policy_state(policy_of(machine, solution, problem.money))
        else:
            _add_baseline(saved["row"], saved["attachment"], name, problem, solution, tolerance)
        saved |= {"stage": stage + 1, "iterate": None, "near": (solution.rate, solution.values)}
        del iteration, solution  # Their tables are large.
    if baselines:
        saved["row"]["cost_simple"] = min(saved["row"]["cost_preventive"], saved["row"]["cost_corrective"])
    return {"row": saved["row"], "attachment": saved["attachment"]}


def _optimal_row(problem: Problem, best: Solution, tolerance: float) -> Row:
    unit = problem.cost_per_rate
    row: Row = {"method": "exact", "cost": best.rate * unit, "cost_low": best.low * unit, "cost_high": best.high * unit}
    shares = best.evaluation.split(best.rate, tolerance)
    split = shares * (shares > _ROUNDING) * row["cost"]
    return row | {f"cost_{purpose}": float(cost) for purpose, cost in zip(PURPOSES, split, strict=True)}


def _add_baseline(
    row: Row, attachment: State, name: str, problem: Problem, baseline: Solution, tolerance: float
) -> None:
    # Each baseline restricts an earlier one, so it cannot be cheaper, though a tie may come out so.
    floor = row[{"myopic": "cost", "threshold": "cost_myopic"}.get(name, "cost_threshold")]
    cost = baseline.rate * problem.cost_per_rate
    row[f"cost_{name}"] = cost = cost if cost > floor * (1 + _TIE * tolerance) else floor
    attachment.setdefault("splits", {})[name] = (
        baseline.evaluation.split(baseline.rate, _SPLIT_TOLERANCE) * cost
    ).tolist()
