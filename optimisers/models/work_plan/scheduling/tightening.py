"""A tighter lower bound, by Lagrangian decomposition into whole sites and whole weeks.

The linear relaxation lets a site be visited a little in every week, so that each asset keeps its own best period. Here
a site must choose whole visits. It pays a price for each task and visit, and each week earns those prices on the best
that fits its hours. The payments less the earnings are below the cost of any plan. Where a week holds many tasks, a
price for its hours does as well as its knapsack problem.

Most steps only choose among each site's known columns. A step that also searches for new ones gives a bound.
"""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.models.work_plan.scheduling.bound import MOMENTUM, Ascent, move_shares
from optimisers.models.work_plan.scheduling.columns import Columns, plan_sites
from optimisers.models.work_plan.scheduling.knapsacks import fill_weeks, in_slots
from optimisers.models.work_plan.scheduling.paths import Scratch, cheapest_paths
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.models.work_plan.scheduling.visits import Prices, Tree

_SHARE_STEP, _SHARE_STEPS = 0.03, 3
_LONGEST_SEARCH = 2e6
"""Work for each asset."""
_FEWEST_BETWEEN = 8


class _Pace(NamedTuple):
    first_step: float
    last_step: float
    searching: float
    """The work that searches may take, for each step and asset."""


_BY_KNAPSACK, _BY_THE_HOUR = _Pace(0.1, 0.001, 3000), _Pace(0.03, 0.001, 20_000)


class Tightening(NamedTuple):
    """Its arrays change in place."""

    task_prices: Floats
    visit_prices: Floats
    task_direction: Floats
    visit_direction: Floats
    hour_direction: Floats
    bound: Floats
    """One number: the best so far."""
    next_search: Floats
    """One number: its step."""

    @classmethod
    def of(cls, ascent: Ascent) -> "Tightening":
        tasks, visits, hours = map(np.zeros_like, (ascent.shares, ascent.hourly_shares, ascent.hour_prices))
        return cls(tasks, visits, tasks.copy(), visits.copy(), hours, np.zeros(1), np.zeros(1))


class Decomposition:
    """Goes on from where `climb` ended."""

    def __init__(
        self, problem: Problem, ascent: Ascent, columns: Columns, state: Tightening, by_knapsack: bool
    ) -> None:
        self.problem, self.ascent, self.columns, self.state = problem, ascent, columns, state
        self.by_knapsack, self.starts, self.scratch = by_knapsack, problem.site_starts, Scratch.of(problem)
        self.tree = Tree.of(int(np.diff(self.starts)[columns.is_whole].max(initial=0)), problem.weeks)
        self.plan, self.taken = np.zeros((2, *ascent.shares.shape), np.bool_)
        self.visits, self.visited = np.zeros((2, *ascent.hourly_shares.shape), np.bool_)
        self.costs, self.slots = np.full(self.visits.shape, problem.visit_cost), in_slots(problem)
        self.task_hours = float(problem.hours.mean()) or 1.0

    def tighten(self, steps: range, all_steps: int) -> None:
        problem, state = self.problem, self.state
        first, last, searching = _BY_KNAPSACK if self.by_knapsack else _BY_THE_HOUR
        first_size = first * (1 + float(np.median(self.ascent.hour_prices)) * self.task_hours)
        if steps[0] == 0:
            self._begin()
        for step in steps:
            size = first_size * (last / first) ** (step / all_steps)
            is_searching = step >= state.next_search[0] or step == all_steps - 1
            for _ in range(_SHARE_STEPS * is_searching):
                self._share(self.columns.is_whole, _SHARE_STEP)
            prices, limit = self._prices(), _LONGEST_SEARCH * is_searching
            paid, work = plan_sites(
                problem, self.starts, prices, self.columns, limit, self.tree, self.scratch, self.plan, self.visits
            )
            if is_searching:
                state.next_search[0] = step + max(_FEWEST_BETWEEN, work / (searching * len(self.plan)))
            value = paid + (self._trade_with_weeks(size) if self.by_knapsack else self._trade_hours(size))
            if is_searching or not self.columns.is_whole.any():
                state.bound[0] = max(state.bound[0], value)

    def _begin(self) -> None:
        ascent, problem = self.ascent, self.problem
        self.columns.is_whole[ascent.is_mostly_hourly(problem)] = False
        if self.by_knapsack:
            self.state.task_prices[:], self.state.visit_prices[:], _ = ascent.prices(problem)
            ascent.hourly_shares[:] = 0

    def _prices(self) -> Prices:
        if self.by_knapsack:
            return Prices(self.state.task_prices, self.state.visit_prices, self.ascent.shares)
        return self.ascent.prices(self.problem)

    def _share(self, is_chosen: Flags, size: float) -> float:
        """Plan the assets of some sites alone, and improve their shares. Returns what they paid."""
        problem, prices = self.problem, self._prices()
        assets, sites = np.flatnonzero(is_chosen[problem.site]), np.flatnonzero(is_chosen)
        if not len(sites):
            return 0.0
        paid = cheapest_paths(problem, prices.tasks + prices.shares, assets, self.scratch, self.plan)
        costs, hourly_size = (prices.visits, 0.0) if self.by_knapsack else (self.costs, size)
        move_shares(problem, self.starts, sites, self.plan, costs, self.ascent, size, hourly_size)
        return paid

    def _trade_hours(self, size: float) -> float:
        """Returns the rest of the bound, and moves the prices."""
        problem, prices, direction = self.problem, self.ascent.hour_prices, self.state.hour_direction
        rest = self._share(~self.columns.is_whole, size) - prices.sum() * problem.capacity
        direction += (1 - MOMENTUM) * (np.clip(problem.load(self.plan) / problem.capacity - 1, -1, 3) - direction)
        np.maximum(prices + size * direction / self.task_hours, 0.0, out=prices)
        return float(rest)

    def _trade_with_weeks(self, size: float) -> float:
        """Likewise. The assets of a site that is not whole pay for its visits within the prices of their tasks."""
        problem, state, shares, is_apart = self.problem, self.state, self.ascent.shares, ~self.columns.is_whole
        rest, prices = 0.0, state.task_prices
        if len(assets := np.flatnonzero(is_apart[problem.site])):
            if state.visit_prices[is_apart].any():
                prices[assets] += shares[assets]
                shares[assets] = state.visit_prices[is_apart] = 0
            rest = cheapest_paths(problem, prices, assets, self.scratch, self.plan)
        setups = problem.visit_cost - state.visit_prices
        rest -= fill_weeks(problem.open_weeks, self.starts, *self.slots, prices, setups, self.taken, self.visited)
        if is_apart.all():
            self.ascent.record(rest, prices)
        _step(prices, state.task_direction, self.plan.view(np.int8) - self.taken, size)
        _step(state.visit_prices, state.visit_direction, self.visits.view(np.int8) - self.visited, size)
        state.visit_prices[is_apart] = 0
        return rest


def _step(prices: Floats, direction: Floats, excess: Floats, size: float) -> None:
    # The small constant keeps a week that nobody wants clear of subnormal numbers, which are slow.
    direction *= MOMENTUM
    direction += (1 - MOMENTUM) * excess - 1e-30
    np.maximum(prices + size * direction, 0.0, out=prices)
