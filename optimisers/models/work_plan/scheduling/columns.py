"""Column generation with a site as the subproblem. A column is one site's weeks of visits."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.paths import Scratch, cheapest_path
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.models.work_plan.scheduling.visits import Prices, Tree, cheapest_visits, fits_a_tree
from optimisers.numerics.compiled import kernel, routine

_MOST_COLUMNS, _MOST_FLAGS = 32, 2_000_000
_OFFERED = 0.3
"""Of the annealing's offers of other visits: those that are columns."""
_MEMORY = 0.995


class Columns(NamedTuple):
    """Its arrays change in place."""

    visits: Flags
    """By site, column and week."""
    known: Integers
    """By site: the number of its columns."""
    weights: Floats
    """By site and column: how often it has lately been the cheapest."""
    is_whole: Flags
    """By site: it is planned as a whole. Otherwise that is too hard or gains nothing, and its assets go alone."""

    @classmethod
    def of(cls, problem: Problem) -> "Columns":
        sizes = np.diff(problem.site_starts)
        shape = len(sizes), int(np.clip(_MOST_FLAGS // (len(sizes) * problem.weeks), 2, _MOST_COLUMNS))
        is_whole = np.array([fits_a_tree(size, problem) for size in sizes.tolist()])
        visits = np.zeros((*shape, problem.weeks), np.bool_)
        return cls(visits, np.zeros(len(sizes), np.int64), np.zeros(shape), is_whole)

    def odds(self) -> Floats:
        """Running sums of the chances that the annealing is offered each column. Those in use get the most."""
        is_known = (np.arange(self.weights.shape[1]) < self.known[:, None]) & self.is_whole[:, None]
        sums = np.cumsum(np.sqrt(1 + self.weights) * is_known, axis=1)
        return np.asarray(_OFFERED * sums / np.maximum(sums[:, -1:], 1))


@routine
def _cost_of(
    problem: Problem, prices: Prices, start: int, stop: int, visits: Flags, scratch: Scratch, plan: Flags
) -> float:
    """With each asset on its cheapest path through `visits`. Those go into `plan`, unless that is empty."""
    count, total = 0, 0.0
    for week in range(len(visits)):
        if visits[week]:
            scratch.weeks[count] = week
            count, total = count + 1, total + prices.visits[problem.site[start], week]
    for asset in range(start, stop):
        total += cheapest_path(problem, prices.tasks, asset, count, scratch, plan)
    return total


@kernel
def plan_sites(
    problem: Problem,
    starts: Integers,
    prices: Prices,
    columns: Columns,
    most_work: float,
    tree: Tree,
    scratch: Scratch,
    plan: Flags,
    visits: Flags,
) -> tuple[float, float]:
    """Give each whole site its cheapest column, in `plan` and `visits`. Returns their cost, and the work of searching.

    If `most_work` for each asset is above 0, a search makes sure that no other column is cheaper. A site whose search
    gives up is no longer whole, and is left out.
    """
    total, spent, no_plan = 0.0, 0.0, plan[:0]
    for site in range(len(starts) - 1):
        if not columns.is_whole[site]:
            continue
        start, stop, own = starts[site], starts[site + 1], columns.visits[site]
        least, most, best, worst = np.inf, -np.inf, 0, 0
        for column in range(columns.known[site]):
            cost = _cost_of(problem, prices, start, stop, own[column], scratch, no_plan)
            if cost < least:
                least, best = cost, column
            if cost > most:
                most, worst = cost, column
            columns.weights[site, column] *= _MEMORY
        if most_work > 0:
            limit, free = most_work * (stop - start), columns.known[site]
            place = free if free < len(own) else worst
            cost, work = cheapest_visits(problem, prices, tree, start, stop, least, limit, own[place])
            spent, columns.is_whole[site] = spent + work, work <= limit
            if cost < least:
                best, columns.known[site], columns.weights[site, place] = place, max(free, place + 1), 0.0
        if columns.is_whole[site]:
            total += _cost_of(problem, prices, start, stop, own[best], scratch, plan)
            columns.weights[site, best] += 1
            for week in range(visits.shape[1]):
                visits[site, week] = own[best, week]
    return total, spent
