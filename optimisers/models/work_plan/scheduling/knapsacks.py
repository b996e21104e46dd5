"""Each week's most profitable tasks and visits within its hours: a knapsack problem with set-up costs."""

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.problem import ROUNDING, Problem
from optimisers.numerics.compiled import kernel

_MOST_SLOTS = 256


def in_slots(problem: Problem) -> tuple[Integers, int]:
    """The tasks and a week in whole slots of time. Rounding down keeps every plan feasible, and so the bound true."""
    minutes = np.round(60 * np.append(problem.hours, 0))
    slot = max(float(np.gcd.reduce(np.minimum(minutes, 1e15).astype(np.int64))) / 60, problem.capacity / _MOST_SLOTS)
    sizes = np.floor(problem.hours / slot * (1 + ROUNDING)).astype(np.int64)
    return sizes, int(problem.capacity / slot * (1 + 4 * ROUNDING))


@kernel
def fill_weeks(
    weeks: Integers,
    starts: Integers,
    sizes: Integers,
    room: int,
    prices: Floats,
    setups: Floats,
    taken: Flags,
    visited: Flags,
) -> float:
    """A task earns its price, and a visit costs its set-up. Sets `taken` and `visited`, and returns the profit."""
    # A row for each asset, and none written in place, lets the loops use vector instructions.
    best, visiting, total = np.zeros((len(starts), room + 1)), np.empty((len(sizes) + len(starts), room + 1)), 0.0
    offers, ends = np.empty(len(visiting), np.int64), np.zeros(len(starts), np.int64)
    for week in weeks:
        row = 0
        for site in range(len(starts) - 1):
            setup = setups[site, week]
            for slots in range(room + 1):
                visiting[row, slots] = best[site, slots] - setup
            for asset in range(starts[site], starts[site + 1]):
                price, size, taken[asset, week] = prices[asset, week], sizes[asset], False
                if price > 0:
                    for slots in range(size):
                        visiting[row + 1, slots] = visiting[row, slots]
                    for slots in range(room + 1 - size):
                        with_it = np.uint64(slots + size)
                        visiting[row + 1, with_it] = max(visiting[row, with_it], visiting[row, slots] + price)
                    row += 1
                    offers[row] = asset
            for slots in range(room + 1):
                best[site + 1, slots] = max(best[site, slots], visiting[row, slots])
            row += 1
            ends[site + 1] = row
        total, left = total + best[-1, room], room
        for site in range(len(starts) - 2, -1, -1):
            visited[site, week] = best[site + 1, left] > best[site, left]
            for row in range(ends[site + 1] - 1, ends[site] if visited[site, week] else ends[site + 1], -1):
                if visiting[row, left] > visiting[row - 1, left]:
                    taken[offers[row], week] = True
                    left -= sizes[offers[row]]
    return total
