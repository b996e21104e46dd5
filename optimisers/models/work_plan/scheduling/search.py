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
from optimisers.models.work_plan.scheduling.effort import Effort
from optimisers.models.work_plan.scheduling.knapsacks import in_slots, tighten
from optimisers.models.work_plan.scheduling.paths import plan_each_alone
from optimisers.models.work_plan.scheduling.problem import Problem

_GRAIN = 2.0**-28
"""Scaled costs are rounded down to this, so that the units of time and money do not steer the search."""
_DEAREST = 1e12
_WORK_A_STEP = 2e8
_FEWEST_ROUNDS, _ROUNDS = 40, 100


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


class _Search:
    def __init__(self, problem: Problem, known: Flags, effort: Effort, saved: State | None) -> None:
        self.unit, self.effort = _money_unit(problem), effort

        def scaled(costs: Floats | float) -> Floats:
            return np.asarray(np.floor(np.minimum(costs / self.unit, _DEAREST) / _GRAIN + 0.001) * _GRAIN)

        first, between, last = map(scaled, problem[:3])
        visit_cost = float(scaled(problem.visit_cost))
        self.problem = problem._replace(first=first, between=between, last=last, visit_cost=visit_cost)
        if saved:
            self.done, self.bound, self.best, self.plan = (saved[key] for key in ("done", "bound", "best", "plan"))
            self.ascent, self.prices = Ascent(*saved["ascent"]), saved["prices"]
            return
        self.done, self.ascent, self.plan = 0, Ascent.of(self.problem), plan_each_alone(self.problem)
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
            "ascent": list(self.ascent),
        }

    def is_within(self, share: float) -> bool:
        return bool(self.problem.cost(self.best) <= self.bound * (1 + share))

    @property
    def is_settled(self) -> bool:
        return self.is_within(self.effort.tolerance)

    def steps(self) -> list[Callable[[], None]]:
        effort, climbs = self.effort, range(self.effort.ascent_steps)
        at_once = max(1, int(_WORK_A_STEP / effort.path_work))
        tightenings = range(effort.tightening_steps(in_slots(self.problem)[1]))
        rounds = max(_FEWEST_ROUNDS if effort.is_small else _ROUNDS, math.ceil(effort.annealing_work / _WORK_A_STEP))
        return [
            *(partial(self._climb, climbs[start : start + at_once]) for start in climbs[::at_once]),
            *(partial(self._tighten, tightenings[at : at + 200], len(tightenings)) for at in tightenings[::200]),
            *(partial(self._anneal, number, rounds) for number in range(rounds)),
        ]

    def _climb(self, steps: range) -> None:
        climb(self.problem, self.ascent, steps, self.effort.ascent_steps)
        self.bound = float(self.ascent.bound[0])

    def _tighten(self, steps: range, all_steps: int) -> None:
        tighten(self.problem, self.ascent, steps, all_steps)
        self.bound = float(self.ascent.bound[0])

    def _anneal(self, number: int, rounds: int) -> None:
        chances = np.maximum.reduceat(self.ascent.usage, self.problem.site_starts[:-1])
        along, work = (number + 1) / rounds, self.effort.annealing_work / rounds
        prices = self.prices if number else self.ascent.best_hour_prices
        self.plan, self.prices = anneal(self.problem, self.plan, prices, chances, along, work, number)
        self.best = self.problem.cheapest_of(self.best, self.plan)

    def solve_programme(self, still_wanted: Callable[[], None]) -> None:
        from optimisers.models.work_plan.scheduling.programme import solve_programme

        self.best, self.bound = solve_programme(self.problem, self.ascent, self.best, self.effort, still_wanted)
