"""A tighter lower bound, for a crew whose week holds only a few visits.

Each task has a price. The assets pay it on their shortest paths, and each week earns it on the most profitable set of
tasks and visits that fits its hours: a knapsack problem with set-up costs. The payments less the earnings are below
the cost of any plan. Unlike the linear relaxation, this knows that half a visit is of no use.
"""

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.bound import MOMENTUM, Ascent
from optimisers.models.work_plan.scheduling.paths import Scratch, cheapest_paths
from optimisers.models.work_plan.scheduling.problem import ROUNDING, Problem
from optimisers.numerics.compiled import kernel

_MOST_SLOTS = 128
_FIRST_STEP, _LAST_STEP = 0.1, 0.0005


def in_slots(problem: Problem) -> tuple[Integers, int]:
    """The tasks and a week in whole slots of time. Rounding down keeps every plan feasible, and so the bound true."""
    minutes = np.round(60 * np.append(problem.hours, 0))
    slot = max(float(np.gcd.reduce(np.minimum(minutes, 1e15).astype(np.int64))) / 60, problem.capacity / _MOST_SLOTS)
    sizes = np.floor(problem.hours / slot * (1 + ROUNDING)).astype(np.int64)
    return sizes, int(problem.capacity / slot * (1 + 4 * ROUNDING))


def tighten(problem: Problem, ascent: Ascent, steps: range, all_steps: int) -> None:
    """Go on from where `climb` ended. `ascent.shares` now holds the whole price of each task."""
    prices, (sizes, room) = ascent.shares, in_slots(problem)
    if steps[0] == 0:
        prices[:] = ascent.task_prices
    plan, taken = np.zeros(prices.shape, np.bool_), np.zeros(prices.shape, np.bool_)
    scratch, starts, free_hours = Scratch.of(problem), problem.site_starts, np.zeros(problem.weeks)
    scale = 1 + float(np.median(ascent.best_hour_prices) * problem.hours.mean())
    for step in steps:
        value = cheapest_paths(problem, free_hours, prices, scratch, plan)
        value -= _fill_weeks(problem, starts, sizes, room, prices, taken)
        if value > ascent.bound[0]:
            ascent.bound[0], ascent.task_prices[:] = value, prices
        ascent.direction[:] = MOMENTUM * ascent.direction + (1 - MOMENTUM) * (plan.view(np.int8) - taken)
        size = scale * _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** (step / all_steps)
        np.maximum(prices + size * ascent.direction, 0.0, out=prices)


@kernel
def _fill_weeks(problem: Problem, starts: Integers, sizes: Integers, room: int, prices: Floats, taken: Flags) -> float:
    """Set `taken` to each week's most profitable tasks. Returns the profit."""
    best, visiting, total = np.empty(room + 1), np.empty(room + 1), 0.0
    takes, visits = np.empty((len(sizes), room + 1), np.bool_), np.empty((len(starts), room + 1), np.bool_)
    for week in problem.open_weeks:
        for slots in range(room + 1):
            best[slots] = 0.0
        for site in range(len(starts) - 1):
            for slots in range(room + 1):
                visiting[slots] = best[slots] - problem.visit_cost
            for asset in range(starts[site], starts[site + 1]):
                price, size = prices[asset, week], sizes[asset]
                for slots in range(room, size - 1 if price > 0 else room, -1):
                    with_it = visiting[slots - size] + price
                    takes[asset, slots] = with_it > visiting[slots]
                    visiting[slots] = max(with_it, visiting[slots])
            for slots in range(room + 1):
                visits[site, slots] = visiting[slots] > best[slots]
                best[slots] = max(best[slots], visiting[slots])
        total, left = total + best[room], room
        for site in range(len(starts) - 2, -1, -1):
            is_visited = visits[site, left]
            for asset in range(starts[site + 1] - 1, starts[site] - 1, -1):
                is_taken = is_visited and prices[asset, week] > 0 and sizes[asset] <= left and takes[asset, left]
                taken[asset, week] = is_taken
                left -= sizes[asset] * is_taken
    return total
