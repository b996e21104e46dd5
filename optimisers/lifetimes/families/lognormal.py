"""R(t) = 1 − Φ(ln(t/scale)/shape). The shape is sigma, and the scale is the median."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from optimisers.lifetimes.families import Values, log_ratio, where

_ROOT_OF_TWO_PI = math.sqrt(2 * math.pi)


def cumulative_hazard(shape: Values, scale: Values, age: Values) -> Values:
    return -log_ndtr(-log_ratio(age, scale) / shape)


def log_hazard(shape: Values, scale: Values, age: Values) -> Values:
    z = log_ratio(age, scale) / shape
    return where(np.isinf(z), -np.inf, -z * z / 2 - log_ndtr(-z) - np.log(age) - np.log(shape * _ROOT_OF_TWO_PI))


def age_at(shape: Values, scale: Values, hazard: Values) -> Values:
    return scale * np.exp(-shape * ndtri_exp(-hazard))


def partial_expectation(shape: Values, scale: Values, age: Values) -> Values:
    return scale * np.exp(shape * shape / 2 + log_ndtr(log_ratio(age, scale) / shape - shape))


def mean(shape: Values, scale: Values) -> Values:
    return scale * np.exp(shape * shape / 2)
