"""The cost of a policy at a given period, in NumPy: the readable statement of the model.

With a = wear + shock, b the poor failure rate, x = aτ and y = bτ, every quantity of one period is a divided
difference of exp(−·). Written so, nothing cancels at a = b or as τ → 0. All are taken per unit of τ, which
makes τ = 0 an ordinary value.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from optimisers.core.arrays import Floats
from optimisers.models.inspection.three_state.unit import ENDLESS, NEVER_SUCCEEDS, SELDOM_POOR, Unit, is_endless

_SERIES_BELOW, _SERIES_TERMS = 0.5, 16


class Performance(NamedTuple):
    cost_rate: Floats
    availability: Floats


def performance(unit: Unit, policy: int, period: ArrayLike, published: bool = False) -> Performance:
    """The long-run cost per unit time and share of time working, by renewal and reward.

    cost_rate = (κτ + cD + poor_cost·W + P12·Vpoor.cost + P13·Vfailed.cost)
                / (τ + P12·Vpoor.time + P13·Vfailed.time)
    """
    period = np.asarray(period, dtype=np.float64)
    wear, shock, poor_failure = unit.wear_rate, unit.shock_rate, unit.poor_failure_rate
    x, y, zero = (wear + shock) * period, poor_failure * period, np.zeros_like(period)
    low, high = np.minimum(x, y), np.maximum(x, y)

    good = _decay(zero, x)
    poor = wear * period * _decay(zero, low, high)
    failed = period * (shock * _decay(zero, zero, x) + wear * y * _decay(zero, zero, low, high))
    found_poor = wear * np.maximum(_decay(low, high), SELDOM_POOR)
    found_failed = shock * good + poor_failure * poor
    looking = unit.monitoring_cost * np.exp(-unit.monitoring_decay * period)
    if unit.inspection_cost > 0:
        with np.errstate(divide="ignore"):
            looking = looking + unit.inspection_cost / period

    def outcome(cost: ArrayLike, time: ArrayLike, uptime: ArrayLike = 0.0) -> Floats:
        return np.stack([zero + cost, zero + time, zero + uptime])

    def action(cost: float, time: float) -> Floats:
        return outcome(cost + unit.downtime_cost * time, time)

    replace = action(unit.replace_cost, unit.replace_time)
    major = action(unit.major_cost, unit.major_time)
    minor = action(unit.minor_cost, unit.minor_time) / max(unit.minor_success, NEVER_SUCCEEDS)
    if unit.minor_success == unit.minor_time == 0:
        minor = outcome(ENDLESS, 0.0)
    until_found = 1 / (poor_failure * _decay(zero, y))
    unnoticed = y * _decay(zero, zero, y) * until_found
    left_cost = looking * until_found + unit.downtime_cost * unnoticed + unit.poor_cost / poor_failure
    left_poor = outcome(left_cost, until_found, 1 / poor_failure)

    if policy == 1:
        from_poor = (left_poor + major) / max(unit.major_success, NEVER_SUCCEEDS)
    else:
        from_poor = {2: left_poor + replace, 3: minor, 4: minor, 5: replace}[policy]
    charged = failed * found_failed * period if published else failed
    with np.errstate(invalid="ignore"):
        from_failed = major + (1 - unit.major_success) * from_poor if policy in (1, 3) else replace
        waiting = outcome(looking + unit.downtime_cost * charged + unit.poor_cost * poor, 1.0, good + poor)
        cost, time, uptime = waiting + found_poor * from_poor + found_failed * from_failed
    return Performance(np.where(np.isinf(looking) | is_endless(cost / time), np.inf, cost / time)[()], uptime / time)


def _decay(*points: Floats) -> Floats:
    """The size of the divided difference of exp(−·) at ascending points; at two, exp(−·)'s mean between them."""
    first, last = points[0], points[-1]
    gap = np.where(last > first, last - first, 1.0)
    if len(points) == 2:
        return np.asarray(np.exp(-first) * np.where(last > first, -np.expm1(-gap) / gap, 1.0))
    apart = (_decay(*points[:-1]) - _decay(*points[1:])) / gap
    close = last - first < _SERIES_BELOW
    if not close.any():
        return np.asarray(apart)
    # Taylor's series, whose terms are the complete symmetric polynomials of the points.
    terms = [np.ones_like(first)] + [np.zeros_like(first)] * _SERIES_TERMS
    for point in points[1:]:
        for degree in range(1, len(terms)):
            terms[degree] = terms[degree] - np.where(close, point - first, 0.0) * terms[degree - 1]
    factorials = np.cumprod(np.arange(1.0, len(terms) + len(points)))[len(points) - 2 :]
    series = sum(term / factorial for term, factorial in zip(terms, factorials, strict=False))
    return np.where(close, np.exp(-first) * series, apart)
