"""One site's cheapest visits, when tasks and visits have prices: branch and bound over the visits, in order of time.

A node is a list of first visits. Each asset has planned its way through them, and may go on alone after the last,
paying its share of each later visit that it uses. That is a lower bound. It is so close that a year of a site with
tens of assets usually takes tens or hundreds of nodes.
"""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.numerics.compiled import routine

_TIE = 1e-9
_LARGEST_TREE = 2_000_000
"""A site's assets times weeks squared."""


def fits_a_tree(assets: int, problem: Problem) -> bool:
    """Whether a site of this size is searched. With free visits there is nothing to find."""
    return problem.visit_cost > 0 and assets * problem.weeks**2 <= _LARGEST_TREE


class Prices(NamedTuple):
    tasks: Floats
    """By asset and week."""
    visits: Floats
    """By site and week."""
    shares: Floats
    """By asset and week: its part of the visit's price. The shares of a visit add up to no more than that price."""


class Tree(NamedTuple):
    """Room for the search. An asset is counted from its site's first, and a depth is a number of visits."""

    ahead: Floats
    """By the week of a task plus 1, asset and week v: the least cost from that task on, with no other up to v."""
    onward: Floats
    """By asset and week: the least cost of a task then, and of all after it. It pays no share of that visit."""
    reached: Floats
    """By depth, asset and week: the least cost up to a task then."""
    passing: Floats
    """By depth, asset and week: the least whole cost with no further task up to that week."""
    finished: Floats
    """By depth and asset: the least whole cost with no further task."""
    bounds: Floats
    """By depth and the week of the next visit."""
    paid: Floats
    """By depth: for the visits."""
    weeks: Integers
    """By depth: of the last visit."""
    visit_prices: Floats
    """By week. Infinite where it is closed."""

    @classmethod
    def of(cls, assets: int, weeks: int) -> "Tree":
        ahead, reached, passing = np.empty((3, weeks + 1, assets, weeks))
        by_depth = np.empty((weeks + 1, assets)), np.empty((weeks + 1, weeks)), np.zeros(weeks + 1)
        path = np.full(weeks + 1, -1, np.int64)
        return cls(ahead, np.empty((assets, weeks)), reached, passing, *by_depth, path, np.full(weeks, np.inf))


@routine
def _plant(problem: Problem, prices: Prices, tree: Tree, start: int, stop: int) -> float:
    """Fill in the root. Returns the cost of no visit at all."""
    end, untouched = len(tree.visit_prices), 0.0
    for week in range(end):
        tree.bounds[0, week] = tree.visit_prices[week]
    for asset in range(start, stop):
        at, shared = asset - start, tree.bounds[1]
        for task in range(end - 1, -2, -1):
            gaps = problem.between[asset] if task >= 0 else problem.first[asset]
            least, since = problem.last[asset, end - task] if task >= 0 else gaps[end], max(task, 0)
            for week in range(end - 1, task, -1):
                # Here and below, an unsigned index spares the check for a negative one.
                tree.ahead[task + 1, at, np.uint64(week)] = least
                least = min(least, gaps[np.uint64(week - since)] + shared[np.uint64(week)])
            if task >= 0:
                tree.onward[at, task] = least + prices.tasks[asset, task]
                is_open = tree.visit_prices[task] < np.inf
                shared[task] = tree.onward[at, task] + prices.shares[asset, task] if is_open else np.inf
        for week in range(end):
            reached, passing = problem.first[asset, week], tree.ahead[0, at, week]
            tree.reached[0, at, week], tree.passing[0, at, week] = reached, passing
            tree.bounds[0, week] += min(passing, reached + tree.onward[at, week])
        tree.finished[0, at] = problem.first[asset, end]
        untouched += problem.first[asset, end]
    return untouched


@routine
def _branch(problem: Problem, prices: Prices, tree: Tree, start: int, stop: int, depth: int, week: int) -> float:
    """Add a visit to the node at `depth`. Returns the cost if it is the last."""
    end, old, new, now = len(tree.visit_prices), np.uint64(depth), np.uint64(depth + 1), np.uint64(week)
    tree.weeks[new] = week
    tree.paid[new] = total = tree.paid[old] + tree.visit_prices[now]
    for later in range(week + 1, end):
        tree.bounds[new, np.uint64(later)] = total + tree.visit_prices[np.uint64(later)]
    for number in range(start, stop):
        asset, at = np.uint64(number), np.uint64(number - start)
        done = tree.reached[old, at, now] + prices.tasks[asset, now]
        tree.finished[new, at] = min(tree.finished[old, at], done + problem.last[asset, np.uint64(end - week)])
        total += tree.finished[new, at]
        for gap in range(1, end - week):
            then = np.uint64(week + gap)
            reached = min(tree.reached[old, at, then], done + problem.between[asset, np.uint64(gap)])
            passing = min(tree.passing[old, at, then], done + tree.ahead[np.uint64(week + 1), at, then])
            tree.reached[new, at, then], tree.passing[new, at, then] = reached, passing
            tree.bounds[new, then] += min(passing, reached + tree.onward[at, then])
    return float(total)


@routine
def cheapest_visits(
    problem: Problem, prices: Prices, tree: Tree, start: int, stop: int, known: float, most_work: float, visits: Flags
) -> tuple[float, float]:
    """For the assets from `start` to `stop`: set `visits` if some cost less than `known`.

    Returns the least cost and the work. The search has given up if that is above `most_work`.
    """
    end, depth = len(visits), 0
    for week in problem.open_weeks:
        tree.visit_prices[week] = prices.visits[problem.site[start], week]
    least, cost, work = known, _plant(problem, prices, tree, start, stop), (stop - start) * end * end / 2
    while depth >= 0 and work <= most_work:
        if cost < least - _TIE:
            least = cost
            for week in range(end):
                visits[week] = False
            for visit in range(depth):
                visits[tree.weeks[visit + 1]] = True
        chosen, lowest = -1, least - _TIE
        for week in range(tree.weeks[depth] + 1, end):
            if tree.bounds[depth, np.uint64(week)] < lowest:
                chosen, lowest = week, tree.bounds[depth, np.uint64(week)]
        if chosen < 0:
            depth -= 1
        else:
            tree.bounds[depth, chosen] = np.inf
            cost = _branch(problem, prices, tree, start, stop, depth, chosen)
            depth, work = depth + 1, work + (stop - start + 2) * (end - chosen + 4)
    return least, work
