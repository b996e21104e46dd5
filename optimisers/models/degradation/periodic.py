"""The best period and threshold. Each period has its own best threshold, so only the period is scanned."""

import math
from functools import cache

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.lifetimes.renewal import Costs, Cycle
from optimisers.models.degradation.lattice import Lattice
from optimisers.models.degradation.wear import Rule, Wear
from optimisers.numerics.scan import Refinement, lowest, nearest_dip, on_a_coarse_grid, on_a_grid

Range = tuple[float, float]
EVERY = 0.0, math.inf
_LEAST_GAIN = 1e-7


def cheapest_periodic(wear: Wear, costs: Costs, periods: Range = EVERY, thresholds: Range = EVERY) -> Rule:
    low, high = (min(end, wear.allowed) / wear.level_unit for end in thresholds)
    linear = wear.linear(costs)

    @cache
    def threshold_at(period: float, lattice: Lattice, refined: Refinement) -> float:
        time = period / wear.time_unit
        if low == high:
            return low
        exact = min(max(_threshold_for_exact_readings(lattice, linear, time), low), high)
        if not wear.error:
            return exact

        @cache
        def rate(threshold: float) -> float:
            cost, length = linear @ lattice.banded(time, np.array([threshold]), [time], wear.error)
            return float(cost / length)

        start = max(exact - wear.error, high / 20)
        return nearest_dip(rate, start, min(wear.error / start, 0.5), max(low, 1e-6 * high), high, refined).at

    @cache
    def rough_cycle(period: float) -> Cycle:
        time, threshold = period / wear.time_unit, threshold_at(period, wear.coarse, on_a_coarse_grid)
        if wear.error:
            return wear.in_job_units(wear.coarse.banded(time, np.array([threshold]), [time], wear.error))
        return wear.in_job_units(wear.coarse.exactly_read(time, threshold))

    def rough_rate(period: float) -> float:
        return costs.rate(rough_cycle(period))

    def rule_at(period: float) -> Rule:
        threshold = threshold_at(period, wear.coarse if wear.error else wear.fine, on_a_grid) * wear.level_unit
        return Rule(period, min(max(threshold, thresholds[0]), thresholds[1], wear.allowed))

    @cache
    def rate_at(period: float) -> float:
        return costs.rate(wear.cycle(rule_at(period)))

    life = max(wear.length, 0.1) * wear.time_unit

    def floor(period: float) -> float:
        return (
            costs.floor(rough_cycle(period))
            if period < life / 4 and threshold_at(period, wear.coarse, on_a_coarse_grid)
            else 0.0
        )

    never = Rule(math.inf, high * wear.level_unit)
    to_beat = wear.price(never, costs).cost_rate * (1 - _LEAST_GAIN) if periods[1] == math.inf else math.inf
    rate, period = lowest(rate_at, wear.periods(*periods), floor, to_beat, rough_rate, on_a_grid)
    best = rule_at(period) if rate < to_beat else never
    if periods[0] == 0 and (costs.inspection_time or not costs.inspection_cost) and period < 1e-4 * life:
        watch = Rule(0.0, rule_at(period).threshold)
        return watch if wear.price(watch, costs).cost_rate < min(rate * (1 + 1e-5), to_beat) else best
    return best


def _threshold_for_exact_readings(lattice: Lattice, linear: Floats, time: float) -> float:
    """Where one more period starts to cost more than the best rate.

    With steady wear a wide range of thresholds costs almost the same. This one is also right for an unusual reading.
    """
    cost, length = linear @ lattice.up_to_each_edge(time)
    rates = cost / length
    best = int(rates.argmin())
    loss = (linear[0] - rates[best] * linear[1]) @ lattice.wait(time).amounts
    cell = int((loss > 0).argmax()) if (loss > 0).any() else lattice.cells
    if rates[cell] > rates[best] * (1 + 1e-6):
        return max(float(lattice.edges[best]), 0.0)
    if cell in (0, lattice.cells):
        return lattice.length if cell else 0.0
    return float(cell - loss[cell] / (loss[cell] - loss[cell - 1])) * lattice.width
