"""A lower bound, by Lagrangian decomposition.

Give each week's hours a price, and divide the cost of each visit among the assets of its site. Each asset then has a
shortest path of its own, and the sum of those, less the price of all the hours, is below the cost of any plan. No
visit holds more than a week's hours, so a part of its cost may also be charged by the hour. The prices and the shares
climb by projected subgradient steps with momentum. At the top, the bound is that of the linear relaxation.
"""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.paths import Scratch, cheapest_paths
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.models.work_plan.scheduling.visits import Prices
from optimisers.numerics.compiled import kernel

_FIRST_STEP, _LAST_STEP = 0.3, 0.001
MOMENTUM = 0.9


class Ascent(NamedTuple):
    """Its arrays change in place."""

    hour_prices: Floats
    shares: Floats
    hourly_shares: Floats
    """By site and week: the part of a visit's cost that is spread over a week's hours."""
    usage: Floats
    """The recent average of the assets' paths."""
    gains: Floats
    """A week's price takes longer steps while it keeps moving one way, as it must for a crew that is far too small."""
    bound: Floats
    """One number: the best so far that has each asset alone."""
    task_prices: Floats
    """What the assets paid in that bound."""

    @classmethod
    def of(cls, problem: Problem) -> "Ascent":
        sizes, zeros = np.diff(problem.site_starts), np.zeros(problem.weeks)
        shares = np.repeat(problem.visit_cost / sizes[problem.site, None], problem.weeks, axis=1)
        return cls(zeros, shares, np.zeros((len(sizes), problem.weeks)), 0 * shares, zeros + 1, np.zeros(1), 0 * shares)

    def prices(self, problem: Problem) -> Prices:
        hourly = self.hour_prices + self.hourly_shares / problem.capacity
        return Prices(
            problem.hours[:, None] * hourly[problem.site], problem.visit_cost - self.hourly_shares, self.shares
        )

    def visit_usage(self, problem: Problem) -> Floats:
        return np.maximum.reduceat(self.usage, problem.site_starts[:-1])

    def is_mostly_hourly(self, problem: Problem) -> Flags:
        """By site: the week's hours set the number of its visits, which then have almost no price to branch on."""
        used = self.visit_usage(problem)
        return np.asarray((self.hourly_shares * used).sum(axis=1) > 0.5 * problem.visit_cost * used.sum(axis=1))

    def record(self, value: float, task_prices: Floats) -> None:
        if value > self.bound[0]:
            self.bound[0], self.task_prices[:] = value, task_prices


def climb(problem: Problem, ascent: Ascent, steps: range, all_steps: int) -> None:
    """The problem's costs must be scaled so that a visit, or a task that is a week off, costs about 1."""
    plan, scratch, starts = np.zeros(ascent.shares.shape, np.bool_), Scratch.of(problem), problem.site_starts
    assets, sites = np.arange(len(plan)), np.arange(len(starts) - 1)
    costs = np.full(ascent.hourly_shares.shape, problem.visit_cost)
    is_open = np.isin(np.arange(problem.weeks), problem.open_weeks)
    task_hours, prices, gains = float(problem.hours.mean()) or 1.0, ascent.hour_prices, ascent.gains
    for step in steps:
        paid = ascent.prices(problem).tasks + ascent.shares
        ascent.record(cheapest_paths(problem, paid, assets, scratch, plan) - prices.sum() * problem.capacity, paid)
        size = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** (step / all_steps)
        load = move_shares(problem, starts, sites, plan, costs, ascent, size, size)
        excess = np.clip(load / problem.capacity - 1, -1, 1) * is_open
        gains[:] = np.clip(gains * np.where(excess > 0.05, 1.03, 0.9), 1, 1e6)
        prices[:] = np.maximum(0, prices + size * gains * excess * (1 / task_hours + prices / 2))


@kernel
def move_shares(
    problem: Problem,
    starts: Integers,
    sites: Integers,
    plan: Flags,
    costs: Floats,
    ascent: Ascent,
    step: float,
    hourly_step: float,
) -> Floats:
    """At `sites`, move the `costs` of the visits towards the assets that use them. Returns their recent hours."""
    weeks, shares, hourly, usage = plan.shape[1], ascent.shares, ascent.hourly_shares, ascent.usage
    load, level, total, count = np.zeros(weeks), np.zeros(weeks), np.zeros(weeks), np.zeros(weeks)
    for site in sites:
        for week in range(weeks):
            level[week] = total[week] = 0.0
        for asset in range(starts[site], starts[site + 1]):
            for week in range(weeks):
                # The small constant keeps an unused week clear of subnormal numbers, which are slow.
                usage[asset, week] = MOMENTUM * usage[asset, week] + (1 - MOMENTUM) * plan[asset, week] + 1e-30
                total[week] += problem.hours[asset] * usage[asset, week]
                shares[asset, week] += step * usage[asset, week] * problem.visit_cost
        for week in range(weeks):
            load[week] += total[week]
            hourly[site, week] += hourly_step * min(total[week] / problem.capacity, 10.0) * problem.visit_cost
        # Michelot's projection: the shares of a visit are at least 0, and add up to no more than its cost.
        is_rising = problem.visit_cost > 0
        while is_rising:
            for week in range(weeks):
                count[week] = hourly[site, week] > level[week]
                total[week] = hourly[site, week] * count[week]
            for asset in range(starts[site], starts[site + 1]):
                for week in range(weeks):
                    is_above = shares[asset, week] > level[week]
                    total[week] += shares[asset, week] * is_above
                    count[week] += is_above
            is_rising = False
            for week in range(weeks):
                found = (total[week] - costs[site, week]) / max(count[week], 1.0)
                if found > level[week]:
                    level[week], is_rising = found, True
        for week in range(weeks):
            hourly[site, week] = max(0.0, hourly[site, week] - level[week])
        for asset in range(starts[site], starts[site + 1]):
            for week in range(weeks):
                shares[asset, week] = max(0.0, shares[asset, week] - level[week])
    return load
