"""R(t) = exp(−(t/scale)^shape)."""

import numpy as np
from scipy.special import gamma, gammainc

from optimisers.lifetimes.families import Values, log_power, log_ratio, where


def cumulative_hazard(shape: Values, scale: Values, age: Values) -> Values:
    return np.exp(shape * log_ratio(age, scale))


def log_hazard(shape: Values, scale: Values, age: Values) -> Values:
    return log_ratio(shape, scale) + log_power(shape - 1, log_ratio(age, scale))


def age_at(shape: Values, scale: Values, hazard: Values) -> Values:
    return scale * hazard ** (1 / shape)


def partial_expectation(shape: Values, scale: Values, age: Values) -> Values:
    hazard, order = cumulative_hazard(shape, scale, age), 1 + 1 / shape
    share = gammainc(order, hazard)
    # At a small shape the share underflows long before the product does. There its series is short.
    series = 1.0
    for term in range(5, 0, -1):
        series = 1 + series * hazard / (order + term)
    return where(share > 1e-290, share * mean(shape, scale), age * hazard * np.exp(-hazard) * series / order)


def mean(shape: Values, scale: Values) -> Values:
    return scale * gamma(1 + 1 / shape)
