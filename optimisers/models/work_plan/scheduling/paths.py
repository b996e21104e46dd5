"""One asset's cheapest weeks, when a task has a price in each week: a shortest path, by dynamic programming."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.numerics.compiled import inlined, kernel


class Scratch(NamedTuple):
    weeks: Integers
    """Those on offer."""
    reached: Floats
    before: Integers

    @classmethod
    def of(cls, problem: Problem) -> "Scratch":
        return cls(np.zeros(problem.weeks, np.int64), np.zeros(problem.weeks), np.zeros(problem.weeks, np.int64))


@inlined
def cheapest_path(problem: Problem, prices: Floats, number: int, offered: int, scratch: Scratch, plan: Flags) -> float:
    """Its cost with the prices, through the first `offered` weeks on offer. It goes into `plan`, if that has rows."""
    # An unsigned index spares the check for a negative one, in the loops that take nearly all the time.
    (weeks, reached, before), asset, end = scratch, np.uint64(number), plan.shape[1]
    least, final = problem.first[asset, np.uint64(end)], -1
    for at in range(offered):
        week = weeks[at]
        cost, source = problem.first[asset, np.uint64(week)], -1
        for earlier in range(at):
            through = reached[earlier] + problem.between[asset, np.uint64(week - weeks[earlier])]
            source = earlier if through < cost else source
            cost = through if through < cost else cost
        cost += prices[asset, np.uint64(week)]
        reached[at], before[at] = cost, source
        cost += problem.last[asset, np.uint64(end - week)]
        final = at if cost < least else final
        least = cost if cost < least else least
    if len(plan):
        for week in range(end):
            plan[asset, week] = False
        while final >= 0:
            plan[asset, weeks[final]], final = True, before[final]
    return float(least)


@kernel
def cheapest_paths(problem: Problem, prices: Floats, assets: Integers, scratch: Scratch, plan: Flags) -> float:
    """Plan each of `assets` alone, in `plan`. Returns their cost with the prices."""
    total = 0.0
    for at in range(len(problem.open_weeks)):
        scratch.weeks[at] = problem.open_weeks[at]
    for asset in assets:
        total += cheapest_path(problem, prices, asset, len(problem.open_weeks), scratch, plan)
    return total


def plan_each_alone(problem: Problem) -> Flags:
    """The best plan if visits were free and the hours endless."""
    plan = np.zeros((len(problem.hours), problem.weeks), np.bool_)
    cheapest_paths(problem, np.zeros(plan.shape), np.arange(len(plan)), Scratch.of(problem), plan)
    return plan
