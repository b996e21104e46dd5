"""A bound for a site whose search for visits is too long to finish: iterative deepening.

A search for visits that cost less than some threshold is much shorter. If it finds none, the threshold is a bound.
"""

import math

import numpy as np

from optimisers.core.arrays import Flags
from optimisers.models.work_plan.scheduling.bound import Ascent
from optimisers.models.work_plan.scheduling.paths import Scratch, cheapest_paths
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.models.work_plan.scheduling.visits import Prices, Tree, cheapest_visits, fits_a_tree
from optimisers.numerics.compiled import kernel

_WORK_AN_ASSET, _MOST_WORK = 6e6, 1.5e9
_FIRST_RISE, _GROWTH, _MOST_SEARCHES = 0.05, 3, 40
"""Each threshold is raised by what should make its search `_GROWTH` times as long as the last."""


def site_bounds(problem: Problem, ascent: Ascent, sites: range) -> list[float]:
    """For each site, a bound on its cost with the prices of its hours."""
    prices, starts, scratch = ascent.prices(problem), problem.site_starts.tolist(), Scratch.of(problem)
    paid, plan, bounds = prices.tasks + prices.shares, np.zeros(prices.tasks.shape, np.bool_), []
    is_hourly = ascent.is_mostly_hourly(problem)
    for site in sites:
        start, stop = starts[site : site + 2]
        bound = cheapest_paths(problem, paid, np.arange(start, stop), scratch, plan)
        if fits_a_tree(stop - start, problem) and not is_hourly[site]:
            work = min(_WORK_AN_ASSET * (stop - start), _MOST_WORK)
            bound = _deepened(problem, prices, start, stop, bound, work)
        bounds.append(bound)
    return bounds


def _deepened(problem: Problem, prices: Prices, start: int, stop: int, bound: float, left: float) -> float:
    tree, visits = Tree.of(stop - start, problem.weeks), np.zeros(problem.weeks, np.bool_)
    rise, before = _FIRST_RISE, math.inf
    for _ in range(_MOST_SEARCHES):
        least, work = _search(problem, prices, tree, start, stop, bound + rise, left, visits)
        if work > left:
            break
        if least < bound + rise or left < _GROWTH * work:
            return least
        bound, left = least, left - work
        rise, before = rise * math.log(_GROWTH) / math.log(max(work / before, math.sqrt(_GROWTH))), work
    return bound


@kernel
def _search(
    problem: Problem, prices: Prices, tree: Tree, start: int, stop: int, known: float, most_work: float, visits: Flags
) -> tuple[float, float]:
    return cheapest_visits(problem, prices, tree, start, stop, known, most_work, visits)
