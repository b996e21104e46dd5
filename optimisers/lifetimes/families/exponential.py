"""R(t) = exp(−t/scale). The scale is the mean, and the shape is not used."""

import numpy as np
from scipy.special import gammainc

from optimisers.lifetimes.families import Values


def cumulative_hazard(shape: Values, scale: Values, age: Values) -> Values:
    return age / scale


def log_hazard(shape: Values, scale: Values, age: Values) -> Values:
    return np.minimum(age, 0.0) - np.log(scale)  # The first term is 0, and gives the result the shape of `age`.


def age_at(shape: Values, scale: Values, hazard: Values) -> Values:
    return scale * hazard


def partial_expectation(shape: Values, scale: Values, age: Values) -> Values:
    return scale * gammainc(2.0, age / scale)


def mean(shape: Values, scale: Values) -> Values:
    return scale
