"""Measured wear: simulated reading by reading, and priced by SciPy's adaptive quadrature."""

import numpy as np
from scipy.integrate import quad
from scipy.special import gammaincc, gammaln

from tests.oracles.delay_time import long_run


def simulate(part, first_wait, readings, waits, random, cycles=100_000):
    """A reading that has not reached `readings[i]` brings `waits[i]`; one past them all, a replacement."""
    new, drift = part.get("new_level", 0), abs(part["drift"])
    allowed, tops = abs(part["failure_level"] - new), abs(np.array(readings) - new)
    rate, scale = (drift / part["volatility"]) ** 2, part["volatility"] ** 2 / drift
    worn, clock, failed_time, inspections = np.zeros((4, cycles))
    failed, running, wait = np.zeros(cycles, bool), np.arange(cycles), np.full(cycles, first_wait)
    evident = part.get("failure") == "evident"
    while len(running):
        after = worn[running] + random.gamma(rate * wait, scale)
        fails = after >= allowed
        down = wait[fails] - _crossing(worn[running][fails], after[fails], allowed, rate * wait[fails], random) / rate
        clock[running] += wait
        inspections[running] += ~fails if evident else 1
        failed[running[fails]], worn[running] = True, after
        (clock if evident else failed_time)[running[fails]] += -down if evident else down
        band = np.searchsorted(tops, after + part.get("reading_error", 0) * random.normal(size=len(after)), "right")
        goes_on = ~fails & (band < len(tops))
        running, wait = running[goes_on], np.take(waits, band[goes_on])
    return long_run(part, clock, failed_time, inspections, failed)


def _crossing(low, high, level, span, random):
    """When a gamma bridge from `low` to `high` crosses the level, by halving."""
    start = np.zeros_like(span)
    for _ in range(16):
        span = span / 2
        middle = low + (high - low) * random.beta(span, span)
        later = middle < level
        start, low, high = start + later * span, np.where(later, middle, low), np.where(later, high, middle)
    return start + span / 2


def integrated_cost_rate(part, period, threshold):
    """For hidden failures, exact readings, rising wear from 0, and work that takes no time."""
    scale = part["volatility"] ** 2 / part["drift"]
    allowed, limit, shape = part["failure_level"] / scale, threshold / scale, period * part["drift"] / scale
    shapes = shape * np.arange(1, 2 + (limit + 10 * limit**0.5 + 30) // shape)

    def over_a_cycle(amount):
        def density(level):
            return np.exp((shapes - 1) * np.log(level) - level - gammaln(shapes)).sum()

        return amount(0) + quad(lambda level: density(level) * amount(level), 0, limit, limit=200, epsabs=1e-9)[0]

    periods, failures = over_a_cycle(lambda _: 1), over_a_cycle(lambda level: gammaincc(shape, allowed - level))
    down = period * over_a_cycle(lambda level: quad(lambda share: gammaincc(share * shape, allowed - level), 0, 1)[0])
    cost = periods * part["inspection_cost"] + down * part["downtime_cost"]
    return (cost + part["preventive_cost"] * (1 - failures) + part["corrective_cost"] * failures) / (periods * period)
