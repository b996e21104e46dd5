"""Fine-tuning a plan's periods with SciPy, its choices fixed."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from optimisers.inspection_plans.unit import WAIT, Floats, Integers, Plan, Region, Unit

Prices = Callable[[Integers, Floats], Floats]
"""From plans' choices and periods, one plan to a row, to two rows: cost rate and availability."""

_NUDGE, _REACH = 1e-7, 5.0
"""The step of a slope, and the furthest that a period may move, as logarithms."""
_MARGIN = 1e-9


def polished(prices: Prices, unit: Unit, region: Region, plan: Plan, floor: float | None = None) -> Plan:
    """A plan that is no dearer than `plan`, which has been priced; and whose availability stays above `floor`."""
    free = (region.shortest < region.longest) & (plan.periods > 0) & np.isfinite(plan.periods)
    used = free & (plan.choices == WAIT) & plan.reached(unit)
    # One row for each period that can move, marking the grades that have it.
    moves = np.eye(len(free))[used] if region.by_grade else free[None].astype(np.float64)
    if not used.any() or not 0 < plan.cost_rate < np.inf:
        return plan
    nudges = np.vstack([np.zeros(len(moves)), _NUDGE * np.eye(len(moves))])
    choices = np.tile(plan.choices, (len(nudges), 1))
    scales = np.array([[plan.cost_rate], [max(1 - plan.availability, 1e-12)]])

    @lru_cache(maxsize=1)
    def around(*stretch: float) -> tuple[Floats, Floats]:
        """The gains in cost and availability, in shares of the plan's cost and downtime, and their slopes."""
        priced = prices(choices, plan.periods * np.exp((stretch + nudges) @ moves))
        gains = (priced - [[plan.cost_rate], [plan.availability]]) / scales
        return gains[:, 0], (gains[:, 1:] - gains[:, :1]) / _NUDGE

    spare = (plan.availability - (floor or 0.0)) / scales[1, 0] - _MARGIN
    if floor == plan.availability and len(moves) == 1 and around(0.0)[1].prod() > 0:
        return plan  # Its one period can lower the cost only by lowering availability too.
    above_floor = {"type": "ineq", "fun": lambda x: around(*x)[0][1] + spare, "jac": lambda x: around(*x)[1][1]}
    found = minimize(
        lambda x: around(*x)[0][0],
        np.zeros(len(moves)),
        jac=lambda x: around(*x)[1][0],
        method="SLSQP",
        bounds=[(-_REACH, _REACH)] * len(moves),
        constraints=[] if floor is None else [above_floor],
        options={"ftol": 1e-10, "maxiter": 40},
    )
    periods = plan.periods * np.exp(found.x @ moves)
    better = Plan(plan.choices, periods, *prices(plan.choices[None], periods[None])[:, 0].tolist())
    return better if better.availability >= (floor or 0.0) and better.cost_rate < plan.cost_rate else plan
