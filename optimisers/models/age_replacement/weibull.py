"""The best age of a Weibull life, with no discounting. It works in the cumulative hazard u = (age / scale)^shape.

With s = 1/shape, the cost is least where

    g(u) = u^(1−s)·lower_gamma(s, u) − (1 − exp(−u)) = preventive / (corrective − preventive).

For a shape above 1, g rises from 0 without bound and is concave. So there is one root, and Newton's method
rises to it from 0 without overshooting. It takes about five steps, each of which gives the value and the slope
from one series; `benchmarks.numerics` shows what that gains over the shared root finder.
"""

import math

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.numerics.compiled import inlined, kernel

_FAR = 40.0
"""Beyond it exp(−u) is lost to rounding, and g(u) = u^(1−s)·Γ(s) − 1 can be inverted."""
_LAST_STEP = 1e-7
"""Newton's method leaves an error of about the square of its last step."""
_MOST_STEPS = 100


@inlined
def _newton_step(hazard: float, inverse: float, complement: float, target: float) -> float:
    """exp(u)·g(u) is the sum of u^m·(1/(s(s+1)…(s+m−1)) − 1/m!).

    The differences have a recurrence of their own, so nothing cancels as the shape nears 1.
    """
    plain, excess = hazard, hazard * complement / inverse
    plain_sum, excess_sum, order = plain, excess, 1.0
    while excess > 1e-16 * excess_sum:
        factor = hazard / ((inverse + order) * (order + 1))
        excess = factor * (excess * (order + 1) + plain * complement)
        plain *= factor * (inverse + order)
        plain_sum += plain
        excess_sum += excess
        order += 1
    return hazard * ((target * (1 + plain_sum) - excess_sum) / (complement * (plain_sum + excess_sum)))


@inlined
def _best_log_hazard(shape: float, target: float) -> float:
    inverse, complement = 1 / shape, (shape - 1) / shape
    far = (math.log1p(target) - math.lgamma(inverse)) / complement
    if far > math.log(_FAR):
        return far
    hazard = target / (shape - 1)
    if hazard < 1e-17:
        return float(np.log(target) - np.log(shape - 1))
    for _ in range(_MOST_STEPS):
        step = _newton_step(hazard, inverse, complement, target)
        hazard += step
        if step <= _LAST_STEP * hazard:
            return math.log(hazard)
    return math.nan


@kernel
def best_log_hazards(shape: Floats, preventive_cost: Floats, corrective_cost: Floats) -> Floats:
    """The logarithm of u at the best age; infinite where the part should run to failure."""
    best = np.empty(len(shape))
    for cell in range(len(shape)):
        extra = corrective_cost[cell] - preventive_cost[cell]
        pays = shape[cell] > 1 and extra > 0
        best[cell] = _best_log_hazard(shape[cell], preventive_cost[cell] / extra) if pays else math.inf
    return best
