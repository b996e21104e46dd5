"""One asset's cheapest weeks, when a task has a price in each week: a shortest path, by dynamic programming."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.numerics.compiled import kernel, routine


class Scratch(NamedTuple):
    price: Floats
    """Of a task, in each of the weeks on offer."""
    reached: Floats
    before: Integers

    @classmethod
    def of(cls, problem: Problem) -> "Scratch":
        return cls(np.zeros(problem.weeks), np.zeros(problem.weeks), np.zeros(problem.weeks, np.int64))


@routine
def cheapest_path(problem: Problem, asset: int, weeks: Integers, scratch: Scratch, tasks: Flags) -> float:
    """Set `tasks` to the cheapest choice among `weeks`. Returns the cost of its gaps, without the prices."""
    price, reached, before = scratch
    first, between, end = problem.first[asset], problem.between[asset], len(tasks)
    least, final = first[end], -1
    for at in range(len(weeks)):
        week = weeks[at]
        cost, source = first[week], -1
        for earlier in range(at):
            # An unsigned index spares the check for a negative one, in the loop that takes nearly all the time.
            through = reached[earlier] + between[np.uint64(week - weeks[earlier])]
            if through < cost:
                cost, source = through, earlier
        reached[at], before[at] = cost + price[at], source
        total = reached[at] + problem.last[asset, end - week]
        if total < least:
            least, final = total, at
    for week in range(end):
        tasks[week] = False
    paid = 0.0
    while final >= 0:
        tasks[weeks[final]] = True
        paid += price[final]
        final = before[final]
    return float(least - paid)


@kernel
def cheapest_paths(problem: Problem, hour_prices: Floats, shares: Floats, scratch: Scratch, plan: Flags) -> float:
    """Fill `plan`, where a task pays for its hours and its share of the visit. Returns the cost with those prices."""
    total, weeks = 0.0, problem.open_weeks
    for asset in range(len(plan)):
        for at in range(len(weeks)):
            scratch.price[at] = hour_prices[weeks[at]] * problem.hours[asset] + shares[asset, weeks[at]]
        total += cheapest_path(problem, asset, weeks, scratch, plan[asset])
        for at in range(len(weeks)):
            total += scratch.price[at] * plan[asset, weeks[at]]
    return total


def plan_each_alone(problem: Problem) -> Flags:
    """The best plan if visits were free and the hours endless."""
    plan = np.zeros((len(problem.hours), problem.weeks), np.bool_)
    cheapest_paths(problem, np.zeros(problem.weeks), np.zeros(plan.shape), Scratch.of(problem), plan)
    return plan
