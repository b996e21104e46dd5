"""From a problem to a plan and its bound, in short steps between which the work can be paused or cancelled."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.work_plan.scheduling.annealing import anneal
from optimisers.models.work_plan.scheduling.bound import Ascent, climb
from optimisers.models.work_plan.scheduling.columns import Columns
from optimisers.models.work_plan.scheduling.deepening import site_bounds
from optimisers.models.work_plan.scheduling.effort import Effort
from optimisers.models.work_plan.scheduling.knapsacks import in_slots
from optimisers.models.work_plan.scheduling.moves import Hints
from optimisers.models.work_plan.scheduling.paths import plan_each_alone
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.models.work_plan.scheduling.tightening import Decomposition, Tightening

_GRAIN = 2.0**-28
"""Scaled costs are rounded down to this, so that the units of time and money do not steer the search."""
_DEAREST = 1e12
_WORK_A_STEP = 2e8
_REHEAT = 0.25
_DEEPENED = 100
"""About so many assets in one step."""


def best_plan(problem: Problem, known: Flags, effort: Effort, run: Run) -> State:
    """The `plan`, which is no dearer than the feasible plan `known`, and a `bound` on the cost of any plan."""
    search = _Search(problem, known, effort, run.resumed)
    steps = search.steps()
    while search.done < len(steps) and not search.is_settled:
        run.progress(search.done / (len(steps) + 1))
        steps[search.done]()
        search.done += 1
        run.checkpoint(search.state)
    if effort.programme and not search.is_settled:
        search.solve_programme(partial(run.progress, len(steps) / (len(steps) + 1)))
    plan = problem.cheapest_of(known, search.best)
    cost, bound = problem.cost(plan), search.bound * search.unit
    return {"plan": plan, "bound": cost if search.is_within(1e-7) else min(cost, bound)}


def _money_unit(problem: Problem) -> float:
    """The cost of a visit, plus that of a typical task which is a week off its best."""
    curves = np.where(
        problem.between[:, 1:].argmin(axis=1)[:, None] < problem.weeks - 1, problem.between, problem.first
    )
    three_least = np.sort(curves[:, 1:], axis=1)[:, :3]
    steps = three_least[:, -1] - three_least[:, 0]
    return problem.visit_cost + (float(np.median(steps[steps > 0])) if steps.any() else 0.0) or 1.0


def _pieces(count: int, size: int) -> list[range]:
    return [range(start, min(count, start + size)) for start in range(0, count, size)]


class _Search:
    def __init__(self, problem: Problem, known: Flags, effort: Effort, saved: State | None) -> None:
        self.unit, self.effort = _money_unit(problem), effort

        def scaled(costs: Floats | float) -> Floats:
            return np.asarray(np.floor(np.minimum(costs / self.unit, _DEAREST) / _GRAIN + 0.001) * _GRAIN)

        first, between, last = map(scaled, problem[:3])
        visit_cost = float(scaled(problem.visit_cost))
        self.problem = problem._replace(first=first, between=between, last=last, visit_cost=visit_cost)
        self.slots = in_slots(problem)[1]
        if saved:
            self.columns, self.tightening = Columns(*saved["columns"]), Tightening(*saved["tightening"])
            self.done, self.bound, self.best, self.plan = (saved[key] for key in ("done", "bound", "best", "plan"))
            self.ascent, self.prices = Ascent(*saved["ascent"]), saved["prices"]
            self.site_bounds = saved["site_bounds"]
            return
        self.done, self.ascent, self.plan = 0, Ascent.of(self.problem), plan_each_alone(self.problem)
        self.columns, self.tightening = Columns.of(self.problem), Tightening.of(self.ascent)
        self.site_bounds = np.full(len(self.columns.known), -np.inf)
        self.best = self.problem.cheapest_of(known, self.plan.copy())
        self.bound = float(self.problem.gap_costs(self.problem.gaps(self.plan)).sum())
        self.ascent.bound[0], self.prices = self.bound, np.zeros(problem.weeks)

    def state(self) -> State:
        return {
            "done": self.done,
            "bound": self.bound,
            "best": self.best,
            "plan": self.plan,
            "prices": self.prices,
            "site_bounds": self.site_bounds,
            "ascent": list(self.ascent),
            "columns": list(self.columns),
            "tightening": list(self.tightening),
        }

    def is_within(self, share: float) -> bool:
        return bool(self.problem.cost(self.best) <= self.bound * (1 + share))

    @property
    def is_settled(self) -> bool:
        return self.is_within(self.effort.tolerance)

    def steps(self) -> list[Callable[[], None]]:
        effort, sites = self.effort, len(self.site_bounds)
        at_once = max(1, int(_WORK_A_STEP / effort.path_work))
        climbs = [partial(self._climb, some) for some in _pieces(effort.ascent_steps, at_once)]
        count = effort.tightening_steps(self.slots)
        tightenings = [partial(self._tighten, some, count) for some in _pieces(count, max(1, at_once // 10))]
        pieces = _pieces(sites, 1 + _DEEPENED * sites // effort.assets) if effort.share >= 1 else []
        deepenings = [partial(self._deepen, some) for some in pieces]
        rounds = max(effort.fewest_rounds, math.ceil(effort.annealing_work / _WORK_A_STEP))
        # Each later cooling starts from the best plan so far, and not quite as hot.
        course = [
            along
            for cooling in range(effort.coolings)
            for along in np.linspace(_REHEAT * bool(cooling), 1, rounds + 1)[1:].tolist()
        ]
        # Deepening needs prices for the hours, which the knapsacks replace.
        bounds = [*deepenings, *tightenings] if effort.has_knapsacks(self.slots) else [*tightenings, *deepenings]
        return [*climbs, *bounds, *(partial(self._anneal, number, course) for number in range(len(course)))]

    def _deepen(self, sites: range) -> None:
        self.site_bounds[sites] = site_bounds(self.problem, self.ascent, sites)
        total = self.site_bounds.sum() - self.ascent.hour_prices.sum() * self.problem.capacity
        self.bound = max(self.bound, float(total))

    def _climb(self, steps: range) -> None:
        climb(self.problem, self.ascent, steps, self.effort.ascent_steps)
        self.bound = float(self.ascent.bound[0])

    def _tighten(self, steps: range, all_steps: int) -> None:
        by_knapsack = self.effort.has_knapsacks(self.slots)
        Decomposition(self.problem, self.ascent, self.columns, self.tightening, by_knapsack).tighten(steps, all_steps)
        self.bound = max(self.bound, float(self.tightening.bound[0]))

    def _anneal(self, number: int, course: list[float]) -> None:
        hints = Hints(self.ascent.visit_usage(self.problem), self.columns.visits, self.columns.odds())
        along, work = course[number], self.effort.annealing_work / len(course)
        prices = self.prices if number else self.ascent.hour_prices
        self.plan, self.prices = anneal(self.problem, self.plan, prices, hints, along, work, number)
        self.best = self.problem.cheapest_of(self.best, self.plan)
        if along == 1:
            self.plan = self.best

    def solve_programme(self, still_wanted: Callable[[], None]) -> None:
        from optimisers.models.work_plan.scheduling.programme import solve_programme

        self.best, bound = solve_programme(self.problem, self.ascent, self.best, self.effort, still_wanted)
        self.bound = max(self.bound, bound)
