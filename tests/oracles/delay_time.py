"""Inspections of a part, simulated event by event, and priced by adaptive quadrature."""

import math

import numpy as np
from scipy.integrate import quad_vec
from scipy.special import gamma, gammainc

from tests.oracles.lives import scipy_life


def long_run(part, clock, failed_time, inspections, failed):
    """From arrays by cycle: the cost rate, unavailability and failure frequency, each with its standard error."""
    work = inspections * part.get("inspection_time", 0)
    work = work + np.where(failed, part.get("corrective_time", 0), part.get("preventive_time", 0))
    cost = inspections * part["inspection_cost"] + np.where(failed, part["corrective_cost"], part["preventive_cost"])
    cost, length = cost + part.get("downtime_cost", 0) * (failed_time + work), clock + work

    def ratio(amount):
        rate = amount.sum() / length.sum()
        return rate, (amount - rate * length).std() / length.mean() / math.sqrt(len(length))

    # Where no failure was seen, one more or less is still within the error.
    frequency, error = ratio(failed.astype(float))
    return ratio(cost), ratio(failed_time + work), (frequency, max(error, 1 / length.sum()))


def assert_agrees(row, simulated):
    exact = row["cost_rate"], 1 - row["availability"], row["failure_frequency"]
    for value, (mean, error) in zip(exact, simulated, strict=True):
        assert abs(value - mean) <= 4.5 * error, (exact, simulated)


def simulate(part, times, replacement_age, random, cycles=100_000):
    """`times` are those of the inspections, and may go on for ever."""
    defect = scipy_life(part["life"]).rvs(cycles, random_state=random)
    failure = defect + (scipy_life(part["delay"]).rvs(cycles, random_state=random) if part.get("delay") else 0)
    evident = part.get("failure") == "evident"
    end, inspections = np.minimum(failure if evident else np.inf, np.full(cycles, replacement_age)), np.zeros(cycles)
    chances = [part.get("false_alarm", 0), part.get("defect_detection", 1), part.get("failure_detection", 1)]
    running = np.arange(cycles)
    for time in times:
        if not len(running := running[end[running] > time * (1 + 1e-8)]):
            break
        inspections[running] += 1
        state = (defect[running] <= time).astype(int) + (failure[running] <= time)
        end[running[random.random(len(running)) < np.take(chances, state)]] = time
    return long_run(part, end, np.maximum(end - failure, 0), inspections, failure <= end)


def integrated_cost_rate(part, period):
    """For a Weibull life and delay, and hidden failures. One integral runs over where in its period a defect arises."""
    life, delay = scipy_life(part["life"]), scipy_life(part["delay"])
    shape, scale, misses = part["delay"]["shape"], part["delay"]["scale"], 1 - part["defect_detection"]
    starts, lags = (np.arange(1 + time.isf(1e-12) // period) for time in (life, delay))
    passed, unfound = (1 - part["false_alarm"]) ** starts, misses**lags

    def amounts(place):
        ages = (lags + 1) * period - place
        lived = scale * gamma(1 + 1 / shape) * gammainc(1 / shape, (ages / scale) ** shape)
        defect = [place + unfound @ np.diff(lived, prepend=0), unfound @ delay.sf(ages), 1]
        return passed @ life.pdf(starts * period + place) * np.array(defect)

    (running, met, defects), good = quad_vec(amounts, 0, period)[0], passed @ life.sf((starts + 1) * period)
    failures, running = defects - (1 - misses) * met, running + period * good
    inspections = good + met + failures / part["failure_detection"]
    counts = {"inspection": inspections, "preventive": 1 - failures, "corrective": failures}
    length = inspections * period + sum(count * part[f"{name}_time"] for name, count in counts.items())
    cost = sum(count * part[f"{name}_cost"] for name, count in counts.items())
    return (cost + part["downtime_cost"] * (length - running)) / length
