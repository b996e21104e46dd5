"""R(t) = 1 / (1 + (t/scale)^shape). The scale is the median. At a shape of 1 or less the mean is infinite."""

import math

import numpy as np
from scipy.special import exprel

from optimisers.lifetimes.families import Values, log_power, log_ratio, where

_TERMS = 56
"""Each term of either series is about half the one before it."""
_MEDIAN_HAZARD = math.log(2)


def cumulative_hazard(shape: Values, scale: Values, age: Values) -> Values:
    return np.logaddexp(0.0, shape * log_ratio(age, scale))


def log_hazard(shape: Values, scale: Values, age: Values) -> Values:
    rising = log_ratio(shape, scale) + log_power(shape - 1, log_ratio(age, scale))
    return where(np.isinf(age), -np.inf, rising - cumulative_hazard(shape, scale, age))


def age_at(shape: Values, scale: Values, hazard: Values) -> Values:
    return scale * np.exp((hazard + np.log(-np.expm1(-hazard))) / shape)


def partial_expectation(shape: Values, scale: Values, age: Values) -> Values:
    """scale · ∫ (u / (1 − u))^(1/shape) du, from 0 to the chance of failure.

    This is an incomplete beta function, which SciPy has only for shapes above 1. So it is summed as two binomial
    series: one in u, up to the median, and one in 1 − u, beyond it.
    """
    power, hazard = 1 / shape, cumulative_hazard(shape, scale, age)
    failed, beyond = np.minimum(-np.expm1(-hazard), 0.5), np.maximum(hazard - _MEDIAN_HAZARD, 0.0)
    total, early, late = 0.0, failed ** (power + 1), 0.5 ** (1 - power)
    for term in range(_TERMS):
        total = total + early / (power + term + 1) + late * beyond * exprel((power - term - 1) * beyond)
        early, late = early * failed * (power + term) / (term + 1), late * (term - power) / (2 * term + 2)
    return where(np.isinf(age), mean(shape, scale), scale * total)


def mean(shape: Values, scale: Values) -> Values:
    return where(shape > 1, scale * np.pi / shape / np.sin(np.pi / shape), np.inf)
