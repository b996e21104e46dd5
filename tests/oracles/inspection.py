"""The optimum by a scan and SciPy: slow and plain, and what the kernel is tested against."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from optimisers.models.inspection.three_state.formulas import performance
from optimisers.models.inspection.three_state.unit import Unit

_POINTS_PER_DECADE = 40


class Optimum(NamedTuple):
    cost_rate: float
    period: float


def best_period(unit: Unit, policy: int, published: bool = False) -> Optimum:
    """The global minimum over periods from 0 to infinity, where the cost is that of downtime."""

    def cost_rate(log_period: float) -> float:
        return float(performance(unit, policy, math.exp(log_period), published).cost_rate)

    rates = [unit.wear_rate + unit.shock_rate, unit.poor_failure_rate, unit.monitoring_decay]
    shortest, longest = 1e-9 / max(rates), 200 / min(rate for rate in rates if rate > 0)
    periods = np.geomspace(shortest, longest, int(_POINTS_PER_DECADE * math.log10(longest / shortest)))
    costs = performance(unit, policy, periods, published).cost_rate

    candidates = [Optimum(unit.downtime_cost, math.inf)]
    candidates.append(Optimum(float(performance(unit, policy, 0.0, published).cost_rate), 0.0))
    dips = np.flatnonzero((costs[1:-1] < costs[:-2]) & (costs[1:-1] <= costs[2:])) + 1
    for dip in sorted(dips, key=costs.__getitem__)[:4]:
        bounds = math.log(periods[dip - 1]), math.log(periods[dip + 1])
        found = minimize_scalar(cost_rate, bounds=bounds, method="bounded", options={"xatol": 1e-9})
        candidates.append(Optimum(found.fun, math.exp(found.x)))
    least = min(candidates).cost_rate
    return next(candidate for candidate in candidates if candidate.cost_rate <= least * (1 + 1e-13))
