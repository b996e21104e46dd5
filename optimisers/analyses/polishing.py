"""Fine-tuning a plan's periods by sequential quadratic programming (SciPy's SLSQP), its choices fixed."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from optimisers.analyses.plans import Plan, Planner, Region
from optimisers.core.arrays import Floats, Integers

Prices = Callable[[Integers, Floats], Floats]
"""From plans' choices and periods, one plan to a row, to two rows: cost rate and unavailability."""

_NUDGE, _PROBE, _REACH = 1e-7, 1e-2, 5.0
"""The step of a slope, that of a curvature, and the furthest that a period may move, as logarithms."""
_MARGIN, _FLAT = 1e-9, 1e-6


def polished(prices: Prices, planner: Planner, region: Region, plan: Plan, ceiling: float | None = None) -> Plan:
    """A plan that is no dearer than `plan`, which has been priced; and whose unavailability stays below `ceiling`."""
    free = (region.shortest < region.longest) & (plan.periods > 0) & np.isfinite(plan.periods)
    used = free & planner.timed(plan) & planner.reached(plan)
    # One row for each period that can move, marking the slots that have it.
    moves = np.eye(len(free))[used] if region.separate_periods else free[None].astype(np.float64)
    if not used.any() or not 0 < plan.cost_rate < np.inf:
        return plan
    scales = np.array([[plan.cost_rate], [plan.unavailability or 1.0]])

    def changes(stretches: Floats) -> Floats:
        """The relative changes in cost and downtime, if the periods are multiplied by exp(stretches)."""
        priced = prices(np.tile(plan.choices, (len(stretches), 1)), plan.periods * np.exp(stretches @ moves))
        return np.asarray((priced - [[plan.cost_rate], [plan.unavailability]]) / scales)

    each = np.eye(len(moves))
    longer, shorter = np.hsplit(changes(_PROBE * np.vstack([each, -each])), 2)
    if ceiling == plan.unavailability and len(moves) == 1 and longer.prod() < 0 and shorter.prod() < 0:
        return plan  # Its one period can lower the cost only by adding downtime.
    # Some periods hardly matter. Each is rescaled, so that the cost has the same curvature in all of them.
    units = _PROBE / np.sqrt(np.maximum(abs(longer[0] + shorter[0]), _FLAT * _PROBE**2))

    @lru_cache(maxsize=1)
    def around(*place: float) -> tuple[Floats, Floats]:
        """The changes at a place, and their slopes."""
        near = changes(place * units + _NUDGE * np.vstack([np.zeros(len(moves)), each]))
        return near[:, 0], (near[:, 1:] - near[:, :1]) / _NUDGE * units

    spare = ((ceiling or 0.0) - plan.unavailability) / scales[1, 0] - _MARGIN
    below = {"type": "ineq", "fun": lambda x: spare - around(*x)[0][1], "jac": lambda x: -around(*x)[1][1]}
    found = minimize(
        lambda x: around(*x)[0][0],
        np.zeros(len(moves)),
        jac=lambda x: around(*x)[1][0],
        method="SLSQP",
        bounds=[(-_REACH / one, _REACH / one) for one in units],
        constraints=[] if ceiling is None else [below],
        options={"ftol": _MARGIN, "maxiter": 30},
    )
    periods = plan.periods * np.exp(found.x * units @ moves)
    better = Plan(plan.choices, periods, *prices(plan.choices[None], periods[None])[:, 0].tolist())
    allowed = ceiling is None or better.unavailability <= ceiling
    return better if allowed and better.cost_rate < plan.cost_rate else plan
