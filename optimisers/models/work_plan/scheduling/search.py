"""From a problem to a plan and its bound, in short steps between which the work can be paused or cancelled."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.work_plan.scheduling.annealing import WALL, Climate, anneal
from optimisers.models.work_plan.scheduling.bound import Ascent, climb
from optimisers.models.work_plan.scheduling.effort import Effort
from optimisers.models.work_plan.scheduling.knapsacks import in_slots, tighten
from optimisers.models.work_plan.scheduling.paths import plan_each_alone
from optimisers.models.work_plan.scheduling.problem import Problem

_GRAIN = 2.0**-28
"""Scaled costs are rounded down to this, so that the units of time and money do not steer the search."""
_DEAREST = 1e12
_WORK_A_STEP = 2e8
_TASKS_A_WEEK = 15
_ROUNDS, _SOFT_SHARE = 40, 0.93
_TEMPERATURES, _STIFFNESSES = (0.12, 0.008), (0.01, 20.0)


def best_plan(problem: Problem, known: Flags, effort: Effort, run: Run) -> State:
    """The `plan`, which is no dearer than the feasible plan `known`, and a `bound` on the cost of any plan."""
    search = _Search(problem, known, effort, run.resumed)
    steps = search.steps()
    while search.done < len(steps) and not search.is_settled:
        run.progress(search.done / len(steps))
        steps[search.done]()
        search.done += 1
        run.checkpoint(search.state)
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
            self.ascent = Ascent(*saved["ascent"])
            return
        self.done, self.ascent, self.plan = 0, Ascent.of(self.problem), plan_each_alone(self.problem)
        self.best = self.problem.cheapest_of(known, self.plan.copy())
        self.bound = float(self.problem.gap_costs(self.problem.gaps(self.plan)).sum())
        self.ascent.bound[0] = self.bound

    def state(self) -> State:
        return {
            "done": self.done,
            "bound": self.bound,
            "best": self.best,
            "plan": self.plan,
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
        rounds = max(_ROUNDS, math.ceil(effort.annealing_work / _WORK_A_STEP))
        return [
            *(partial(self._climb, climbs[start : start + at_once]) for start in climbs[::at_once]),
            *(partial(self._tighten, tightenings[at : at + 200], len(tightenings)) for at in tightenings[::200]),
            *(partial(self._anneal, number, rounds) for number in range(rounds)),
            self._solve_programme,
        ]

    def _climb(self, steps: range) -> None:
        climb(self.problem, self.ascent, steps, self.effort.ascent_steps)
        self.bound = float(self.ascent.bound[0])

    def _tighten(self, steps: range, all_steps: int) -> None:
        tighten(self.problem, self.ascent, steps, all_steps)
        self.bound = float(self.ascent.bound[0])

    def _anneal(self, number: int, rounds: int) -> None:
        problem, prices, along = self.problem, self.ascent.best_hour_prices, number / (rounds * _SOFT_SHARE)
        task_hours = float(problem.hours.mean()) or 1.0
        temperature, stiffness = (start * (end / start) ** along for start, end in (_TEMPERATURES, _STIFFNESSES))
        stiffness *= (1 + prices.mean() * task_hours) / task_hours**2
        # A week that holds many tasks must let a whole visit in, until the visits have settled.
        stiffness *= min(1.0, _TASKS_A_WEEK * task_hours / problem.capacity) ** (2 * max(0.0, 1 - along))
        chances = np.maximum.reduceat(self.ascent.usage, problem.site_starts[:-1])
        climate = Climate(temperature, float(stiffness) if along < 1 else WALL, prices, chances)
        anneal(problem, self.plan, climate, self.effort.annealing_work / rounds, number)
        self.best = problem.cheapest_of(self.best, self.plan.copy())

    def _solve_programme(self) -> None:
        from optimisers.models.work_plan.scheduling.programme import solve_programme

        effort = self.effort
        if limits := effort.programme:
            found = solve_programme(self.problem, self.ascent, self.best, *limits, effort.tolerance, effort.is_small)
            self.best, self.bound = found
