"""Fine-tuning a plan's periods with SciPy, its choices fixed."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from optimisers.core.arrays import Floats, Integers
from optimisers.models.inspection.plans.unit import WAIT, Plan, Region, Unit

Prices = Callable[[Integers, Floats], Floats]
"""From plans' choices and periods, one plan to a row, to two rows: cost rate and availability."""

_NUDGE, _PROBE, _REACH = 1e-7, 1e-2, 5.0
"""The step of a slope, that of a curvature, and the furthest that a period may move, as logarithms."""
_MARGIN, _FLAT = 1e-9, 1e-6


def polished(prices: Prices, unit: Unit, region: Region, plan: Plan, floor: float | None = None) -> Plan:
    """A plan that is no dearer than `plan`, which has been priced; and whose availability stays above `floor`."""
    free = (region.shortest < region.longest) & (plan.periods > 0) & np.isfinite(plan.periods)
    used = free & (plan.choices == WAIT) & plan.reached(unit)
    # One row for each period that can move, marking the grades that have it.
    moves = np.eye(len(free))[used] if region.by_grade else free[None].astype(np.float64)
    if not used.any() or not 0 < plan.cost_rate < np.inf:
        return plan
    scales = np.array([[plan.cost_rate], [max(1 - plan.availability, 1e-12)]])

    def changes(stretches: Floats) -> Floats:
        """In cost and availability, as shares of the plan's cost and downtime, for rows of log multiples."""
        priced = prices(np.tile(plan.choices, (len(stretches), 1)), plan.periods * np.exp(stretches @ moves))
        return np.asarray((priced - [[plan.cost_rate], [plan.availability]]) / scales)

    each = np.eye(len(moves))
    longer, shorter = np.hsplit(changes(_PROBE * np.vstack([each, -each])), 2)
    if floor == plan.availability and len(moves) == 1 and longer.prod() > 0 and shorter.prod() > 0:
        return plan  # Its one period can lower the cost only by lowering availability too.
    # The period of a grade that is seldom seen hardly matters. In these units all bend the cost alike.
    units = _PROBE / np.sqrt(np.maximum(abs(longer[0] + shorter[0]), _FLAT * _PROBE**2))

    @lru_cache(maxsize=1)
    def around(*place: float) -> tuple[Floats, Floats]:
        """The changes at a place, and their slopes."""
        near = changes(place * units + _NUDGE * np.vstack([np.zeros(len(moves)), each]))
        return near[:, 0], (near[:, 1:] - near[:, :1]) / _NUDGE * units

    spare = (plan.availability - (floor or 0.0)) / scales[1, 0] - _MARGIN
    above_floor = {"type": "ineq", "fun": lambda x: around(*x)[0][1] + spare, "jac": lambda x: around(*x)[1][1]}
    found = minimize(
        lambda x: around(*x)[0][0],
        np.zeros(len(moves)),
        jac=lambda x: around(*x)[1][0],
        method="SLSQP",
        bounds=[(-_REACH / one, _REACH / one) for one in units],
        constraints=[] if floor is None else [above_floor],
        options={"ftol": _MARGIN, "maxiter": 30},
    )
    periods = plan.periods * np.exp(found.x * units @ moves)
    better = Plan(plan.choices, periods, *prices(plan.choices[None], periods[None])[:, 0].tolist())
    return better if better.availability >= (floor or 0.0) and better.cost_rate < plan.cost_rate else plan
