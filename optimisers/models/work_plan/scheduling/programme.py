"""The integer programme, solved by HiGHS.

Each asset sends one unit of flow from the past to the plan's end, along arcs that are gaps. A task needs its site's
visit, and the tasks of a week share its hours. An arc's reduced cost is what the Lagrangian bound rises by if the arc
must be used. So arcs whose reduced cost is above the gap between the plan and the bound are left out, with no loss.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import LinearConstraint
from scipy.sparse import coo_array

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.bound import Ascent
from optimisers.models.work_plan.scheduling.effort import Effort
from optimisers.models.work_plan.scheduling.highs import solve_binary
from optimisers.models.work_plan.scheduling.problem import Gaps, Problem


def solve_programme(
    problem: Problem, ascent: Ascent, plan: Flags, effort: Effort, still_wanted: Callable[[], None]
) -> tuple[Flags, float]:
    """A plan that is no worse than `plan`, and a lower bound. Only counts limit the search, and never the clock."""
    bound, cost = float(ascent.bound[0]), problem.cost(plan)
    if not effort.programme:
        return plan, bound
    most_arcs, most_nodes = effort.programme
    reduced = _reduced_costs(problem, ascent)
    limit = (cost - bound) * (1 + 1e-9) + 1e-9
    if np.count_nonzero(reduced < limit) > most_arcs:
        return plan, bound
    kept, own = reduced < limit, problem.gaps(plan)
    kept[own.asset, own.start + 1, own.end] = True
    asset, start, end = np.nonzero(kept)
    arcs = Gaps(asset, start - 1, end)

    visits = (len(problem.site_starts) - 1) * problem.weeks
    costs = np.append(problem.gap_costs(arcs), np.full(visits, problem.visit_cost))
    found = solve_binary(costs, _rules(problem, arcs, len(costs)), most_nodes, effort.tolerance, still_wanted)
    if not found:
        return plan, bound
    chosen = (found["x"][: len(asset)] > 0.5) & (end < problem.weeks)
    better = np.zeros_like(plan)
    better[asset[chosen], end[chosen]] = True
    # A plan either keeps to these arcs, or uses one that costs at least `limit` more than the bound.
    return problem.cheapest_of(plan, better), max(bound, min(float(found["bound"]), bound + limit))


def _reduced_costs(problem: Problem, ascent: Ascent) -> Floats:
    """By asset, the week of the gap's start plus 1, and the week of its end. Infinite for no arc."""
    assets, weeks = len(problem.hours), problem.weeks
    prices = np.full((assets, weeks + 1), np.inf)
    prices[:, weeks] = 0
    prices[:, problem.open_weeks] = ascent.task_prices[:, problem.open_weeks]
    arcs = np.full((assets, weeks + 1, weeks + 1), np.inf)
    arcs[:, 0] = problem.first
    for week in range(weeks):
        arcs[:, week + 1, week + 1 : weeks] = problem.between[:, 1 : weeks - week]
        arcs[:, week + 1, weeks] = problem.last[:, weeks - week]
    arcs += prices[:, None, :]
    reach, rest = np.zeros((assets, weeks + 1)), np.zeros((assets, weeks + 1))
    for week in range(weeks):
        reach[:, week + 1] = (reach[:, : week + 1] + arcs[:, : week + 1, week]).min(axis=1)
    for week in reversed(range(weeks)):
        rest[:, week] = (arcs[:, week + 1, week + 1 :] + rest[:, week + 1 :]).min(axis=1)
    arcs += reach[:, :, None] + rest[:, None, :]
    return np.asarray(arcs - arcs.min(axis=(1, 2), keepdims=True))


def _rules(problem: Problem, arcs: Gaps, variables: int) -> list[LinearConstraint]:
    (asset, start, end), weeks, assets = arcs, problem.weeks, len(problem.hours)
    arc = np.arange(len(asset))
    leaves_past, leaves_task, is_task = start < 0, start >= 0, end < weeks

    def matrix(rows: int, *parts: tuple[Integers, Integers, Floats | float]) -> coo_array:
        row, column, value = np.concatenate([np.broadcast_arrays(*part) for part in parts], axis=1)
        return coo_array((value, (row.astype(np.int32), column.astype(np.int32))), shape=(rows, variables))

    arrives = (asset * weeks + end)[is_task], arc[is_task], 1.0
    leaves = (asset * weeks + start)[leaves_task], arc[leaves_task], -1.0
    tasks = np.unique(arrives[0])
    visited = tasks, len(arc) + problem.site[tasks // weeks] * weeks + tasks % weeks, -1.0
    hours = end[is_task], arc[is_task], problem.hours[asset[is_task]]
    return [
        LinearConstraint(matrix(assets, (asset[leaves_past], arc[leaves_past], 1.0)), 1, 1),
        LinearConstraint(matrix(assets * weeks, arrives, leaves), 0, 0),
        LinearConstraint(matrix(assets * weeks, arrives, visited), -np.inf, 0),
        LinearConstraint(matrix(weeks, hours), -np.inf, problem.capacity),
    ]
