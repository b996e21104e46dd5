"""A lower bound, by Lagrangian decomposition.

Give each week's hours a price, and divide the cost of each visit among the assets of its site. Each asset then has a
shortest path of its own, and the sum of those, less the price of all the hours, is below the cost of any plan. The
prices and the shares climb by projected subgradient steps with momentum. At the top, the bound is that of the linear
relaxation of the integer programme.
"""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.paths import Scratch, cheapest_paths
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.numerics.compiled import kernel

_FIRST_STEP, _LAST_STEP = 0.3, 0.001
MOMENTUM = 0.9


class Ascent(NamedTuple):
    """Its arrays change in place."""

    hour_prices: Floats
    shares: Floats
    usage: Floats
    """The recent average of the assets' paths."""
    gains: Floats
    """A week's price takes longer steps while it keeps moving one way, as it must for a crew that is far too small."""
    bound: Floats
    """One number: the best so far. The next two are the prices that gave it."""
    best_hour_prices: Floats
    task_prices: Floats
    direction: Floats
    """Of the steps that tighten the bound afterwards."""

    @classmethod
    def of(cls, problem: Problem) -> "Ascent":
        even = problem.visit_cost / np.diff(problem.site_starts)[problem.site]
        shares, zeros = np.repeat(even[:, None], problem.weeks, axis=1), np.zeros(problem.weeks)
        return cls(zeros, shares, 0 * shares, zeros + 1, np.zeros(1), zeros.copy(), 0 * shares, 0 * shares)


def climb(problem: Problem, ascent: Ascent, steps: range, all_steps: int) -> None:
    """The problem's costs must be scaled so that a visit, or a task that is a week off, costs about 1."""
    prices, shares, usage, gains, bound, best_prices, task_prices, _ = ascent
    plan, scratch, starts = np.zeros(shares.shape, np.bool_), Scratch.of(problem), problem.site_starts
    is_open = np.isin(np.arange(problem.weeks), problem.open_weeks)
    task_hours = float(problem.hours.mean()) or 1.0
    for step in steps:
        value = cheapest_paths(problem, prices, shares, scratch, plan) - prices.sum() * problem.capacity
        if value > bound[0]:
            bound[0], best_prices[:] = value, prices
            np.add(np.outer(problem.hours, prices), shares, out=task_prices)
        size = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** (step / all_steps)
        load = _move_shares(problem, starts, plan, usage, shares, size)
        excess = np.clip(load / problem.capacity - 1, -1, 1) * is_open
        gains[:] = np.clip(gains * np.where(excess > 0.05, 1.03, 0.9), 1, 1e6)
        prices[:] = np.maximum(0, prices + size * gains * excess / task_hours)


@kernel
def _move_shares(problem: Problem, starts: Integers, plan: Flags, usage: Floats, shares: Floats, size: float) -> Floats:
    """Move each visit's cost towards the assets that use it. Returns the weeks' hours in `usage`."""
    weeks = plan.shape[1]
    load, level, total, count = np.zeros(weeks), np.zeros(weeks), np.zeros(weeks), np.zeros(weeks)
    for site in range(len(starts) - 1):
        for asset in range(starts[site], starts[site + 1]):
            for week in range(weeks):
                # The small constant keeps an unused week clear of subnormal numbers, which are slow.
                usage[asset, week] = MOMENTUM * usage[asset, week] + (1 - MOMENTUM) * plan[asset, week] + 1e-30
                load[week] += problem.hours[asset] * usage[asset, week]
                shares[asset, week] += size * usage[asset, week] * problem.visit_cost
        # Michelot's projection onto the simplex: the shares of a visit are at least 0, and add up to its cost.
        for week in range(weeks):
            level[week] = 0.0
        is_rising = problem.visit_cost > 0
        while is_rising:
            for week in range(weeks):
                total[week] = count[week] = 0.0
            for asset in range(starts[site], starts[site + 1]):
                for week in range(weeks):
                    is_above = shares[asset, week] > level[week]
                    total[week] += shares[asset, week] * is_above
                    count[week] += is_above
            is_rising = False
            for week in range(weeks):
                found = (total[week] - problem.visit_cost) / max(count[week], 1.0)
                if found > level[week]:
                    level[week], is_rising = found, True
        for asset in range(starts[site], starts[site + 1]):
            for week in range(weeks):
                shares[asset, week] = max(0.0, shares[asset, week] - level[week])
    return load
