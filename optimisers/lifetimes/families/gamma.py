"""R(t) = Q(shape, t/scale), the regularised upper incomplete gamma function."""

import math

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv, gammaincinv, gammaln

from optimisers.lifetimes.families import Values, log_power, where

_UNDERFLOWS = 1e-290
_MEDIAN_HAZARD = math.log(2)


def cumulative_hazard(shape: Values, scale: Values, age: Values) -> Values:
    x = age / scale
    survival = gammaincc(shape, x)
    far_out = where(np.isinf(x), np.inf, np.log(_far_hazard(shape, x)) - _log_density(shape, x))
    late = where(survival > _UNDERFLOWS, -np.log(survival), far_out)
    return where(survival > 0.5, -np.log1p(-gammainc(shape, x)), late)


def log_hazard(shape: Values, scale: Values, age: Values) -> Values:
    x = age / scale
    survival = gammaincc(shape, x)
    usual = _log_density(shape, x) - np.log(survival)
    return where(survival > _UNDERFLOWS, usual, np.log(_far_hazard(shape, x))) - np.log(scale)


def age_at(shape: Values, scale: Values, hazard: Values) -> Values:
    early, late = gammaincinv(shape, -np.expm1(-hazard)), gammainccinv(shape, np.exp(-hazard))
    return scale * where(hazard < _MEDIAN_HAZARD, early, late)


def partial_expectation(shape: Values, scale: Values, age: Values) -> Values:
    return shape * scale * gammainc(shape + 1, age / scale)


def mean(shape: Values, scale: Values) -> Values:
    return shape * scale


def _log_density(shape: Values, x: Values) -> Values:
    return log_power(shape - 1, np.log(x)) - x - gammaln(shape)


def _far_hazard(shape: Values, x: Values) -> Values:
    """By Legendre's continued fraction. Where the survival underflows, a few terms give every digit."""
    rest = 0.0
    for term in range(6, 0, -1):
        rest = term * (shape - term) / (x + 2 * term + 1 - shape + rest)
    return 1 + (1 - shape + rest) / x
